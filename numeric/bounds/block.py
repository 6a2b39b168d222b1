"""A run's length, security and leak, and the fields that they give every finite claim."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil
from typing import Protocol, Self

from flint import arb

from certify.format.numbers import rational_text
from certify.kernel.balls.scalar import ball, upper
from numeric.solver.decimals import log_of
from numeric.spec.model import Json, Spec


class Corrected(Protocol):
    def correction_entropy(self) -> arb: ...


@dataclass(frozen=True)
class Block:
    rounds: int | None  # None: asymptotic
    secrecy: Fraction
    correctness: Fraction
    ec_efficiency: Fraction
    leak_bits: int | None  # if given, it replaces ec_efficiency

    @classmethod
    def of(cls, spec: Spec) -> Self:
        return cls(spec.rounds, spec.secrecy, spec.correctness, spec.ec_efficiency, spec.leak_bits)

    @property
    def n(self) -> int:
        return self.rounds or 1

    def scaled(self, factor: Fraction) -> Self:
        leak = self.leak_bits and round(self.leak_bits * factor)
        return replace(self, rounds=round(self.n * factor), leak_bits=leak)

    def leak(self, correction_entropy: float) -> float:
        """Bits a round for error correction and for the hash that confirms it."""
        needed = float(self.ec_efficiency) * correction_entropy
        if self.rounds is None:
            return needed
        stated = needed if self.leak_bits is None else self.leak_bits / self.n
        return stated + ceil(-log_of(self.correctness)) / self.n

    def leak_cap(self, honest: Corrected | None) -> int:
        if self.leak_bits is not None or honest is None:  # a run that is over states its leak
            return self.leak_bits or 0
        return ceil(upper(ball(self.ec_efficiency * self.n) * honest.correction_entropy()))

    def claim(self, bound: Json, setup: Json, acceptance: Json, honest: Corrected | None) -> Json:
        """With a key length of 1, until the kernel's formulas have given the real one."""
        return {
            "key_length": "1",
            "rounds": str(self.n),
            "secrecy": rational_text(self.secrecy),
            "correctness": rational_text(self.correctness),
            "leak_bits": str(self.leak_cap(honest)),
            "bound": bound,
            "protocol": setup["protocol"],
            "acceptance": acceptance,
        } | ({"honest": setup["honest"]} if "honest" in setup else {})
