"""The protocol and the acceptance test, as the verifier understood them."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from certify.counts.leverage import leverage
from certify.kernel.model.claim import FiniteClaim
from certify.kernel.model.optical import Optical
from certify.kernel.model.protocol import Pair, Protocol
from certify.kernel.verify import Proof
from certify.report.devices import optical_sides
from certify.report.markup import Content, Markup, facts, section, table, tag
from certify.report.operators import sides
from certify.words.claims import acceptance_lines, observed, preset_name
from certify.words.figures import brief, exactly, listed, share_of_key
from certify.words.observed import leak_sentence

MOST_ITEMS = 40
MOST_LABELS = 64


def protocol_section(proof: Proof) -> Markup:
    claim, rounds = proof.claim, proof.rounds
    protocol = claim.setup.protocol
    if isinstance(protocol, Optical):
        what, details = "devices", optical_sides(protocol)
        model = "A pulse may hold any number of photons, and so may what reaches a receiver."
    else:
        what, details = "operators", sides(rounds)
        model = (
            f"Alice's system has dimension {rounds.alice.dimension} and Bob's "
            f"{rounds.bob.dimension}: any squashing of real devices to this model is a premise."
        )
    origin = (
        f"The verifier built these {what} from the preset's parameters."
        if preset_name(claim)
        else f"These {what} are the certificate's own, and are not a preset."
    )
    return section(
        "The protocol",
        tag("p", f"{origin} Announcements are public, and values are private. {model}"),
        facts(_kinds(rounds.protocol)),
        details,
    )


def _kinds(protocol: Protocol) -> Iterator[tuple[str, str]]:
    yield "Key rounds (Alice, Bob)", _pairs(protocol.key)
    if protocol.test_probability is None:
        yield "Test rounds", _pairs(protocol.test or ())
    else:
        yield "Test rounds", f"by a coin, with probability {brief(protocol.test_probability)}"
    maps = [
        f"{'no value' if value is None else value} → {symbol} in {_pairs([pair])}"
        for pair, symbols in protocol.key_map.items()
        for value, symbol in symbols.items()
    ]
    if maps:
        yield "Key map", listed(maps, MOST_ITEMS)


def _pairs(pairs: Sequence[Pair]) -> str:
    return listed([f"({a}, {b})" for a, b in pairs], MOST_ITEMS)


def counts_section(proof: Proof) -> Markup:
    test = observed(proof.claim)
    counters = test.counters if test else ()
    rows = [(listed(g.labels, MOST_ITEMS), f"{g.count:,}", exactly(g.weight)) for g in counters]
    offset = brief(test.offset) if test else ""
    return section(
        "The counts of the run",
        tag("p", acceptance_lines(proof.claim, proof.terms)),
        table(("Labels of the counter", "Count", "Weight"), rows[:MOST_LABELS], numbers=(1, 2)),
        _cut(len(rows) - MOST_LABELS, "counters"),
        tag("p.note", f"A round scores its counter's weight, in bits, plus the offset {offset}."),
        facts([("The leak cap", leak_sentence(proof))]),
        _slope(proof),
    )


def acceptance_section(proof: Proof) -> Markup:
    claim = proof.claim
    heading, *conditions = acceptance_lines(claim, proof.terms)
    rounds = claim.rounds if isinstance(claim, FiniteClaim) else None
    return section(
        "The acceptance test",
        tag("p", heading),
        tag("ul", (tag("li", tag("code", line)) for line in conditions[:MOST_ITEMS])),
        _cut(len(conditions) - MOST_ITEMS, "conditions"),
        _slope(proof),
        _labels(proof.expected, set(proof.rounds.tests), rounds),
        _cut(len(proof.expected) - MOST_LABELS, "labels"),
    )


def _slope(proof: Proof) -> Content:
    if (found := leverage(proof)) is None:
        return None
    return tag(
        "p.note",
        "A 0.01% error in the stated probabilities can move the score by "
        f"{share_of_key(found.share)}.",
    )


def _labels(expected: Mapping[str, Fraction], tests: set[str], rounds: int | None) -> Markup:
    # The few labels outside tests come first, so that they are never the ones cut off.
    shown = set(sorted(expected, key=tests.__contains__)[:MOST_LABELS])
    rows = []
    for label in (label for label in expected if label in shown):
        q = expected[label]
        count = [] if rounds is None else [f"{round(q * rounds):,}"]
        rows.append([label, "yes" if label in tests else "no", f"{float(q):.6g}", *count])
    header = ["Label", "Test", "Honest probability"] + ["Expected count"] * (rounds is not None)
    return table(header, rows, numbers=(2, 3))


def _cut(rest: int, what: str) -> Content:
    return (
        tag("p.note", f"{rest:,} more {what} were checked, and are not shown.")
        if rest > 0
        else None
    )
