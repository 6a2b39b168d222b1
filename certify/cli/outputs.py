"""A guard on the files that commands write."""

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
