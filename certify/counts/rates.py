"""Error rates: the counts that they stand for, and whether they agree with the other figures."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from math import ceil, floor

from certify.counts.cells import Entry, at
from certify.counts.tally import Figure, Kind, count_of, disjoint
from certify.errors import InputError
from certify.files.tables import last_place, parse_cell
from certify.files.text import quoted
from certify.frozen import Frozen

_HALF = Fraction(1, 2)
_SIGN = "for a percentage, put % in the cell or in its heading"
_SHARE_OR_PERCENT = f"is ambiguous: as a share it is above one half; {_SIGN}"


class Rate(Frozen):
    """The errors of these kinds, as a share of so many detections."""

    entry: Entry
    name: str
    kinds: frozenset[Kind]
    detections: int
    delimiter: str

    @property
    def _text(self) -> str:
        entry = self.entry
        return entry.text if entry.is_bare or "%" in entry.text else f"{entry.text}%"

    @property
    def share(self) -> Fraction:
        return parse_cell(self._text, False, self.delimiter)

    @property
    def unit(self) -> Fraction | None:
        """The errors that a 1 in the last digit stands for. None if the cell is no number."""
        with suppress(InputError):
            coarsest = Fraction(1, 1 if self.share else 100)  # a plain 0 is not a rounded 0.4
            return min(last_place(self._text, False, self.delimiter), coarsest) * self.detections
        return None

    def errors(self) -> int:
        share, text = self.share, quoted(self.entry.text)
        if not 0 <= share <= 1:
            raise InputError(f"the error rate {text} is not from 0 to 1; {_SIGN}")
        # Noise takes a vacuum's rate past one half, but not by six standard deviations.
        if self.entry.is_bare and share > _HALF and (2 * share - 1) ** 2 * self.detections > 36:
            raise InputError(f"the error rate {text} {_SHARE_OR_PERCENT}")
        return floor(share * self.detections + _HALF)

    def check(self, known: int, leeway: Fraction) -> list[str]:
        """Refuse a rate above the known count. With no sign, it may be a share or a percentage."""
        meant, unit = self.share * self.detections, self.unit or Fraction(0)
        for scale in (1, 100) if self.entry.is_bare else (1,):
            if abs(meant - known * scale) < max(unit, leeway * scale, Fraction(1)):
                return []
        clash = (
            f"the error rate {quoted(self.entry.text)} means {round(meant):,} errors, but other "
            f"figures for the same rounds give {known:,}"
        )
        if meant > known:
            raise InputError(f"{clash}; remove the one that is something else")
        return [f"{self.entry.place}: {clash}, which is taken"]


def rate_figures(
    rates: Sequence[Rate], counted: Sequence[Figure], keys: frozenset[Kind], notes: list[str]
) -> list[Figure]:
    """A count comes before a rate, a part before its whole, and more digits before fewer."""
    figures, used = list[Figure](), list[Rate]()
    for rate in sorted(rates, key=lambda x: (len(x.kinds), x.unit is None, x.unit or 0)):
        with at(rate.entry.place):
            if (known := count_of(rate.kinds, disjoint([*counted, *figures]))) is None:
                figures.append(Figure(rate.name, rate.kinds, rate.errors()))
                used.append(rate)
            elif rate.unit is None:
                notes.append(f"not read: the error rate {quoted(rate.entry.text)}")
            else:
                rounding = (max(x.unit or 0, 1) for x in used if x.kinds & rate.kinds)
                notes += rate.check(known, Fraction(sum(rounding)))
    notes += _rounding([rate for rate in used if not rate.kinds <= keys]) + _check_sign(used)
    return figures


def _rounding(tests: Sequence[Rate]) -> list[str]:
    if not tests:
        return []
    note = "the tests' errors are their rates times their detections"
    unit, text = max((rate.unit or 0, rate.entry.text) for rate in tests)
    if unit <= 1:
        return [f"{note}, to the nearest 1"]
    return [
        f"{note}. If {quoted(text)} is rounded, it may hide {ceil(unit / 2):,} more, and the key "
        "may be overstated: give the errors as counts"
    ]


def _check_sign(rates: Sequence[Rate]) -> list[str]:
    """Percentages may have lost their sign, and shares may stand under one."""
    bare = [rate for rate in rates if rate.entry.is_bare]
    if bare and all(rate.share > _HALF for rate in bare):
        place, text = bare[0].entry.place, quoted(bare[0].entry.text)
        raise InputError(f"{place}: the error rate {text} {_SHARE_OR_PERCENT}")
    headed = (x for x in rates if not x.entry.is_bare and "%" not in x.entry.text)
    shares = sorted((rate.share, rate.entry.text) for rate in headed if rate.share)
    # Taken as shares, these would be a usual error rate, and at most a vacuum's.
    if shares and shares[0][0] < Fraction(1, 1000) and shares[-1][0] < Fraction(6, 1000):
        return [
            f"the error rate {quoted(shares[0][1])} is read as a percentage, as its heading says. "
            "If these are shares, the key is overstated: take the % off the heading"
        ]
    return []
