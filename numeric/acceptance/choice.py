"""The one place where a test's name becomes its object."""

from fractions import Fraction

from numeric.acceptance.ball import Ball
from numeric.acceptance.base import Acceptance
from numeric.acceptance.linear import Linear
from numeric.acceptance.threshold import Threshold
from numeric.acceptance.variable import VariableLength
from numeric.spec.model import Spec


def acceptance_of(spec: Spec) -> Acceptance:
    budget = spec.abort_probability
    tests = (
        Threshold(budget, spec.max_tests),
        Ball(budget, spec.max_tests, spec.fixed_tests, spec.tolerance or Fraction(0)),
        Linear(budget, inequalities=spec.inequalities),
        VariableLength(budget),
    )
    return next(test for test in tests if test.kind == spec.test)
