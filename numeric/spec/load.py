"""The way from a preset's name, a TOML file or a mapping to a checked Spec."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from flint import ctx

from certify import limits
from certify.errors import InputError, Rejected
from certify.files.text import plain, quoted
from certify.files.toml import read_toml, suggest
from certify.format.fields import Field
from certify.format.setup import read_protocol
from certify.kernel.exact.field import ONE
from certify.kernel.model.claim import EAT_RENYI, EAT_SMOOTH, AsymptoticClaim, Setup, Witness
from certify.kernel.model.honest import HonestRun, State
from certify.kernel.model.optical import Optical
from certify.kernel.model.presets import Preset
from certify.kernel.model.protocol import Protocol, dimension_of
from certify.kernel.model.receiver import LOST
from certify.kernel.verify import PRECISION_LOCK
from certify.work import precisions
from numeric.keys.table import KEYS
from numeric.presets.choice import PRESETS, family_of
from numeric.spec.channel import honest_field
from numeric.spec.corners import check_corners
from numeric.spec.length import sifted_rounds
from numeric.spec.model import Json, Spec
from numeric.spec.protocol import protocol_field
from numeric.spec.remedies import with_remedy
from numeric.spec.run import INEQUALITIES, inequalities, run_fields
from numeric.spec.settings import Settings
from numeric.spec.sides import mended_sides

Source = str | os.PathLike[str] | Mapping[str, object] | None
_FILES = [name for name, key in KEYS.items() if key.kind == "path"]
# The kernel speaks of a claim's JSON; the user wrote a spec.
_WORDING = (
    (r"^claim\.", ""),
    (r"^protocol\.signals\b", "laser.signals"),
    (r"^honest\b", "channel"),
    (r"must be an object$", "must be a table"),
    (r"must be a string$", "must be one number or word"),
)


def load_spec(
    source: Source,
    overrides: Mapping[str, object] = {},
    where: str | None = None,
    encoding: str | None = None,
) -> Spec:
    """Read and check a spec. Overrides are scalar keys; one that is None counts as left out.

    `encoding` is that of the tables that it names, if they are not Unicode.
    Raises InputError, whose message begins with `where`, or else with the file or the preset.
    """
    document, name = _read(source, where)
    try:
        with PRECISION_LOCK, ctx.workprec(limits.PRECISIONS[1]):
            return _build(Settings(document, overrides, Path(name).parent, encoding))
    except (InputError, Rejected) as error:
        message = with_remedy(str(error))
        for pattern, wording in _WORDING:
            message = re.sub(pattern, wording, message)
        prefix = name if where is None else where
        raise InputError(plain(f"{prefix}: {message}" if prefix else message)) from None


def load_settings(source: Source, overrides: Mapping[str, object]) -> Settings:
    """The keys of a spec that is known to load."""
    document, name = _read(source, None)
    return Settings(document, overrides, Path(name).parent)


def input_files(source: Source, *overrides: Mapping[str, object]) -> set[Path]:
    """The spec's file and each table that is named, even where the spec has a fault."""
    try:
        document, name = _read(source, None)
    except InputError:
        document, name = {}, os.fspath(source) if isinstance(source, str | os.PathLike) else ""
    found = {Path(name)} if name and name not in PRESETS else set()
    tables = [(Path(name).parent, x) for x in document.values() if isinstance(x, Mapping)]
    for folder, table in (*tables, *((Path(), keys) for keys in overrides)):
        named = (table.get(key) for key in _FILES)
        found |= {folder / os.path.expanduser(x) for x in named if isinstance(x, str | os.PathLike)}
    return found


def _read(source: Source, where: str | None) -> tuple[Mapping[str, object], str]:
    if source is None or isinstance(source, Mapping):
        return source or {}, ""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a spec is a preset, a path or a mapping, not {type(source).__name__}")
    if isinstance(source, str) and (preset := source.casefold().replace("_", "-")) in PRESETS:
        return {"protocol": {"preset": preset}}, preset
    name = os.fspath(source)
    try:
        if re.fullmatch(r"[\w -]*", name) and not os.path.exists(name):
            hint = suggest(name, PRESETS) or f" The presets are {', '.join(PRESETS)}."
            raise InputError(f"{quoted(name)} is neither a preset nor a file.{hint}")
        return read_toml(Path(name)), name
    except InputError as error:
        if where in (None, "", name):
            raise
        raise InputError(plain(f"{where}: {error}")) from None


def _build(settings: Settings) -> Spec:
    protocol = protocol_field(settings)
    shape = _shape(protocol, settings.open)
    if isinstance(shape, Protocol) and (mended := mended_sides(settings, shape)):
        protocol |= mended
        shape = _shape(protocol, settings.open)
    if "counts" in settings:
        from numeric.spec.observed import observed_spec  # other specs need not wait for its import

        spec = observed_spec(settings, protocol)
        if isinstance(shape, Optical):
            check_corners(shape, 1e-3)
    else:
        spec = _planned(settings, protocol, shape)
    notes = tuple(dict.fromkeys(map(plain, settings.notes)))
    return replace(spec, defaults=settings.defaults, notes=notes)


def _planned(settings: Settings, protocol: Json, shape: Preset | Protocol | Optical) -> Spec:
    """A run that is still to come, with its honest channel and its acceptance test."""
    honest = honest_field(settings, protocol, shape)
    spec = Spec(
        protocol, honest, tuple(settings.open), **run_fields(settings, isinstance(shape, Optical))
    )
    setup = spec.setup()
    _check_work(setup)
    run = setup.check()
    _check_premises(settings, spec, run)
    if isinstance(setup.protocol, Optical):
        check_corners(setup.protocol, _gain(run))
    if spec.sifted_bits:
        spec = replace(spec, rounds=sifted_rounds(spec.sifted_bits, run))
    if spec.test == "linear":
        spec = replace(spec, inequalities=inequalities(settings.optional(INEQUALITIES), run.rounds))
    return spec


def _shape(field: Json, left_open: list[str]) -> Preset | Protocol | Optical:
    """The protocol with stand-ins for its open parameters, once its size is within the limits."""
    family = family_of(field)
    whole = family.fields(field, {}, family.stand_in(left_open))
    protocol = read_protocol(Field(whole["protocol"], "protocol"))
    if isinstance(protocol, Protocol):
        dimension_of(protocol.alice, "protocol.source" if protocol.source else "protocol.alice")
        dimension_of(protocol.bob, "protocol.bob")
        _check_work(Setup(protocol, State((ONE,))))
    return protocol


def _check_work(setup: Setup) -> None:
    """Refuse, before any long check, a setup for which even the cheapest claim is too much work."""
    claim = AsymptoticClaim(setup, False, Fraction(1), Fraction(0), None)
    precisions(claim, Witness({}, ()))


def _gain(run: HonestRun) -> float:
    lost = sum(p for label, p in run.distribution().items() if label.endswith(f"/{LOST}"))
    return max(float(1 - lost), 1e-30)


def _check_premises(settings: Settings, spec: Spec, run: HonestRun) -> None:
    rounds = run.rounds
    if not any(map(run.mass, rounds.tests)):
        raise settings.error("protocol.test", "these pairs never occur in the honest run")
    if spec.bound not in (EAT_RENYI, EAT_SMOOTH):
        return
    if rounds.protocol.source:
        raise settings.error(
            "bound",
            f"{spec.bound} does not cover prepare-and-measure protocols, since it cannot hold "
            "Alice's marginal fixed. Use weighted-renyi, with the direct method and no ball test",
        )
    rounds.test_probability()
    rounds.check_weak_dependence()
