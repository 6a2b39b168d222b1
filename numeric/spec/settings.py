"""A spec's keys with the overrides on top, and a record of which were used."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from certify.errors import InputError
from certify.files.text import quoted
from certify.files.toml import suggest
from certify.format.fields import Field
from certify.format.statement import ASYMPTOTIC
from numeric.keys.lists import NO_RANGE
from numeric.keys.rates import per_round
from numeric.keys.reading import Key, Range, Reader
from numeric.keys.synonyms import suggest_key
from numeric.keys.table import KEYS, SPELLINGS, find_key, parse_value
from numeric.keys.values import as_data

SECTIONS = ("protocol", "laser", "detectors", "channel", "run", "acceptance", "observed")
# The keys that only a spec can hold. They go by their paths, and the others by their names.
STRUCTURED = (
    *(f"protocol.{name}" for name in ("alice", "source", "bob", "key", "test", "key_map")),
    "laser.signals",
    *(f"detectors.{name}" for name in ("settings", "elements")),
    *(f"channel.{name}" for name in ("ket", "matrix", "kraus", "frequencies")),
    "acceptance.inequalities",
)
_PATHS = {name: key.path for name, key in KEYS.items()} | {path: path for path in STRUCTURED}
_NAMES = {path: name for name, path in _PATHS.items()} | {
    f"detectors.{name}": name for name in ("detector_efficiency", "dark_count")
}
_ALTERNATIVES = (
    ("ec_efficiency", "leak_bits"),
    ("max_tests", "fixed_tests"),
    ("test_probability", "protocol.test"),
    ("loss_db", "transmittance", "distance_km", "loss_profile"),
    ("rounds", "duration_s", "sifted_bits"),
)
_SHARES = "intensity_probabilities"
_BASES = {"Z": f"{_SHARES}_z", "X": f"{_SHARES}_x"}
# The honest run is the last to need these sections, so they are finished with the channel.
_WITH_CHANNEL = ("laser", "detectors", "observed")


class Settings:
    """Reading a key marks it as used. What is left over at the end did not apply.

    A path in the document starts from `folder`, and one in an override from the working directory.
    The intensities' probabilities are there for both bases at once, or for each, or not at all.
    """

    def __init__(
        self,
        document: Mapping[str, object],
        overrides: Mapping[str, object],
        folder: Path | None = None,
        encoding: str | None = None,
    ) -> None:
        self.encoding = encoding
        self.defaults: dict[str, str] = {}
        self.notes: list[str] = []
        self.open: list[str] = []
        self._paths = dict(_PATHS)
        self._used = {"clock_rate"}  # it applies to every run
        written, flags, entries = self._written(document, folder or Path()), dict[str, Any](), []
        for name, value in overrides.items():
            if value is not None:
                key, number = find_key(str(name))
                if number is None:
                    flags |= self._read(key, value, Path())
                else:
                    entries.append((key.name, number, self._read(key, value, Path())[key.name]))
        self.overridden = set(flags) | {name for name, _, _ in entries}
        self._values: dict[str, Any] = written | flags
        for names in _ALTERNATIVES:
            self._choose(names)
        if "distance_km" in written and "distance_km" not in self:
            self._displace("fibre_loss_db_per_km")
        self._settle_bases()
        for entry in entries:
            self._set_entry(*entry)
        clock = self._values.get("clock_rate")
        for name in (name for name, key in KEYS.items() if key.per_second and name in self):
            self._values[name] = per_round(self._values[name], clock, self._paths[name], self.notes)
        # Whether the overrides ask for another kind of run than the file was written for.
        self.switched = _kind_of_run(written) != _kind_of_run(self._values)

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def error(self, name: str, cause: str) -> InputError:
        return InputError(f"{self._paths[name]}: {cause}")

    def optional(self, name: str) -> Any:
        """A key's value, a Field for a structured one, or None."""
        self._used.add(name)
        return self._values.get(name)

    def required(self, name: str, why: str) -> Any:
        if name in self:
            return self.optional(name)
        others = (other for names in _ALTERNATIVES if name in names for other in names)
        for other in (other for other in others if other in self):
            raise self.error(other, f"does not apply here, in place of {name}. For {name}, {why}")
        raise self.error(name, f"is missing; {why}")

    def get(self, name: str, default: str | None = None, lists: bool = False) -> Any:
        """The value, or else the default, which is then recorded.

        A key that takes one value or a list may be a list only if the caller takes `lists`.
        """
        if name not in self:
            self.defaults[name] = default or str(KEYS[name].default)
            return parse_value(name, self.defaults[name])
        value = self.optional(name)
        if type(value) is tuple and KEYS[name].shape == "either" and not lists:
            raise self.error(name, "a list does not apply to this protocol; give one value")
        return value

    def design(self, name: str) -> Any:
        """A design parameter, which is left open if it is not given."""
        if name not in self:
            self.open.append(name)
        return self.optional(name)

    def unused(self, *sections: str) -> list[str]:
        left = (name for name in self._values if name not in self._used)
        return [name for name in left if _PATHS[name].partition(".")[0] in sections]

    def ignore(self, names: Iterable[str], why: str) -> None:
        if found := [name for name in names if name in self]:
            self.notes.append(f"ignored {', '.join(self._paths[name] for name in found)}: {why}")
        for name in found:
            del self._values[name]

    def refuse(self, name: str, why: str) -> None:
        """Refuse a key of the run if it is there, unless an override has left it behind."""
        if name in self and (name in self.overridden or not self.switched):
            raise self.error(name, why)
        self.ignore([name], why)

    def finish(self, section: str, what: str) -> None:
        for name in self.unused(section, *_WITH_CHANNEL * (section == "channel")):
            raise self.error(name, f"does not apply to {what}")

    def _written(self, document: Mapping[str, object], folder: Path) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for section, table in document.items():
            for word, value in _section(str(section), table).items():
                name = _name(section, str(word))
                if value is None:
                    continue
                if name == "protocol.test" and isinstance(value, str):
                    cause = (
                        "must list pairs of announcements; the acceptance test is in [acceptance]"
                    )
                    raise self.error(name, cause)
                if name in values:
                    raise self.error(name, f"is given again as {section}.{word}")
                path = self._paths[name] = f"{section}.{name.rpartition('.')[2]}"
                if name not in KEYS:
                    values[name] = Field(as_data(value, path), path)
                    continue
                found = self._read(replace(KEYS[name], section=section), value, folder)
                for twice in found.keys() & values.keys():
                    raise self.error(twice, f"is given again in {path}")
                values |= found
        return values

    def _read(self, key: Key, value: object, folder: Path) -> dict[str, Any]:
        """The key's value under its name; a table of probabilities gives one for each basis."""
        if key.name == _SHARES and isinstance(value, Mapping):
            rows = {str(basis).upper(): row for basis, row in value.items()}
            if len(value) != len(_BASES) or rows.keys() != _BASES.keys():
                raise InputError(f"{key.path}: a table must have one list for Z and one for X")
            z, x = (self._read(KEYS[name], rows[basis], folder) for basis, name in _BASES.items())
            return z | x
        if key.kind == "range" and isinstance(value, list | tuple):
            value = [NO_RANGE if entry is None else entry for entry in value]
        data = as_data(value, key.path)
        if key.name == "counts" and isinstance(data, list | dict):
            return {key.name: Field(data, key.path)}
        reader = Reader(key)
        found = reader.read(data)
        if _has_text(value):  # a Fraction is written as 1/3 too, but nobody typed it
            self.notes += reader.notes
        return {key.name: (folder / found).absolute() if isinstance(found, Path) else found}

    def _displace(self, name: str) -> None:
        if name not in self.overridden:
            self._values.pop(name, None)

    def _choose(self, names: tuple[str, ...]) -> None:
        given = [name for name in names if name in self]
        chosen = [name for name in given if name in self.overridden] or given
        if len(chosen) > 1:
            raise self.error(chosen[0], f"give this or {self._paths[chosen[1]]}, not both")
        for name in given:
            if name not in chosen:
                self._displace(name)

    def _settle_bases(self) -> None:
        """The probabilities for both bases stand in for a basis that has none of its own."""
        if _SHARES in self.overridden:
            for name in _BASES.values():
                self._displace(name)
        missing = [name for name in _BASES.values() if name not in self]
        if not missing:
            self._choose((_SHARES, _BASES["Z"] if _BASES["Z"] in self.overridden else _BASES["X"]))
        elif len(missing) == 1 or self.overridden & set(missing):
            if _SHARES not in self:
                raise self.error(missing[0], "is missing; give the probabilities for both bases")
            self._values |= dict.fromkeys(missing, self._values.pop(_SHARES))

    def _set_entry(self, name: str, number: int, value: object) -> None:
        """Probabilities must still add up to 1, so there the other entries share what is left."""
        given = self._values.get(name)
        if not isinstance(given, tuple) or isinstance(given, Range):
            raise self.error(name, f"give the whole list, so that its entry {number} can be set")
        if number > len(given):
            cause = (
                f"has no entry {number}: its {len(given)} are counted from 1, as in the label Z1"
            )
            raise self.error(name, cause)
        entries = list(given)
        if name.startswith(_SHARES) and isinstance(value, Fraction):
            if rest := sum(entries) - entries[number - 1]:
                entries = [x * (1 - value) / rest for x in entries]
            self.notes.append(f"{self._paths[name]}: the other entries share the rest, in ratio")
        entries[number - 1] = value
        self._values[name] = tuple(entries)


def _kind_of_run(values: Mapping[str, object]) -> tuple[object, ...]:
    return values.get("test"), values.get("bound"), values.get("rounds") == ASYMPTOTIC


def _has_text(value: object) -> bool:
    return any(map(_has_text, value)) if isinstance(value, list | tuple) else isinstance(value, str)


def _section(section: str, table: object) -> Mapping[object, object]:
    if section not in (*SECTIONS, "source"):
        what = "section" if isinstance(table, Mapping) else "key"
        hint = _home(section) or suggest(section, SECTIONS)
        hint = hint or f" The sections are {', '.join(SECTIONS)}."
        raise InputError(f"unknown {what} {quoted(section)} at the top level.{hint}")
    if not isinstance(table, Mapping):
        raise InputError(f"{section}: must be a section, written [{section}].{_home(section)}")
    return table


def _name(section: str, key: str) -> str:
    prefix = "laser." if section == "source" else f"{section}."
    if name := _NAMES.get(prefix + SPELLINGS.get(key, key)):
        return name
    known = [path.partition(".")[2] for path in _NAMES]
    here = [path.removeprefix(prefix) for path in _NAMES if path.startswith(prefix)]
    hint = _home(key) or suggest_key(key, known) or f" The keys here are {', '.join(here)}."
    raise InputError(f"{section}: unknown key {quoted(key)}.{hint}")


def _home(key: str) -> str:
    homes = [f"[{section}]" for section in SECTIONS if f"{section}.{key}" in _NAMES]
    return f" It belongs in {' or '.join(homes)}." if homes else ""
