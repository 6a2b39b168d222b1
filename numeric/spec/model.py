"""What the user asked for, checked and with its defaults filled in."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

from flint import ctx

from certify import limits
from certify.format.fields import Field
from certify.format.setup import read_setup
from certify.kernel.model.acceptance import Inequality
from certify.kernel.model.claim import Setup
from certify.kernel.verify import PRECISION_LOCK
from numeric.presets.base import Design, Family
from numeric.presets.choice import family_of
from numeric.spec.length import sifted_rounds

if TYPE_CHECKING:
    from certify.counts.tally import Tally

Json = dict[str, Any]
TestCount = int | Literal["expected"]  # "expected" is γn, rounded up


@dataclass(frozen=True)
class Spec:
    """`protocol` and `honest` are the claim's fields, less the design parameters in `open`."""

    protocol: Json
    honest: Json
    open: tuple[str, ...]
    rounds: int | None  # None: asymptotic
    bound: str
    method: str
    secrecy: Fraction
    correctness: Fraction
    ec_efficiency: Fraction
    leak_bits: int | None  # if given, it replaces ec_efficiency
    test: str
    abort_probability: Fraction
    alpha: Fraction | None = None
    monitor: str = "tests"  # the labels that an asymptotic claim holds fixed, or else sifted
    tolerance: Fraction | None = None
    max_tests: TestCount | None = None
    fixed_tests: TestCount | None = None
    inequalities: tuple[Inequality, ...] = ()  # each with a weight for every label
    clock_rate: Fraction | None = None  # in Hz; no claim depends on it
    sifted_bits: int | None = None  # if given, `rounds` are those of the stand-in design
    observed: "Tally | None" = None  # the counts of a run that is over, which has no `honest`
    defaults: Mapping[str, str] = field(default_factory=dict)  # the defaults that were used
    notes: tuple[str, ...] = ()  # for the user, such as the misfit of measured frequencies

    @property
    def family(self) -> Family:
        return family_of(self.protocol)

    def fields(self, design: Design | None = None) -> Json:
        """The claim's `protocol` and `honest`, with this design or else with the stand-ins."""
        if self.observed is not None:
            return {"protocol": self.protocol}
        values = self.family.stand_in(self.open) if design is None else design
        chosen = {name: values[name] for name in self.open}
        return self.family.fields(self.protocol, self.honest, chosen)

    def setup(self, design: Design | None = None) -> Setup:
        return read_setup(Field(self.fields(design), "claim"))

    def rounds_at(self, design: Design) -> int | None:
        if self.sifted_bits is None or not self.open:
            return self.rounds
        with PRECISION_LOCK, ctx.workprec(limits.PRECISIONS[1]):
            return sifted_rounds(self.sifted_bits, self.setup(design).check())

    def fixed(self, design: Design) -> "Spec":
        """The same spec with nothing open."""
        return replace(self, **self.fields(design), open=(), rounds=self.rounds_at(design))
