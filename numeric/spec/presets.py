"""The presets for people to read: as a listing, and written out as specs to start from."""

import json
import re
import textwrap
from collections.abc import Mapping

from certify import limits
from certify.errors import InputError
from certify.files.text import plain
from certify.format.numbers import exact_text
from certify.kernel.exact.field import Exact, zeta
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.optical import Optical
from certify.kernel.model.protocol import Outcome, Protocol
from numeric.keys.table import KEYS, parse_value
from numeric.keys.toml_text import listed, setting, text, toml
from numeric.keys.values import matrix_texts
from numeric.presets.base import Channel, Json, Preset
from numeric.presets.choice import PRESETS
from numeric.presets.devices.writing import device_sections
from numeric.spec.load import load_spec
from numeric.spec.settings import Settings

_LENGTHS = {"duration_s", "sifted_bits"}
_REQUIRED = ("qber", "mean_photons", "g2")


def describe_presets() -> str:
    """Each preset with its labels, parameters and defaults."""
    return "\n".join(map(_description, PRESETS.values()))


def _description(preset: Preset) -> str:
    tests, others = preset.labels()
    rows = {"test labels": ", ".join(tests), "other labels": ", ".join(others)}
    for key in (KEYS[name] for name in preset.keys):
        default = preset.defaults.get(key.name, key.default)
        status = f"; default {default}" if default else "; required" * (key.name in _REQUIRED)
        rows[key.name] = key.help + status
    lines = [
        f"{preset.name}: {preset.summary}",
        *(f"  {k:<20} {about}" for k, about in rows.items()),
    ]
    return "\n".join(lines) + "\n"


def written_out(name: str, overrides: Mapping[str, object]) -> str:
    """A complete spec in TOML with the preset's own operators and honest state."""
    name = str(parse_value("preset", name))
    given = {key: value for key, value in overrides.items() if value is not None}
    preset = PRESETS[name]
    examples = preset.examples(given) | ({} if given.keys() & _LENGTHS else {"rounds": "1e8"})
    values = examples | given | {"preset": name}
    spec = load_spec(name, values)
    settings = Settings({}, dict(spec.defaults) | values)
    chosen = (f"{k} = {text(settings.optional(k))}" for k in preset.keys if k in settings)
    heading = f"{preset.summary} This is the preset {name} with {', '.join(chosen)}."
    protocol = spec.setup().protocol
    if isinstance(protocol, Optical):
        sides, *devices = device_sections(settings, protocol)
    else:
        sides, devices = _sides(spec.setup().written_out()), []
    sections = [
        [f"# {line}" for line in textwrap.wrap(plain(heading), 98)],
        _protocol(name, spec.setup().written_out()) + sides,
        *devices,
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
    ]


def _sides(protocol: Protocol) -> list[str]:
    return [
        "# The announcement is public and the value private. Kets are normalised for you.",
        *listed("source" if protocol.source else "alice", map(_outcome, protocol.alice)),
        *listed("bob", map(_outcome, protocol.bob)),
    ]


def _outcome(outcome: Outcome) -> Json:
    ket = outcome.operator if isinstance(outcome.operator, tuple) else ()
    value = {} if outcome.value is None else {"value": outcome.value}
    operator = {"weight": exact_text(outcome.weight), "ket": [_amplitude(x, len(ket)) for x in ket]}
    return {"announce": outcome.announce} | value | operator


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
            lines += listed(key, _matrix(name, value))
        elif isinstance(value, list):
            lines.append(f"{key} = {toml(value)}")
        else:
            lines.append(setting(key, value))
    return lines


def _matrix(name: str, state: Matrix) -> list[list[str]]:
    rows = matrix_texts(state)
    if re.search(rf"\d{{{limits.DIGITS + 1}}}", toml(rows)):
        cause = f"written out, the exact state is past the limit of {limits.DIGITS} digits"
        raise InputError(f"{name}: channel: {cause}; give its figures with fewer digits")
    return rows


def _scalars(section: str, settings: Settings) -> list[str]:
    names = [name for name, key in KEYS.items() if key.section == section and name in settings]
    lines = [setting(name, settings.optional(name)) for name in names]
    return [f"[{section}]", *lines] if lines else []
