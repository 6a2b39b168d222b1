"""A claim in sentences. They say what is claimed, not that it holds."""

from collections.abc import Mapping
from fractions import Fraction
from math import ceil

from certify.files.text import plain
from certify.frozen import replace
from certify.kernel.model.acceptance import (
    Ball,
    Counts,
    Inequality,
    Linear,
    Observed,
    Threshold,
    VariableLength,
    dot,
)
from certify.kernel.model.claim import AsymptoticClaim, Claim, FiniteClaim
from certify.kernel.model.optical import BBM92, DECOY, SINGLE_PHOTON, Optical
from certify.kernel.model.presets import Preset
from certify.kernel.model.protocol import Outcome, Protocol, size_of
from certify.kernel.model.source import Source
from certify.keylength import accepts
from certify.words.figures import at_least, at_most, brief, exactly, rational

MOST_TERMS = 64
LONGEST_WEIGHT = 40

_PRESETS = {
    "bb84": "entanglement-based BB84",
    "six-four": "entanglement-based, three bases for Alice and two for Bob",
    "six-state": "entanglement-based, three bases for each side",
    "two-mub": "entanglement-based, two mutually unbiased bases in dimension {}",
    "optical-bb84": "entanglement-based BB84 with loss",
    "pm-bb84": "prepare-and-measure BB84 with loss",
    DECOY: "BB84 with a laser",
    SINGLE_PHOTON: "BB84 with an imperfect single-photon source",
    BBM92: "entanglement-based BB84 between two receivers",
}


def is_variable_length(claim: Claim | None) -> bool:
    return isinstance(claim, FiniteClaim) and isinstance(claim.acceptance, VariableLength)


def observed(claim: Claim | None) -> Observed | None:
    """The counts, if the claim is about one run that is over."""
    test = claim.acceptance if isinstance(claim, FiniteClaim) else None
    return test if isinstance(test, Observed) else None


def preset_name(claim: Claim) -> str | None:
    protocol = claim.setup.protocol
    if isinstance(protocol, Protocol):
        return None
    return protocol.name if isinstance(protocol, Preset) else protocol.preset


def fixed_tests(claim: Claim) -> int | None:
    """The number of test rounds, if the claim fixes it."""
    test = claim.acceptance if isinstance(claim, FiniteClaim) else None
    return test.max_tests if isinstance(test, Ball) and test.fixed else None


def has_coin(claim: Claim) -> bool:
    protocol = claim.setup.protocol
    return isinstance(protocol, Protocol) and protocol.test_probability is not None


def fixed_tests_sentence(claim: Claim) -> str | None:
    """How a run must choose its tests, if their number is fixed."""
    if (tests := fixed_tests(claim)) is None:
        return None
    how = (
        "That subset takes the place of the coin."
        if has_coin(claim)
        else "The test rounds must draw their pair of announcements jointly, conditioned on a test "
        "pair, and all other rounds conditioned on no test pair. That needs shared secret "
        "randomness: independent basis choices do not give it."
    )
    return (
        f"The proof and the abort bound cover the protocol conditioned on exactly {tests:,} tests, "
        f"a secret and uniformly random subset of all rounds. {how}"
    )


def given_labels(claim: AsymptoticClaim) -> str:
    return "all labels" if claim.all_labels else "the test labels"


def security_sentence(claim: FiniteClaim) -> str:
    secrecy, correctness = (brief(x, at_most) for x in (claim.secrecy, claim.correctness))
    return f"secrecy {secrecy}, correctness {correctness}"


def protocol_sentence(claim: Claim) -> str:
    """The protocol as the verifier understood it. Only a preset's text starts with "preset"."""
    protocol = claim.setup.protocol
    if isinstance(protocol, Preset):
        what = _PRESETS[protocol.name].format(protocol.dimension)
        return f"preset {protocol.name} ({what}), p_z = {brief(protocol.p_z)}"
    if isinstance(protocol, Optical) and protocol.preset:
        sentence = f"preset {protocol.preset} ({_PRESETS[protocol.preset]})"
        if isinstance(protocol.alice, Source):
            p_z = (rational(x.weight) for x in protocol.alice.signals if x.announce[0] == "Z")
            sentence += f", p_z = {brief(sum(p_z, Fraction(0)))}"
        return sentence + ", full statistics" * (protocol.statistics == "full")
    kind = "prepare-and-measure" if protocol.source else "entanglement-based"
    alice, bob = _sides(protocol)
    coin = protocol.test_probability if isinstance(protocol, Protocol) else None
    tests = "by announcement" if coin is None else f"by a coin with probability {brief(coin)}"
    sentence = f"written out, {kind}: Alice has {alice}, Bob has {bob}, tests are chosen {tests}"
    name = plain(protocol.name.replace("\\", "\\\\").replace('"', '\\"'))
    return f'{sentence}; its author calls it "{name}" (free text)' if name else sentence


def _sides(protocol: Protocol | Optical) -> tuple[str, str]:
    if isinstance(protocol, Protocol):
        noun = "signals" if protocol.source else "outcomes"
        return _side(protocol.alice, noun), _side(protocol.bob, "outcomes")
    if isinstance(protocol.alice, Source):
        return _side(protocol.alice.signals, "signals"), "a receiver"
    return "a receiver", "a receiver"


def _side(outcomes: tuple[Outcome, ...], noun: str) -> str:
    size = max((size_of(o.operator) for o in outcomes if o.operator is not None), default=0)
    return f"{len(outcomes)} {noun} in dimension {size}"


def claim_sentence(claim: Claim) -> str:
    if isinstance(claim, AsymptoticClaim):
        top = claim.entropy_upper
        end = "" if top is None else f" and at most {at_most(top, 12)}"
        return (
            f"In the limit of many rounds, at the honest statistics of {given_labels(claim)}, the "
            f"least entropy of the raw key is at least {at_least(claim.entropy_lower, 12)}{end} "
            "bits a round. This gives no key length for a finite run."
        )
    secure = (
        f"The key is {brief(claim.secrecy, at_most)}-secret and "
        f"{brief(claim.correctness, at_most)}-correct against any attack on the channel, if error "
        f"correction sends at most {claim.leak_bits:,} bits."
    )
    if observed(claim):
        return (
            f"The one run of {claim.rounds:,} rounds that gave the stated counts may keep "
            f"{claim.key_length:,} bits of key. {secure} This says nothing about any other run."
        )
    if is_variable_length(claim):
        return (
            f"A run of {claim.rounds:,} rounds may keep a key whose length follows from its "
            f"counts: {claim.key_length:,} bits at the expected counts. {secure}"
        )
    return (
        f"A run of {claim.rounds:,} rounds that passes the acceptance test may keep "
        f"{claim.key_length:,} bits of key. {secure}"
    )


def acceptance_lines(claim: Claim, terms: Mapping[str, Fraction]) -> list[str]:
    """What a device must check, with exact numbers: a heading, then one condition a line."""
    if isinstance(claim, AsymptoticClaim):
        which = given_labels(claim)
        return [f"There is no test: the claim holds at the honest probabilities of {which}."]
    test = claim.acceptance
    if isinstance(test, VariableLength):
        return [
            "There is no fixed test. With N(label) the number of rounds with a label, the key is a "
            "score, less the bits for error correction and hashing:",
            *acceptance_rules(claim, terms),
        ]
    if isinstance(test, Observed):
        return ["There is no test and no abort bound: the claim is about one run that is over."]
    heading = "With N(label) the number of rounds with a label, a run is accepted only if:"
    if procedure := fixed_tests_sentence(claim):
        heading = f"{procedure} {heading}"
    return [heading, *_conditions(test)]


def acceptance_rules(claim: FiniteClaim, terms: Mapping[str, Fraction]) -> list[str]:
    """The same in few words, each line complete by itself. None for a run that is over."""
    test = claim.acceptance
    if isinstance(test, Observed):
        return []
    if isinstance(test, VariableLength):
        cost = ceil(-terms["hashing"] - terms["error_correction"])
        return [f"keep at most {_weighted_sum(test.weights)} - {cost:,} bits"]
    return [f"only if {condition}" for condition in _conditions(test)]


def _conditions(test: Threshold | Ball | Linear) -> list[str]:
    if isinstance(test, Linear):
        return [_inequality(inequality) for inequality in test.inequalities]
    if isinstance(test, Threshold):
        cap = [] if test.max_tests is None else [f"it has at most {test.max_tests:,} test rounds"]
        return [_inequality(test.inequality), *cap]
    terms = [f"+ |N({plain(x)}) - {_number(share)}·m|" for x, share in test.centre.items()]
    many = f"exactly {test.max_tests:,}" if test.fixed else f"at most {test.max_tests:,}"
    return [
        f"its number m of test rounds is {many}",
        f"{_joined(terms)} ≤ {_number(test.tolerance)}·m",
    ]


def failed_conditions(test: Threshold | Ball | Linear, counts: Counts, tests: int) -> list[str]:
    """The conditions that a run with these counts, and this many test rounds, does not meet."""
    lines, counted = _conditions(test), f"it has {tests:,}"
    if isinstance(test, Ball):
        many = tests == test.max_tests if test.fixed else tests <= test.max_tests
        close = accepts(replace(test, max_tests=tests), counts, tests)
        faults = ["" if many else counted, "" if close else f"m is {tests:,}"]
    else:
        inequalities = test.inequalities if isinstance(test, Linear) else (test.inequality,)
        gaps = (each.at_least - dot(each.weights, counts) for each in inequalities)
        faults = [f"missed by {at_most(gap, 6)}" if gap > 0 else "" for gap in gaps]
        if isinstance(test, Threshold) and test.max_tests is not None:
            faults.append(counted if tests > test.max_tests else "")
    return [f"{line} ({fault})" for line, fault in zip(lines, faults, strict=True) if fault]


def _inequality(inequality: Inequality) -> str:
    weights, end = inequality.weights, inequality.at_least
    if all(weight <= 0 for weight in weights.values()):
        return f"{_weighted_sum({label: -w for label, w in weights.items()})} ≤ {_number(-end)}"
    return f"{_weighted_sum(weights)} ≥ {_number(end)}"


def _weighted_sum(weights: Mapping[str, Fraction]) -> str:
    return _joined([_term(weight, label) for label, weight in weights.items() if weight])


def _term(weight: Fraction, label: str) -> str:
    factor = "" if abs(weight) == 1 else f"{_number(abs(weight))}·"
    return f"{'-' if weight < 0 else '+'} {factor}N({plain(label)})"


def _joined(terms: list[str]) -> str:
    rest = len(terms) - MOST_TERMS
    more = [f"+ ({rest:,} more terms, in the certificate)"] if rest > 0 else []
    text = " ".join(terms[:MOST_TERMS] + more).removeprefix("+ ")
    return f"-{text[2:]}" if text.startswith("- ") else text or "0"


def _number(value: Fraction) -> str:
    """A device needs every digit, but no reader can use hundreds."""
    return text if len(text := exactly(value)) <= LONGEST_WEIGHT else brief(value)
