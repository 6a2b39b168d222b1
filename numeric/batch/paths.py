"""Checks on an output path, made before the work that would be lost."""

import os
from pathlib import Path

from certify.cli.outputs import refuse_private_key
from certify.errors import InputError
from certify.files.text import plain


def check_output(path: Path) -> None:
    """Refuse a file that cannot be written, or that is a private key."""
    refuse_private_key(path)
    try:
        fault = _fault(path)
    except (OSError, ValueError) as error:
        fault = str(getattr(error, "strerror", None) or error).lower()
    if fault:
        raise InputError(plain(f"{path}: cannot be written: {fault}"))


def _fault(path: Path) -> str | None:
    if path.is_dir():
        return "it is a folder"
    if path.exists() and not path.is_file():
        return None  # a device or a pipe
    folder = next(parent for parent in Path(os.path.realpath(path)).parents if parent.exists())
    if not folder.is_dir():
        return "a part of its path is a file, not a folder"
    return None if os.access(folder, os.W_OK | os.X_OK) else "permission denied"
