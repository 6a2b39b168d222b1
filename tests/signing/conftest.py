import shutil
import subprocess

import pytest


@pytest.fixture
def keygen(tmp_path):
    """Run the real ssh-keygen in the test's folder."""
    if not shutil.which("ssh-keygen"):
        pytest.skip("needs ssh-keygen")

    def run(*arguments, message=b"", check=True):
        command = ["ssh-keygen", *map(str, arguments)]
        return subprocess.run(
            command, input=message, cwd=tmp_path, capture_output=True, check=check
        )

    return run


@pytest.fixture
def make_key(keygen, tmp_path):
    def make(kind="ed25519", passphrase="", *more):
        keygen("-t", kind, "-N", passphrase, "-a", 1, "-C", "test", "-f", "key", *more)
        return tmp_path / "key"

    return make
