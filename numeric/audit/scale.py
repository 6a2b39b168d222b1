"""What turns a claim in any unit into bits a round."""

from dataclasses import dataclass
from fractions import Fraction

from flint import arb, ctx

from certify import limits
from certify.errors import InputError
from certify.kernel.balls.scalar import ball, log2, lower, upper
from certify.kernel.model.claim import FiniteClaim
from certify.kernel.verify import PRECISION_LOCK
from certify.words.figures import at_least, at_most
from numeric.api import Certificate
from numeric.audit.columns import RATE
from numeric.audit.figure import Figure, Measure
from numeric.spec.model import Spec

Ends = tuple[Fraction, Fraction]
_ASK = "What is its unit? Name it in the cell, as in 1.2 kbps, in the header or in a column unit"


@dataclass(frozen=True)
class Scale:
    rounds: int | None
    clock_rate: Fraction | None
    raw: int  # bits of one symbol of the key, as the verifier counts them
    sifted: Ends | None  # bits a round; None until the design is known

    @staticmethod
    def of(spec: Spec, found: Certificate | None = None) -> "Scale":
        """A certificate has the last word, since the search may have chosen the design."""
        claim = found.result._claim if found else None
        n = claim.rounds if isinstance(claim, FiniteClaim) else spec.rounds
        with PRECISION_LOCK, ctx.workprec(limits.PRECISIONS[1]):
            setup = claim.setup if claim else spec.setup()
            rounds, sifted = setup.rounds(), None
            raw, keys = max(len(rounds.key_symbols) - 1, 0).bit_length(), rounds.key_labels
            if claim or not spec.open:
                if (run := spec.observed) is None:
                    share = setup.check().share(keys)
                else:
                    share = ball(Fraction(run.most(keys), run.rounds))
                bits = share * log2(arb(len(rounds.key_symbols)))
                sifted = lower(bits), upper(bits)
        return Scale(n, spec.clock_rate, raw, sifted)

    def check(self, figure: Figure) -> None:
        """Refuse a claim that cannot be turned into bits a round, or that no run could hold."""
        claim, measure = f"{at_least(figure.amount, 7)} {figure.measure}", figure.measure
        if measure == Measure.RUN and self.rounds is None:
            raise InputError(f"an asymptotic run has no length; give {RATE}")
        if measure == Measure.SECOND and self.clock_rate is None:
            raise InputError(f"{claim} needs a clock_rate, the number of rounds a second")
        if measure == Measure.SIFTED:
            if figure.amount > 1:
                raise InputError(f"{claim} is more than the raw key. {_ASK}")
        elif (rate := figure.amount * self.worth(measure)[0]) > self.raw:
            also = f", or {at_least(rate, 7)} bits a round," * (measure != Measure.ROUND)
            cause = f"is more than the raw key, which has at most {self.raw} a round"
            raise InputError(f"{claim}{also} {cause}. {_ASK}")

    def worth(self, measure: Measure) -> Ends:
        """The least and the most that one of this measure can be, in bits a round."""
        if measure == Measure.SIFTED and self.sifted and self.sifted[1] > 0:
            return self.sifted
        sizes = {Measure.RUN: self.rounds, Measure.SECOND: self.clock_rate}
        # Where the sifted key is unknown or empty no key was proved, so any worth will do.
        return (1 / Fraction(sizes.get(measure) or 1),) * 2

    def remarks(self, figure: Figure) -> list[str]:
        """What a reader needs to see whether the unit was the one meant."""
        notes, sifted = [], self.sifted[1] if self.sifted else None
        if figure.measure == Measure.ROUND and self.clock_rate:
            speed = at_least(figure.amount * self.clock_rate)
            notes.append(f"the claim is in bits a round: {speed} bits a second at this clock_rate")
        if sifted is None:
            return notes
        size = f"the key rounds hold {at_most(sifted, 4)} sifted bits a round"
        if figure.measure == Measure.SIFTED:
            notes.append(size)
        elif figure.amount * self.worth(figure.measure)[0] > sifted:
            notes.append(f"{size}, which is less than the claim. Is its unit right?")
        return notes
