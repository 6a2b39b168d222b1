"""Values as a spec file writes them."""

import json
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from certify.format.numbers import rational_text
from numeric.keys.lists import NO_RANGE
from numeric.keys.table import KEYS


def setting(name: str, value: Any) -> str:
    return f"{f'{name} = {toml(value)}':<27} # {KEYS[name].help}"


def text(value: Any) -> str:
    if isinstance(value, str | Path):
        return str(value)
    if not isinstance(value, Fraction | int):
        return toml(value)
    return re.sub(r"^([1-9]\d*?)(0{5,})$", lambda m: f"{m[1]}e{len(m[2])}", rational_text(value))


def toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{name} = {toml(x)}' for name, x in value.items())} }}"
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(toml, value))}]"
    written = NO_RANGE if value is None else text(value)
    number = re.fullmatch(r"-?\d+(\.\d+)?(e[+-]?\d+)?", written) and not isinstance(value, Path)
    return written if number else json.dumps(written, ensure_ascii=False)


def listed(name: str, rows: Iterable[Any]) -> list[str]:
    return [f"{name} = [", *(f"  {toml(row)}," for row in rows), "]"]
