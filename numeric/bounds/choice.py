"""The one place where a bound's name becomes its object."""

from numeric.bounds.asymptotic import Asymptotic
from numeric.bounds.base import Bound
from numeric.bounds.eat import EatRenyi, EatSmooth
from numeric.bounds.renyi import WeightedRenyi
from numeric.spec.model import Spec


def bound_of(spec: Spec) -> Bound:
    bounds = WeightedRenyi(spec.alpha), EatRenyi(), EatSmooth(), Asymptotic(spec.monitor)
    return next(bound for bound in bounds if bound.kind == spec.bound)
