"""What each kind of error bar costs: the key that the verifier passes without it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from certify.certificate import Result
from certify.errors import InputError
from certify.files.text import plain
from certify.format.numbers import rounded_down
from certify.words.figures import at_least
from numeric.api import prove_spec
from numeric.errors import NoKey
from numeric.presets.devices.ranges import Open
from numeric.spec.model import Spec

ALL = "all"
_KINDS = {
    "intensities": "intensity",
    "mean_photons": "intensity",
    "efficiency": "efficiency",
    "dark_count": "dark_count",
}


@dataclass(frozen=True)
class Cost:
    without: str  # a kind of error bar, or ALL
    result: Result | None  # verified
    message: str = ""  # why there is no result


def kinds(spec: Spec) -> list[str]:
    """The kinds of error bar that the spec has."""
    every = dict.fromkeys(_KINDS.values())
    return [kind for kind in every if _without(spec.protocol, kind) != spec.protocol]


def costs(spec: Spec) -> Iterator[Cost]:
    """Each kind in turn, then all. What the spec leaves open is chosen anew each time."""
    found = kinds(spec)
    for kind in found:
        yield (cost := _cost(spec, kind))
    if found:
        yield replace(cost, without=ALL) if len(found) == 1 else _cost(spec, ALL)


def _cost(spec: Spec, kind: str) -> Cost:
    exact = replace(spec, protocol=_without(spec.protocol, kind))
    try:
        return Cost(kind, prove_spec(exact, None, advise=False).result)
    except (NoKey, InputError) as error:
        return Cost(kind, None, str(error))


def _without(field: Any, kind: str, inside: bool = False) -> Any:
    if isinstance(field, list):
        return [_without(part, kind, inside) for part in field]
    if isinstance(field, Open):
        return Open(field.name) if inside else field
    if not isinstance(field, dict):
        return field
    if inside:
        return field["nominal"]
    return {
        name: part
        if name == "key_map"
        else _without(part, kind, name in _KINDS and kind in (ALL, _KINDS[name]))
        for name, part in field.items()
    }


def _gain(cost: Cost, base: Result | None) -> float | None:
    """How much more key there is than with every error bar, as a share."""
    rate, other = cost.result and cost.result.key_rate, base and base.key_rate
    return float(rate / other - 1) if rate and other and other > 0 else None


def costs_records(found: list[Cost], base: Result) -> list[dict[str, object]]:
    return [
        {
            "without": cost.without,
            "key_length": cost.result and cost.result.key_length,
            "key_rate": cost.result and rounded_down(cost.result.key_rate or Fraction(0)),
            "gain": None if (gain := _gain(cost, base)) is None else f"{gain:.4g}",
            "message": cost.message or None,
        }
        for cost in found
    ]


def costs_text(found: list[Cost], base: Result | None) -> str:
    lines = ["Costs:    the key that is proved without each kind of error bar"] * bool(found)
    for cost in found[:1] if len(found) == 2 else found:
        finding = plain(cost.message.partition(". ")[0])
        if (result := cost.result) is not None:
            finding = f"{at_least(result.key_rate or Fraction(0))} bits a round"
            finding += "" if result.key_length is None else f", {result.key_length:,} bits"
            finding += "" if (gain := _gain(cost, base)) is None else f" ({gain:+.2%})"
        lines.append(f"  without {cost.without:<12}{finding}")
    return "".join(f"{line}\n" for line in lines)
