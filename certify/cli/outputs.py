"""Guards on the files that commands write."""

import contextlib
from collections.abc import Iterable
from pathlib import Path

from certify.errors import InputError


def refuse_to_overwrite(target: Path, inputs: Iterable[Path | None]) -> None:
    """Refuse an output that is one of the inputs, under any name."""
    for source in filter(None, inputs):
        with contextlib.suppress(OSError, ValueError):
            if target.samefile(source):
                raise InputError(f"{target}: this is an input; choose another name for the output")


def _head(target: Path) -> bytes:
    with contextlib.suppress(OSError, ValueError):  # the write will say what is wrong
        if target.is_file():
            with target.open("rb") as file:
                return file.read(80)
    return b""


def refuse_private_key(target: Path) -> None:
    if b"PRIVATE KEY-----" in _head(target):
        raise InputError(f"{target}: it is a private key; choose another name for the output")


def refuse_another_kind(target: Path, suffixes: tuple[str, ...], opening: bytes, kind: str) -> None:
    """A file is replaced only if its name or its first bytes are those of this kind of output."""
    refuse_private_key(target)
    head = _head(target)
    if head and not head.startswith(opening) and target.suffix.lower() not in suffixes:
        raise InputError(f"{target}: this is not {kind}; choose another name for the output")


def refuse_non_certificate(target: Path) -> None:
    refuse_another_kind(target, (".json",), b"{", "a certificate")
