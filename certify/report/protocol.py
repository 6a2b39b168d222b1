"""The protocol and the acceptance test, as the verifier understood them."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from certify.kernel.model.claim import FiniteClaim
from certify.kernel.model.presets import Preset
from certify.kernel.model.protocol import Pair, Protocol
from certify.kernel.verify import Proof
from certify.report.markup import Content, Markup, facts, section, table, tag
from certify.report.operators import sides
from certify.words.claims import acceptance_lines, honest_sentence
from certify.words.figures import exactly

MOST_ITEMS = 40


def protocol_section(proof: Proof) -> Markup:
    setup, rounds = proof.claim.setup, proof.rounds
    origin = (
        "The verifier built these operators from the preset's parameters."
        if isinstance(setup.protocol, Preset)
        else "These operators are the certificate's own, and are not a preset."
    )
    return section(
        "The protocol",
        tag(
            "p",
            f"{origin} Announcements are public, and values are private. Alice's system has "
            f"dimension {rounds.alice.dimension} and Bob's {rounds.bob.dimension}: any squashing "
            "of real devices to this model is a premise.",
        ),
        facts([*_kinds(rounds.protocol), ("Honest run", honest_sentence(proof.claim))]),
        sides(rounds),
    )


def _kinds(protocol: Protocol) -> Iterator[tuple[str, str]]:
    yield "Key rounds (Alice, Bob)", _pairs(protocol.key)
    if protocol.test_probability is None:
        yield "Test rounds", _pairs(protocol.test or ())
    else:
        yield "Test rounds", f"by a coin, with probability {exactly(protocol.test_probability)}"
    maps = [
        f"{'no value' if value is None else value} → {symbol} in {_pairs([pair])}"
        for pair, symbols in protocol.key_map.items()
        for value, symbol in symbols.items()
    ]
    if maps:
        yield "Key map", _listed(maps)


def _pairs(pairs: Sequence[Pair]) -> str:
    return _listed([f"({a}, {b})" for a, b in pairs])


def _listed(items: Sequence[str]) -> str:
    rest = len(items) - MOST_ITEMS
    return ", ".join(items[:MOST_ITEMS]) + f", and {rest:,} more" * (rest > 0)


def acceptance_section(proof: Proof) -> Markup:
    claim = proof.claim
    heading, *conditions = acceptance_lines(claim)
    rounds = claim.rounds if isinstance(claim, FiniteClaim) else None
    return section(
        "The acceptance test",
        tag("p", heading),
        tag("ul", (tag("li", tag("code", line)) for line in conditions[:MOST_ITEMS])),
        _cut(len(conditions), "conditions"),
        _labels(proof.expected, set(proof.rounds.tests), rounds),
        _cut(len(proof.expected), "labels"),
    )


def _labels(expected: Mapping[str, Fraction], tests: set[str], rounds: int | None) -> Markup:
    # The few labels outside tests come first, so that they are never the ones cut off.
    shown = set(sorted(expected, key=tests.__contains__)[:MOST_ITEMS])
    rows = []
    for label in (label for label in expected if label in shown):
        q = expected[label]
        count = [] if rounds is None else [f"{round(q * rounds):,}"]
        rows.append([label, "yes" if label in tests else "no", f"{float(q):.6g}", *count])
    header = ["Label", "Test", "Honest probability"] + ["Expected count"] * (rounds is not None)
    return table(header, rows, numbers=(2, 3))


def _cut(count: int, what: str) -> Content:
    rest = count - MOST_ITEMS
    return (
        tag("p.note", f"{rest:,} more {what} were checked, and are not shown.")
        if rest > 0
        else None
    )
