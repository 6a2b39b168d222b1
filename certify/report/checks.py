"""The checks that the verifier passed, in the order of certify/kernel/verify.py."""

from collections.abc import Iterator

from certify.kernel.model.claim import EatBound, FiniteClaim, RenyiBound
from certify.kernel.model.link import Link
from certify.kernel.model.receiver import IDENTICAL
from certify.kernel.verify import Proof
from certify.report.markup import Markup, section, table, tag
from certify.words.claims import is_variable_length
from certify.words.devices import receivers
from certify.words.figures import at_least, at_most, brief, shown_abort

EXACT = "exact"
_MARGINS = {
    "operator_inequality": ("The operator inequality holds, by its least eigenvalue", ""),
    "key_length": ("The key is no longer than the bound, or than the raw key", " bits"),
    "entropy_lower": ("The entropy is at least its lower end", " bits"),
    "entropy_upper": ("The entropy is at most its upper end", " bits"),
}


def checks_section(proof: Proof) -> Markup:
    note = (
        "Equalities were decided exactly, and inequalities in ball arithmetic at "
        f"{proof.precision} bits. A margin is a proved lower bound on the room to spare: any "
        "margin above zero is enough."
    )
    checks = table(("Check", "Proved margin"), _checks(proof), numbers=(1,))
    return section("The checks", checks, tag("p.note", note))


def _checks(proof: Proof) -> Iterator[tuple[str, str]]:
    claim = proof.claim
    yield "The protocol's operators are positive and normalised, and each round has one kind", EXACT
    if isinstance(claim.setup.honest, Link):
        yield "The link's figures are in range, and give the honest statistics", "proved"
    elif proof.honest:
        yield "The honest state is positive and normalised", "proved"
    else:
        yield "The counters hold each label once, and their counts add up to the rounds", EXACT
        yield "The score is one of a fixed list, and the key pays for the choice", EXACT
    for party, receiver in receivers(claim).items():
        if receiver.kind != IDENTICAL:
            whose = f"{party.capitalize()}'s receiver"
            yield f"{whose} squashes: its blocks cover any number of photons", EXACT
    if isinstance(claim, FiniteClaim):
        yield f"The claim's numbers are in range, and fit {_bound(claim.bound)}", EXACT
    yield "The witness state is positive definite", "proved"
    if proof.sectors * proof.blocks > 1:
        where = f"{proof.sectors:,} sectors of Alice's and {proof.blocks:,} blocks of Bob's"
        yield f"The operator inequality holds for each pair of {where}", "proved"
    elif "operator_inequality" not in proof.margins:
        yield "The operator inequality holds", "proved"
    for name, margin in proof.margins.items():
        text, unit = _MARGINS[name]
        yield text, at_least(margin, 3) + unit
    if proof.abort_probability is not None:
        fails = "gets no key" if is_variable_length(claim) else "fails the acceptance test"
        bound = at_most(shown_abort(proof.abort_probability))
        uncounted = "not counting failed error correction"
        yield f"An honest run {fails} with probability at most {bound}, {uncounted}", "proved"
    if proof.ec_efficiency is not None:
        yield (
            f"The leak is at least {at_least(proof.ec_efficiency, 4)} times the Shannon limit",
            "proved",
        )


def _bound(bound: EatBound | RenyiBound) -> str:
    if isinstance(bound, RenyiBound):
        return f"the {bound.kind} bound at α = {brief(bound.alpha)}"
    gamma = brief(bound.test_probability)
    return f"the {bound.kind} bound: weak dependence, and tests with probability {gamma}"
