"""Where the bits went: the entropy, each term that the bound takes from it, and the key."""

from fractions import Fraction
from itertools import accumulate
from math import floor

from certify.kernel.model.claim import FiniteClaim
from certify.kernel.verify import Proof
from certify.report.chart import Scale, chart
from certify.report.markup import Content, Markup, section, tag
from certify.report.photons import photon_shares
from certify.words.figures import TERM_NAMES, at_least


def bits_section(proof: Proof) -> Markup:
    claim, zero = proof.claim, Fraction(0)
    finite = isinstance(claim, FiniteClaim)
    key = Fraction(claim.key_length) if isinstance(claim, FiniteClaim) else proof.key_rate
    names = [name for name in TERM_NAMES if name in proof.terms]
    totals = list(accumulate((proof.terms[name] for name in names), initial=zero))
    scale = Scale(min(totals), max(totals))

    def figure(value: Fraction) -> str:
        return (f"{floor(value):,}" if finite else at_least(value)).replace("-", "−")

    rows: list[tuple[Content, Content, Content]] = []
    for name, start, end in zip(names, totals, totals[1:], strict=False):
        bar = scale.bar(start, end, "gain" if end > start else "cost")
        rows.append((TERM_NAMES[name].capitalize(), bar, figure(end - start)))
    bar = scale.bar(zero, key, "kept" if key > 0 else "cost")
    rows.append((tag("b", "Key"), bar, tag("b", figure(key))))
    counts = "the honest run's expected counts" if proof.honest else "the run's counts"
    note = (
        f"In bits, each rounded down. The entropy is that of {counts}, and "
        "error correction includes the hash that confirms it."
        if finite
        else "In bits a round, each rounded down."
    )
    usual = (name for name in TERM_NAMES if finite and name != "choice_of_score")
    absent = [TERM_NAMES[name] for name in usual if name not in proof.terms]
    note += f" This claim has no separate charge for: {', '.join(absent)}." * bool(absent)
    return section("Where the bits went", chart(rows), tag("p.note", note), photon_shares(proof))
