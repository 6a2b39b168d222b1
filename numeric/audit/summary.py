"""The audit as one self-contained page, in the style of a certificate's report."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import floor

from certify.report.chart import Scale, chart
from certify.report.markup import Content, Markup, banner, document, facts, section, table, tag
from certify.words.figures import at_most, shown_abort
from numeric.audit.columns import ID
from numeric.audit.judge import Finding, Verdict, all_certified
from numeric.audit.records import figures, file_name, readings, tally
from numeric.audit.row import Row
from numeric.audit.table import Claims

_MEANINGS = {
    Verdict.CERTIFIED: "A verified certificate proves at least the claim.",
    Verdict.NOT_CERTIFIED: "The best certificate falls short. That does not refute the claim: "
    "another theorem may give more.",
    Verdict.MISFIT: "No attack on the stated devices gives these counts, so the table or the "
    "description of the devices is wrong.",
    Verdict.ABOVE_LIMIT: "The claim is above the proved upper end of this protocol's asymptotic "
    "rate, so no bound of the form entropy less leak can give it.",
    Verdict.NO_CLAIM: "The row claims no key, so there is nothing to prove.",
    Verdict.ERROR: "The row could not be used, and says nothing about its claim.",
}
_RARE = (Verdict.MISFIT, Verdict.NO_CLAIM)  # these get a tile only if they occur
_WIDEST = Fraction(2)  # the plot ends at this multiple of a claim


def render(claims: Claims, findings: Sequence[Finding]) -> str:
    pairs = list(zip(claims.rows, findings, strict=True))
    counts = Counter(finding.verdict for finding in findings)
    passed = all_certified(findings)
    verdict = "All certified" if passed else "Not all certified"
    if counts[Verdict.NO_CLAIM] == len(findings):
        verdict = "No key is claimed"
    tiles = (name for name in Verdict if counts[name] or name not in _RARE)
    extras = ", ".join(claims.header[k] for k in claims.extras)
    header = ("Claim", "Verdict", "Claimed", "Certified", "Shortfall", "Limit")
    return document(
        f"{verdict}: {claims.path.name}",
        banner(passed, verdict, tag("p.lead", f"{claims.path.name}: {tally(findings)}.")),
        facts(((name.value, str(counts[name])) for name in tiles), "tiles"),
        (tag("p.note", f"Warning: {warning}.") for warning in claims.warnings),
        section("Certified against claimed", _plot(pairs)),
        section(
            "The verdicts",
            table(header, (_figures(*pair) for pair in pairs), range(2, 6), "plain.stacked"),
            tag("p.note", "Figures are rounded against the claim. A bare one is in bits a round."),
            facts((name.value, text) for name, text in _MEANINGS.items() if counts[name]),
        ),
        section(
            "Each claim",
            tag("p", f"Carried through and not used: {extras}.") if extras else None,
            (_details(claims, *pair) for pair in pairs),
            tag(
                "p.note",
                "Each certificate rests on premises that no audit can check. ",
                tag("code", "certify report"),
                " lists them.",
            ),
        ),
    )


def _plot(pairs: list[tuple[Row, Finding]]) -> Content:
    """Claims differ by orders of magnitude, so each bar is drawn against its own claim."""
    ends = [(f.limit or f.best) / f.claimed for _, f in pairs if f.has_figures]
    scale = Scale(Fraction(0), min(max([Fraction(1), *ends]) * Fraction(21, 20), _WIDEST))
    rows = [(_link(row), *_bar(scale, finding)) for row, finding in pairs]
    legend = (
        "A bar is the certified rate as a share of the claim, and the upright line is the claim. "
        f"A ring is the proved limit. The plot ends at {_WIDEST} times the claim, or sooner."
    )
    return chart(rows), tag("p.note", legend)


def _bar(scale: Scale, finding: Finding) -> tuple[Content, Content]:
    if not finding.has_figures:
        return None, _verdict(finding)
    share, limit = finding.best / finding.claimed, finding.limit
    shapes = [
        scale.bar(Fraction(0), share, "kept" if share >= 1 else "cost"),
        scale.line(Fraction(1)),
    ]
    if limit is not None and limit / finding.claimed <= scale.high:
        shapes.append(scale.ring(limit / finding.claimed))
    percent = "over 999" if share >= 10 else f"{floor(share * 1000) / 10:.1f}"
    return shapes, (f"{percent}% ", _verdict(finding))


def _link(row: Row) -> Markup:
    return tag("a", row.id, href=f"#row-{row.number}")


def _verdict(finding: Finding) -> Markup:
    return tag(f"span.verdict.{finding.verdict}", finding.verdict.value)


def _figures(row: Row, finding: Finding) -> list[Content]:
    notes = (tag("p.note", note) for note in finding.notes)
    return [(_link(row), notes), _verdict(finding), *figures(row, finding)]


def _details(claims: Claims, row: Row, finding: Finding) -> Markup:
    heading = tag("h3", row.id, ": ", _verdict(finding), id=f"row-{row.number}")
    return tag("div.entry", heading, facts(_facts(claims, row, finding)))


def _facts(claims: Claims, row: Row, finding: Finding) -> Iterator[tuple[str, Content]]:
    given = (f"{name}={row.typed(name)}" for name in row.given if name != ID)
    yield f"Given, on line {row.line}", "; ".join(given)
    if finding.has_figures:
        yield "Used", "; ".join(readings(row))
    if finding.assumed:
        yield "Chosen or by default", finding.assumed
    if finding.abort_probability is not None:
        yield "Abort probability", f"at most {at_most(shown_abort(finding.abort_probability))}"
    for title, text, name in (
        ("Certificate", finding.certificate, file_name(row)),
        ("Certificate of the limit", finding.limit_certificate, file_name(row, limit=True)),
    ):
        if text is not None:
            yield title, tag("a", tag("code", name), href=name)
    yield from ((claims.header[k], row.cells[k]) for k in claims.extras if row.cells[k])
