"""A statement's JSON, as a claim and a witness. Only shape is checked here, not truth."""

from fractions import Fraction

from certify import limits
from certify.format.fields import Field
from certify.format.optics import read_optical_witness
from certify.format.setup import read_setup
from certify.frozen import replace
from certify.kernel.model.acceptance import (
    Acceptance,
    Ball,
    Counter,
    Inequality,
    Linear,
    Observed,
    Threshold,
    VariableLength,
)
from certify.kernel.model.claim import (
    EAT_RENYI,
    EAT_SMOOTH,
    WEIGHTED_RENYI,
    AsymptoticClaim,
    Claim,
    EatBound,
    FiniteClaim,
    RenyiBound,
    Setup,
    Witness,
)
from certify.kernel.model.optical import Optical

FORMAT = "qkd-certify/1"
ASYMPTOTIC = "asymptotic"
BOUNDS = (WEIGHTED_RENYI, EAT_RENYI, EAT_SMOOTH)
TESTS = (Threshold.kind, Ball.kind, Linear.kind, VariableLength.kind)
_SHARED = ("rounds", "bound", "protocol", "honest")


def read_statement(value: object) -> tuple[Claim, Witness]:
    statement = Field(value, "statement")
    if statement["format"].text() != FORMAT:
        found = statement["format"].text()
        raise statement["format"].error(f"this version of certify reads {FORMAT}, not {found!r}")
    statement.only("format", "claim", "witness")
    claim = read_claim(Field(statement["claim"].value, "claim"))
    return claim, _witness(Field(statement["witness"].value, "witness"), claim)


def read_claim(field: Field) -> Claim:
    if field["rounds"].text() == ASYMPTOTIC:
        return _asymptotic_claim(field)
    observed = field["acceptance"]["kind"].value == Observed.kind
    shared = _SHARED[:-1] if observed else _SHARED
    field.only("key_length", "secrecy", "correctness", "leak_bits", "acceptance", *shared)
    return FiniteClaim(
        setup=read_setup(field) if observed else _with_honest(field),
        bound=_bound(field["bound"]),
        acceptance=_acceptance(field["acceptance"]),
        rounds=field["rounds"].integer(),
        secrecy=field["secrecy"].rational(),
        correctness=field["correctness"].rational(),
        leak_bits=field["leak_bits"].integer(),
        key_length=field["key_length"].integer(),
    )


def _asymptotic_claim(field: Field) -> AsymptoticClaim:
    field.only("entropy_lower", "entropy_upper", "ec_efficiency", *_SHARED)
    field["bound"]["kind"].choice((ASYMPTOTIC,))
    field["bound"].only("kind", "labels")
    return AsymptoticClaim(
        setup=_with_honest(field),
        all_labels=field["bound"]["labels"].choice(("tests", "all")) == "all",
        ec_efficiency=field["ec_efficiency"].rational(),
        entropy_lower=field["entropy_lower"].rational(),
        entropy_upper=field.optional("entropy_upper", Field.rational),
    )


def _with_honest(field: Field) -> Setup:
    if "honest" not in field:
        raise field.error("the field 'honest' is missing")
    return read_setup(field)


def _bound(field: Field) -> EatBound | RenyiBound:
    kind = field["kind"].choice(BOUNDS)
    if kind == WEIGHTED_RENYI:
        field.only("kind", "alpha")
        return RenyiBound(field["alpha"].rational())
    field.only("kind", "test_probability")
    return EatBound(kind, field["test_probability"].rational())


def _acceptance(field: Field) -> Acceptance:
    kind = field["kind"].choice((*TESTS, Observed.kind))
    if kind == Observed.kind:
        field.only("kind", "counters", "offset", "digits")
        counters = tuple(map(_counter, field["counters"].items(limits.LABELS)))
        return Observed(counters, field["offset"].rational(), field["digits"].integer())
    if kind == Threshold.kind:
        cap = field.optional("max_tests", Field.integer)
        return Threshold(_inequality(field, "kind", "max_tests"), cap)
    if kind == Ball.kind:
        count = field.one_of("max_tests", "fixed_tests")
        field.only("kind", "centre", "tolerance", count)
        centre, tolerance = field["centre"].weights(), field["tolerance"].rational()
        return Ball(centre, tolerance, field[count].integer(), fixed=count == "fixed_tests")
    if kind == Linear.kind:
        field.only("kind", "inequalities")
        return Linear(tuple(map(_inequality, field["inequalities"].items(limits.INEQUALITIES))))
    field.only("kind", "weights")
    return VariableLength(field["weights"].weights())


def _counter(field: Field) -> Counter:
    field.only("labels", "count", "weight")
    labels = (
        label.text(5 * limits.NAME_CHARACTERS) for label in field["labels"].items(limits.LABELS)
    )
    return Counter(tuple(labels), field["count"].integer(), field["weight"].rational())


def _inequality(field: Field, *others: str) -> Inequality:
    field.only("weights", "at_least", *others)
    return Inequality(field["weights"].weights(), field["at_least"].rational())


def _witness(field: Field, claim: Claim) -> Witness:
    protocol, hints = claim.setup.protocol, _hints(claim, capped="delta" not in field)
    if isinstance(protocol, Optical):
        points = read_optical_witness(field, protocol, hints)
    else:
        field.only("tradeoff", "state", *hints)
        marginal = [field["marginal"].matrix(limits.LOCAL_DIMENSION)] if "marginal" in field else []
        points = Witness({}, (field["state"].matrix(limits.JOINT_DIMENSION),), tuple(marginal))
    return replace(
        points,
        tradeoff=field["tradeoff"].weights(),
        beta=field.optional("beta", Field.rational),
        delta=field.optional("delta", Field.rational),
        smoothing=field.optional("smoothing", Field.rational),
        hashing=field.optional("hashing", Field.rational),
        mixing=field.optional("mixing", Field.rational),
        multipliers=field.optional("multipliers", _rationals) or (),
        cap_multipliers=field.optional("cap_multipliers", _rationals) or (),
        chernoff=field.optional("chernoff", _rationals) or (),
    )


def _hints(claim: Claim, capped: bool) -> list[str]:
    """The fields that this kind of claim reads. Any other would be signed but never checked."""
    if isinstance(claim, AsymptoticClaim):
        return ["marginal"] + ["mixing"] * (claim.entropy_upper is not None)
    kind, linear = claim.bound.kind, isinstance(claim.acceptance, Linear)
    used = {
        "marginal": kind == WEIGHTED_RENYI and claim.setup.protocol.source,
        "beta": kind != WEIGHTED_RENYI,
        "delta": kind == EAT_RENYI,
        "smoothing": kind == EAT_SMOOTH,
        "hashing": kind == EAT_SMOOTH,
        "multipliers": linear,
        "cap_multipliers": linear and kind == EAT_RENYI and capped,
        "chernoff": not isinstance(claim.acceptance, Ball | Observed),
    }
    return [name for name in used if used[name]]


def _rationals(field: Field) -> tuple[Fraction, ...]:
    return tuple(entry.rational() for entry in field.items(limits.INEQUALITIES))
