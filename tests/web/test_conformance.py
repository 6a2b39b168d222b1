"""WebAssembly has 32-bit words, and WebCrypto is not OpenSSL. The verdicts must be the same."""

import shutil

import pytest

from tests.support.guides import ROOT
from tests.support.vectors import FOLDER, VECTORS
from tests.web.visitor import EVERY, command_line

GALLERY = sorted((ROOT / "certificates" / "gallery").glob("*.json"))
FROZEN = sorted((ROOT / "tests" / "compatibility").glob("*/*.json"))


def quick():
    """All signatures, one vector for each reason, and every tenth valid one."""
    one_each = {vector["reason"]: vector for vector in reversed(VECTORS)}.values()
    signed = [vector for vector in VECTORS if vector["id"].startswith("sign")]
    chosen = [*one_each, *signed, *[vector for vector in VECTORS if vector["valid"]][::10]]
    return [vector for vector in VECTORS if vector in chosen]


def compare(visitor, folder, certificate, signers=None):
    """The verdict, after checking that the page says what the command line says."""
    paths = [shutil.copy(path, folder) for path in (certificate, signers) if path]
    trust = [f"--signers={signers.name}"] if signers else []
    status, output, notes = command_line(folder, "verify", certificate.name, *trust)
    title = visitor.choose(paths[0], signers=signers)
    assert title.partition("; ")[0] == f"{'Rejected' if status else 'Verified'}: {certificate.name}"
    if status == 2:  # the words after the place are Python's own, and differ between versions
        assert notes.split(": ")[2] in visitor.text()
        assert "error: " in visitor.text()
    else:
        rows = sorted(output.splitlines()[1:], key=lambda row: not row.startswith("  warning"))
        assert [f"  {title:<17}{text}" for title, text in visitor.summary()] == rows
    return status == 0


@pytest.mark.parametrize("vector", VECTORS if EVERY else quick(), ids=lambda vector: vector["id"])
def test_vector(visitor, tmp_path, vector):
    signers = vector["signers"] and FOLDER / vector["signers"]
    assert compare(visitor, tmp_path, FOLDER / vector["file"], signers) == vector["valid"]


@pytest.mark.parametrize("path", GALLERY + FROZEN if EVERY else FROZEN[:1], ids=lambda p: p.stem)
def test_real_certificate(visitor, tmp_path, path):
    assert compare(visitor, tmp_path, path)
