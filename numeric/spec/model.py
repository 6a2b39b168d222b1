"""What the user asked for, checked and with its defaults filled in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from certify.format.fields import Field
from certify.format.numbers import rational_text
from certify.format.setup import read_setup
from certify.kernel.model.acceptance import Inequality
from certify.kernel.model.claim import Setup

Json = dict[str, Any]
TestCount = int | Literal["expected"]  # "expected" is γn, rounded up

# Values that stand for an open design parameter while the shape of a protocol is worked out.
STAND_INS = {
    "p_z": Fraction(7, 10),
    "test_probability": Fraction(1, 10),
    "mean_pairs": Fraction(1, 10),
}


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
    monitor: str = "tests"  # the labels that an asymptotic claim holds fixed: tests or all
    tolerance: Fraction | None = None
    max_tests: TestCount | None = None
    fixed_tests: TestCount | None = None
    inequalities: tuple[Inequality, ...] = ()  # each with a weight for every label
    defaults: Mapping[str, str] = field(default_factory=dict)  # the defaults that were used
    notes: tuple[str, ...] = ()  # for the user, such as the misfit of measured frequencies

    def fields(self, design: Mapping[str, Fraction] = STAND_INS) -> Json:
        """The claim's `protocol` and `honest`, with these values for the open parameters."""
        fields = {"protocol": dict(self.protocol), "honest": dict(self.honest)}
        for name in self.open:
            fields["honest" if name == "mean_pairs" else "protocol"][name] = rational_text(
                design[name]
            )
        return fields

    def setup(self, design: Mapping[str, Fraction] = STAND_INS) -> Setup:
        return read_setup(Field(self.fields(design), "claim"))
