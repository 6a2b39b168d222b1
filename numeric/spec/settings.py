"""A spec's keys with the overrides on top, and a record of which were used."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from certify.errors import InputError
from certify.files.text import quoted
from certify.files.toml import suggest
from certify.format.fields import Field
from certify.format.statement import ASYMPTOTIC
from numeric.spec.keys import KEYS, parse_value
from numeric.spec.values import as_data

SECTIONS = ("protocol", "channel", "run", "acceptance")
# The keys that hold a list or a table. They go by their paths, and scalar keys by their names.
STRUCTURED = (
    *(f"protocol.{name}" for name in ("alice", "source", "bob", "key", "test", "key_map")),
    *(f"channel.{name}" for name in ("ket", "matrix", "kraus", "frequencies")),
    "acceptance.inequalities",
)
_NAMES = {key.path: name for name, key in KEYS.items()} | {path: path for path in STRUCTURED}
_PATHS = {name: path for path, name in _NAMES.items()}
_ALTERNATIVES = (
    ("ec_efficiency", "leak_bits"),
    ("max_tests", "fixed_tests"),
    ("test_probability", "protocol.test"),
)


class Settings:
    """Reading a key marks it as used. What is left over at the end did not apply."""

    def __init__(self, document: Mapping[str, object], overrides: Mapping[str, object]) -> None:
        written = _flatten(document)
        flags = {str(k): _scalar(str(k), v) for k, v in overrides.items() if v is not None}
        self.overridden = set(flags)
        # Whether the overrides ask for another kind of run than the file was written for.
        self.switched = _kind_of_run(written) != _kind_of_run(written | flags)
        self.defaults: dict[str, str] = {}
        self.notes: list[str] = []
        self.open: list[str] = []
        self._values: dict[str, Any] = written | flags
        self._used: set[str] = set()
        for pair in _ALTERNATIVES:
            if all(name in self for name in pair):
                displaced = [name for name in pair if name not in flags]
                if len(displaced) != 1:
                    raise self.error(pair[0], f"give this or {_PATHS[pair[1]]}, not both")
                del self._values[displaced[0]]

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def error(self, name: str, cause: str) -> InputError:
        return InputError(f"{_PATHS[name]}: {cause}")

    def optional(self, name: str) -> Any:
        """A scalar's value, a Field for a list or a table, or None."""
        self._used.add(name)
        return self._values.get(name)

    def required(self, name: str, why: str) -> Any:
        if name not in self:
            raise self.error(name, f"is missing; {why}")
        return self.optional(name)

    def get(self, name: str, default: str | None = None) -> Any:
        """The value, or else the default, which is then recorded."""
        if name in self:
            return self.optional(name)
        self.defaults[name] = default or str(KEYS[name].default)
        return parse_value(name, self.defaults[name])

    def design(self, name: str) -> Fraction | None:
        """A design parameter, which is left open if it is not given."""
        if name not in self:
            self.open.append(name)
        value: Fraction | None = self.optional(name)
        return value

    def unused(self, *sections: str) -> list[str]:
        left = (name for name in self._values if name not in self._used)
        return [name for name in left if _PATHS[name].partition(".")[0] in sections]

    def ignore(self, names: Iterable[str], why: str) -> None:
        if found := [name for name in names if name in self]:
            self.notes.append(f"ignored {', '.join(_PATHS[name] for name in found)}: {why}")
        for name in found:
            del self._values[name]

    def refuse(self, name: str, why: str) -> None:
        """Refuse a key of the run if it is there, unless an override has left it behind."""
        if name in self and (name in self.overridden or not self.switched):
            raise self.error(name, why)
        self.ignore([name], why)

    def finish(self, section: str, what: str) -> None:
        for name in self.unused(section):
            raise self.error(name, f"does not apply to {what}")


def _kind_of_run(values: Mapping[str, object]) -> tuple[object, ...]:
    return values.get("test"), values.get("bound"), values.get("rounds") == ASYMPTOTIC


def _scalar(name: str, value: object) -> object:
    text = as_data(value, _PATHS[name]) if name in KEYS else ""
    if not isinstance(text, str):
        raise InputError(
            f"{_PATHS[name]}: must be one number or word, not a list, table or boolean"
        )
    return parse_value(name, str(text))


def _flatten(document: Mapping[str, object]) -> dict[str, object]:
    values: dict[str, object] = {}
    for section, table in document.items():
        if section not in SECTIONS:
            what = "section" if isinstance(table, Mapping) else "key"
            hint = _home(str(section)) or suggest(str(section), SECTIONS)
            hint = hint or f" The sections are {', '.join(SECTIONS)}."
            raise InputError(f"unknown {what} {quoted(str(section))} at the top level.{hint}")
        if not isinstance(table, Mapping):
            raise InputError(f"{section}: must be a section, written [{section}]")
        for key, value in table.items():
            name = _name(section, str(key))
            if value is None:
                continue
            if name == "protocol.test" and isinstance(value, str):
                cause = "must list pairs of announcements; the acceptance test is in [acceptance]"
                raise InputError(f"{name}: {cause}")
            values[name] = (
                _scalar(name, value) if name in KEYS else Field(as_data(value, name), name)
            )
    return values


def _name(section: str, key: str) -> str:
    if f"{section}.{key}" in _NAMES:
        return _NAMES[f"{section}.{key}"]
    known = [path.partition(".")[2] for path in _NAMES]
    here = [path.partition(".")[2] for path in _NAMES if path.startswith(section)]
    hint = _home(key) or suggest(key, known) or f" The keys here are {', '.join(here)}."
    raise InputError(f"{section}: unknown key {quoted(key)}.{hint}")


def _home(key: str) -> str:
    homes = [f"[{section}]" for section in SECTIONS if f"{section}.{key}" in _NAMES]
    return f" It belongs in {' or '.join(homes)}." if homes else ""
