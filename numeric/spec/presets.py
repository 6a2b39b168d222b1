"""The presets for people to read: as a listing, and written out as specs to start from."""

import json
import re
import textwrap
from collections.abc import Iterable, Mapping
from fractions import Fraction

from certify import limits
from certify.errors import InputError
from certify.format.numbers import exact_text, rational_text
from certify.kernel.exact.field import Exact, zeta
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.protocol import Outcome, Protocol
from numeric.presets.base import Channel, Preset
from numeric.presets.choice import PRESETS
from numeric.spec.keys import KEYS, parse_value
from numeric.spec.load import load_spec
from numeric.spec.settings import Settings
from numeric.spec.values import matrix_texts


def describe_presets() -> str:
    """Each preset with its labels, parameters and defaults."""
    return "\n".join(map(_description, PRESETS.values()))


def _description(preset: Preset) -> str:
    tests, others = preset.labels()
    rows = {"test labels": ", ".join(tests), "other labels": ", ".join(others)}
    for key in (KEYS[name] for name in preset.keys):
        status = f"default {key.default}" if key.default else "required"
        rows[key.name] = key.help if key.name in preset.stand_ins else f"{key.help}; {status}"
    lines = [f"{preset.name}: {preset.summary}", *(f"  {k:<21}{text}" for k, text in rows.items())]
    return "\n".join(lines) + "\n"


def written_out(name: str, overrides: Mapping[str, object]) -> str:
    """A complete spec in TOML with the preset's own operators and honest state."""
    name = str(parse_value("preset", name))
    given = {key: value for key, value in overrides.items() if value is not None}
    preset = PRESETS[name]
    examples = preset.examples(given) | {"rounds": "1e8"}
    values = examples | given | {"preset": name}
    spec = load_spec(name, values)
    settings = Settings({}, dict(spec.defaults) | values)
    chosen = (f"{k} = {_text(settings.optional(k))}" for k in preset.keys if k in settings)
    heading = f"{preset.summary} This is the preset {name} with {', '.join(chosen)}."
    sections = [
        [f"# {line}" for line in textwrap.wrap(heading, 98)],
        _protocol(name, spec.setup().written_out()),
        _channel(name, preset.written_channel(settings, spec.setup())),
        *(_scalars(section, settings) for section in ("run", "acceptance")),
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines) + "\n"


def _protocol(name: str, protocol: Protocol) -> list[str]:
    return [
        "[protocol]",
        f'name = "{name}, written out"',
        "# Pairs of announcements: Alice's, then Bob's. All other pairs are discarded.",
        f"key = {json.dumps(protocol.key)}",
        f"test = {json.dumps(protocol.test)}",
        f'statistics = "{protocol.statistics}"',
        "# The announcement is public and the value private. Kets are normalised for you.",
        *_list("source" if protocol.source else "alice", map(_outcome, protocol.alice)),
        *_list("bob", map(_outcome, protocol.bob)),
    ]


def _outcome(outcome: Outcome) -> str:
    ket = outcome.operator if isinstance(outcome.operator, tuple) else ()
    value = "" if outcome.value is None else f"value = {outcome.value}, "
    weight, entries = _toml(exact_text(outcome.weight)), _row(_amplitude(x, len(ket)) for x in ket)
    return f'{{ announce = "{outcome.announce}", {value}weight = {weight}, ket = {entries} }}'


def _amplitude(value: Exact, dimension: int) -> str:
    """A root of unity as a power, which its reduced form would hide."""
    for power in range(2, dimension if value.order not in (1, 4) else 0):
        if value == zeta(dimension, power):
            return f"zeta({dimension})^{power}"
    return exact_text(value)


def _channel(name: str, channel: Channel) -> list[str]:
    lines = ["# The honest run. Secrecy does not depend on it.", "[channel]"]
    for key, value in channel.items():
        if isinstance(value, Matrix):
            lines += _list(key, _matrix(name, value))
        elif isinstance(value, list):
            lines.append(f"{key} = {_row(value)}")
        else:
            lines.append(_setting(key, value))
    return lines


def _matrix(name: str, state: Matrix) -> list[str]:
    rows = [_row(row) for row in matrix_texts(state)]
    if re.search(rf"\d{{{limits.DIGITS + 1}}}", "".join(rows)):
        cause = f"written out, the exact state is past the limit of {limits.DIGITS} digits"
        raise InputError(f"{name}: channel: {cause}; give its figures with fewer digits")
    return rows


def _scalars(section: str, settings: Settings) -> list[str]:
    names = [name for name, key in KEYS.items() if key.section == section and name in settings]
    lines = [_setting(name, settings.optional(name)) for name in names]
    return [f"[{section}]", *lines] if lines else []


def _setting(name: str, value: Fraction | int | str) -> str:
    return f"{f'{name} = {_toml(_text(value))}':<27} # {KEYS[name].help}"


def _text(value: Fraction | int | str) -> str:
    if isinstance(value, str):
        return value
    return re.sub(r"^([1-9]\d*?)(0{5,})$", lambda m: f"{m[1]}e{len(m[2])}", rational_text(value))


def _toml(text: str) -> str:
    return text if re.fullmatch(r"-?\d+(\.\d+)?(e[+-]?\d+)?", text) else f'"{text}"'


def _row(texts: Iterable[str]) -> str:
    return f"[{', '.join(map(_toml, texts))}]"


def _list(name: str, rows: Iterable[str]) -> list[str]:
    return [f"{name} = [", *(f"  {row}," for row in rows), "]"]
