"""The exact checks on a written-out protocol, and what is derived from it."""

from dataclasses import replace
from fractions import Fraction

from certify import limits
from certify.errors import Reason
from certify.kernel.exact.grammar import parse
from certify.kernel.model.protocol import Outcome, Protocol, check_side
from certify.kernel.model.rounds import check_protocol
from tests.support.kernel import ket, matrix, named, rejected


def outcome(name, operator=None, weight="1"):
    announce, _, value = name.partition("=")
    operator = operator and (matrix(operator) if ";" in operator else ket(operator))
    return Outcome(announce, value or None, operator, parse(weight))


def bases(z="3/4", x="1/4"):
    kets = {"Z=0": "1,0", "Z=1": "0,1", "X=0": "1,1", "X=1": "1,-1"}
    return tuple(outcome(name, k, z if "Z" in name else x) for name, k in kets.items())


def detectors(first, second, silent):
    """Z with two efficiencies. `silent` is the announcement when neither clicks."""
    clicks = outcome("Z=0", "1,0", f"({first})*3/4"), outcome("Z=1", "0,1", f"({second})*3/4")
    return (*clicks, *bases()[2:], outcome(silent))


ZZ, XX, REST = ("Z", "Z"), ("X", "X"), outcome("lost")
BB84 = Protocol(bases(), bases(), (ZZ,), (XX,), statistics="errors")
HIDDEN_LOSS = detectors("1/2", "1/2", "Z")


def rounds(**changes):
    return check_protocol(replace(BB84, **changes))


BAD_POVMS = {
    "negative by 1e-30": (
        [REST, outcome("Z=1", "1/2,1/2; 1/2,1/2-1e-30")],
        Reason.NOT_POSITIVE,
        "[1] (Z=1): the matrix is not positive",
    ),
    "not Hermitian": (
        [REST, outcome("Z=1", "1/2,1e-30; 0,1/2")],
        Reason.NOT_HERMITIAN,
        "[1] (Z=1)",
    ),
    "negative weight": ([outcome("Z=0", "1,0", "-1e-30"), REST], Reason.NOT_POSITIVE, "[0] (Z=0)"),
    "complex weight": ([outcome("Z=0", "1,0", "i/2"), REST], Reason.NOT_POSITIVE, "[0] (Z=0)"),
    "zero ket": ([outcome("Z=0", "0,0"), REST], Reason.NOT_NORMALISED, "[0] (Z=0): the ket"),
    "short by 1e-30": (
        bases(z="3/4-1e-30"),
        Reason.NOT_NORMALISED,
        ": the elements do not sum to the identity: entry (0, 0) is short by 1.00e-30",
    ),
    "over by 1e-30": (
        bases(z="3/4+1e-30"),
        Reason.NOT_NORMALISED,
        ": the elements do not sum to the identity: entry (0, 0) is over by 1.00e-30",
    ),
    "off the diagonal": (
        [outcome("Z=0", "1,0"), outcome("Z=1", "1e-30,1")],
        Reason.NOT_NORMALISED,
        ": the elements do not sum",
    ),
    "negative remainder": (
        [outcome("Z=0", "1,i", "1+1e-30"), REST],
        Reason.NOT_POSITIVE,
        "[1] (lost), the remainder",
    ),
    "two remainders": ([*bases(), REST, REST], Reason.MALFORMED, ": a POVM has at most one"),
    "only a remainder": ([REST], Reason.MALFORMED, ": the kets and matrices must share"),
    "no outcomes": ([], Reason.MALFORMED, ": the kets and matrices must share"),
    "two dimensions": ([*bases(), outcome("Y", "1,0,0")], Reason.MALFORMED, ": the kets"),
}


@named("outcomes, reason, words", BAD_POVMS)
def test_bad_povm_names_the_outcome(outcomes, reason, words):
    for party in ("alice", "bob"):
        with rejected(reason, f"protocol.{party}{words}"):
            rounds(**{party: tuple(outcomes)})


BAD_SOURCES = {
    "weights sum to a half": (
        bases("1/8", "1/8"),
        Reason.NOT_NORMALISED,
        ": the signals' weights do not sum to 1: their sum, 0.500000, is short by 0.500",
    ),
    "weights of a POVM": (bases(), Reason.NOT_NORMALISED, ": the signals' weights"),
    "negative weight": (bases("3/4", "-1/4"), Reason.NOT_POSITIVE, "[2] (X=0)"),
    "trace hidden by the weight": (
        [outcome("Z=0", "1,0; 0,1", "1/2")],
        Reason.NOT_NORMALISED,
        "[0] (Z=0): the trace",
    ),
    "indefinite signal": ([outcome("Z=0", "2,0; 0,-1")], Reason.NOT_POSITIVE, "[0] (Z=0)"),
    "remainder": ([*bases("1/8", "1/8"), REST], Reason.MALFORMED, ": a POVM has at most one"),
}


@named("signals, reason, words", BAD_SOURCES)
def test_bad_source_names_the_signal(signals, reason, words):
    with rejected(reason, f"protocol.source{words}"):
        rounds(alice=tuple(signals), source=True)


def test_a_signal_is_normalised_weighted_and_transposed():
    side = check_side([outcome("Y=0", "3,3*i", "1/2"), outcome("Z=0", "1,0", "1/2")], "s", True)
    assert side.elements[0] == matrix("1/4,i/4; -i/4,1/4")


def test_the_remainder_completes_a_measured_povm():
    side = check_side([REST, outcome("Z=0", "0.9,0.01*i; -0.01*i,0.02")], "bob")
    assert side.elements[0] == matrix("0.1,-0.01*i; 0.01*i,0.98")


def test_equal_outcomes_are_added():
    split = (outcome("Z=0", "1,0", "1/4"), *bases()[1:], outcome("Z=0", "2,0", "1/2"))
    assert rounds(alice=split).alice == rounds().alice
    assert rounds(alice=split).events == rounds().events


COIN = {"test": None, "test_probability": Fraction(1, 10)}
BAD_ROUNDS = {
    "key pair twice": ({"key": (ZZ, ZZ)}, Reason.ROUNDS, "['Z', 'Z'] is listed twice"),
    "test pair twice": ({"test": (XX, XX)}, Reason.ROUNDS, "['X', 'X'] is listed twice"),
    "key and test": ({"test": (XX, ZZ)}, Reason.ROUNDS, "['Z', 'Z'] is listed twice"),
    "unknown key pair": ({"key": (("Z", "Y"),)}, Reason.ROUNDS, "announce ['Z', 'Y']"),
    "unknown test pair": ({"test": (("Y", "X"),)}, Reason.ROUNDS, "announce ['Y', 'X']"),
    "no key pair": ({"key": ()}, Reason.ROUNDS, "protocol.key lists no"),
    "no test pair": ({"test": ()}, Reason.ROUNDS, "protocol.test lists no"),
    "no kind of test": ({"test": None}, Reason.ROUNDS, "exactly one"),
    "both kinds of test": ({"test_probability": Fraction(0)}, Reason.ROUNDS, "exactly one"),
    "coin below 0": (COIN | {"test_probability": Fraction(-1, 9)}, Reason.RANGE, "test_prob"),
    "coin above 1": (COIN | {"test_probability": Fraction(10, 9)}, Reason.RANGE, "test_prob"),
    "map of a test pair": ({"key_map": {XX: {"0": "0", "1": "1"}}}, Reason.KEY_MAP, "['X', 'X']"),
    "map drops a value": ({"key_map": {ZZ: {"0": "0"}}}, Reason.KEY_MAP, "['Z', 'Z']"),
    "map adds a value": ({"key_map": {ZZ: dict.fromkeys("012", "0")}}, Reason.KEY_MAP, "'1']"),
    "unannounced loss without a map": ({"alice": HIDDEN_LOSS}, Reason.KEY_MAP, "'none'"),
}


@named("changes, reason, words", BAD_ROUNDS)
def test_bad_rounds(changes, reason, words):
    with rejected(reason, words):
        rounds(**changes)


def test_too_many_labels(monkeypatch):
    monkeypatch.setattr(limits, "LABELS", 3)
    with rejected(Reason.LIMIT, "number of labels: 4"):
        rounds()


LABELS = {
    "errors": ({}, "ok error", "key discarded"),
    "full": ({"statistics": "full"}, "X=0/X=0 X=0/X=1 X=1/X=0 X=1/X=1", "key discarded"),
    "two test pairs": (
        {"test": (XX, ("X", "Z"))},
        "X/X:ok X/X:error X/Z:ok X/Z:error",
        "key discarded",
    ),
    "loss": (
        {"bob": detectors("1/2", "1/2", "lost"), "test": (XX, ("X", "lost"))},
        "ok error no_click",
        "key discarded undetected",
    ),
}


@named("changes, tests, others", LABELS)
def test_labels_partition_the_outcomes(changes, tests, others):
    found = rounds(**changes)
    assert found.tests == tuple(tests.split())
    assert found.labels == tuple(f"{tests} {others}".split())
    cells = sorted(cell for cells in found.cells.values() for cell in cells)
    assert cells == [(i, j) for i in range(4) for j in range(len(found.bob.outcomes))]


def test_the_secret_is_both_values_in_a_test_and_alices_in_a_key_round():
    test, key = rounds().events
    assert (test.is_key, test.weight, test.alice, test.bob) == (False, 1, (2, 3), (2, 3))
    assert test.secrets == (((2,), (2,)), ((2,), (3,)), ((3,), (2,)), ((3,), (3,)))
    assert (key.is_key, key.weight, key.secrets) == (True, 1, (((0,), (0, 1)), ((1,), (0, 1))))
    assert rounds().cells["error"] == ((2, 3), (3, 2))


def test_a_coin_splits_every_pair_of_outcomes():
    found, gamma = rounds(**COIN), COIN["test_probability"]
    for labels, weight in ((found.tests, gamma), (("key", "discarded"), 1 - gamma)):
        cells = [cell for label in labels for cell in found.cells[label]]
        assert len(cells) == len(set(cells)) == 16
        assert {found.weight(label) for label in labels} == {weight}
    assert [event.weight for event in found.events] == [gamma] * 4 + [1 - gamma]


def test_a_key_map_joins_values_into_one_secret():
    found = rounds(alice=HIDDEN_LOSS, key_map={ZZ: {"0": "0", "1": "1", None: "0"}})
    assert [alice for alice, _ in found.events[-1].secrets] == [(0, 4), (1,)]


def test_a_constant_key_map_leaves_no_secret():
    assert not any(event.is_key for event in rounds(key_map={ZZ: {"0": "0", "1": "0"}}).events)


ALPHABETS = {
    "bits": ({}, (2, 2)),
    "announced loss": ({"bob": detectors("1/2", "1/2", "lost")}, (2, 2)),
    "unannounced loss": ({"bob": HIDDEN_LOSS}, (2, 3)),
    "new key symbols": ({"key_map": {ZZ: {"0": "a", "1": "b"}}}, (4, 2)),
    "no values": ({"bob": (outcome("Z", "1,0"), outcome("X", "0,1"))}, (2, 1)),
}


@named("changes, sizes", ALPHABETS)
def test_alphabets(changes, sizes):
    assert rounds(**changes).alphabets() == sizes


@named(
    "changes, gamma",
    {
        "both chose X": ({"bob": bases("1/3", "2/3")}, Fraction(1, 6)),
        "either chose X": ({"test": (XX, ("X", "Z"), ("Z", "X"))}, Fraction(7, 16)),
        "coin": (COIN, Fraction(1, 10)),
    },
)
def test_test_probability(changes, gamma):
    assert rounds(**changes).test_probability() == gamma


@named(
    "changes",
    {
        "depends on the state": {"bob": detectors("1", "1-1e-30", "X")},
        "irrational": {"bob": bases("sqrt(1/2)", "1-sqrt(1/2)")},
    },
)
def test_no_test_probability(changes):
    found = rounds(**changes)  # the protocol itself is good, as weighted-renyi needs
    with rejected(Reason.TEST_PROBABILITY, "[('X', 'X')]"):
        found.test_probability()


@named("party", {"alice": "alice", "bob": "bob"})
def test_unequal_detectors_are_not_weakly_dependent(party):
    rounds(**{party: detectors("0.8", "0.8", "lost")}).check_weak_dependence()
    unequal = rounds(**{party: detectors("0.8", "0.8+1e-30", "lost")})
    words = f"protocol.{party}: outcome X=0 does not commute with announcement Z"
    with rejected(Reason.WEAK_DEPENDENCE, words):
        unequal.check_weak_dependence()


def test_an_announcement_that_commutes_does_not_excuse_the_next():
    x_first = bases()[2:] + bases("3/4*0.8")[:1] + (outcome("lost"),)
    with rejected(Reason.WEAK_DEPENDENCE, "announcement Z"):
        rounds(bob=x_first).check_weak_dependence()


def test_the_symbols_of_every_key_pair_count():
    found = rounds(key=(ZZ, ("Z", "X")), key_map={ZZ: {"0": "a", "1": "b"}})
    assert found.key_symbols == set("ab01")
    assert found.alphabets() == (4, 2)


def test_a_loss_that_is_not_announced_is_not_undetected():
    assert rounds(bob=HIDDEN_LOSS).labels == ("ok", "error", "key", "discarded")
