"""The key rounds of the honest link, by the number of photons that the pulse left with."""

from dataclasses import replace
from fractions import Fraction

from flint import arb, ctx

from certify import limits
from certify.kernel.balls.scalar import ball, lower
from certify.kernel.model.claim import FiniteClaim
from certify.kernel.model.link import Link
from certify.kernel.model.protocol import Range
from certify.kernel.model.receiver import Receiver
from certify.kernel.model.rounds import Rounds
from certify.kernel.model.source import Source
from certify.kernel.verify import PRECISION_LOCK, Proof
from certify.report.chart import Scale, chart
from certify.report.markup import Content, tag
from certify.words.devices import receivers, source_of
from certify.words.figures import at_least, at_most, percent
from certify.words.runs import key_share

_KINDS = (("Vacuum", "gain"), ("One photon", "gain"), ("Several photons", "cost"))
_NEGLIGIBLE = Fraction(1, 10**60)  # what is left of a zero after rounding


def photon_shares(proof: Proof) -> Content:
    claim = proof.claim
    source, link = source_of(claim), claim.setup.honest
    if source is None:
        return None
    if not isinstance(link, Link) or (total := key_share(proof)) < _NEGLIGIBLE:
        return tag(
            "p.note",
            "Only vacuum and single photons give secret bits. This claim has no link with key "
            "rounds, from which their shares would follow.",
        )
    vacuum, single = (
        key_rounds(link, source, receivers(claim)["bob"], proof.rounds, m) for m in (0, 1)
    )
    shares = [round(p / total, 12) for p in (vacuum, single, total - vacuum - single)]
    scale = Scale(Fraction(0), Fraction(1))
    rows = [
        (name, scale.bar(Fraction(0), share, kind), percent(share))
        for (name, kind), share in zip(_KINDS, shares, strict=True)
    ]
    entropy = proof.terms["entropy"] / (claim.rounds if isinstance(claim, FiniteClaim) else 1)
    most = vacuum * (len(proof.rounds.key_symbols) - 1).bit_length()
    credit = round(100 * min(most / entropy, Fraction(1)), 12) if entropy > 0 else None
    split = credit is not None and (
        f"Single photons give at least {at_least(100 - credit, 4)}% of the entropy, and vacuum at "
        f"most {at_most(credit)}%. "
    )
    return (
        tag("h3", "Key rounds by photon number"),
        chart(rows),
        tag("p", split or "", "Pulses of several photons give none, but their errors cost leak."),
        tag(
            "p.note",
            "The shares are those of the honest link at the nominal figures: the chance that a "
            "pulse has that many photons, times the chance that it then gives a key round. The "
            "proof does not split the entropy, so vacuum is credited here with a whole symbol for "
            "each of its key rounds, and single photons with the rest.",
        ),
    )


def key_rounds(link: Link, source: Source, bob: Receiver, rounds: Rounds, m: int) -> Fraction:
    """The probability of a key round whose pulse has m photons, for m = 0 or 1."""
    # With g² = 0, a source of mean m sends exactly m photons.
    means = (Range.exactly(Fraction(m)),) * len(source.intensities)
    with PRECISION_LOCK, ctx.workprec(limits.PRECISIONS[-1]):
        table = link.table(replace(source, intensities=means, g2=Fraction(0)), bob)
        weights = [_weight(source.intensities[k].nominal, source.g2, m) for k in source.levels]
        cells = (cell for label in rounds.key_labels for cell in rounds.cells[label])
        return max(lower(sum((weights[i] * table[i, j] for i, j in cells), arb(0))), Fraction(0))


def _weight(mu: Fraction, g2: Fraction | None, m: int) -> arb:
    if g2 is None:
        return ball(-mu).exp() * ball(mu**m)
    pairs = g2 * mu**2 / 2
    return ball(mu - 2 * pairs if m else 1 - mu + pairs)
