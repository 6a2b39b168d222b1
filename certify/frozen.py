"""Frozen dataclasses that share their methods.

`@dataclass` compiles six methods for each class, which for all of ours takes longer than checking
a qubit claim.
"""

from dataclasses import MISSING, Field, FrozenInstanceError, dataclass, field, fields
from typing import Any, ClassVar, dataclass_transform


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
class Frozen:
    """A subclass behaves as under `@dataclass(frozen=True)`, and `replace` works on it."""

    _fields: ClassVar[dict[str, Field[Any]]]

    def __init_subclass__(cls) -> None:
        cls.__doc__ = cls.__doc__ or cls.__name__  # or `dataclass` takes its time to write one
        made: Any = dataclass(init=False, repr=False, eq=False)(cls)
        cls._fields = {f.name: f for f in fields(made)}

    def __init__(self, *args: object, **named: object) -> None:
        values = vars(self)
        values.update(zip(self._fields, args, strict=False))
        if len(args) == len(self._fields) and not named:
            return
        for name, f in list(self._fields.items())[len(args) :]:
            default = f.default if f.default_factory is MISSING else f.default_factory()
            values[name] = named.pop(name, default)
        if named or len(args) > len(values) or any(x is MISSING for x in values.values()):
            raise TypeError(f"{type(self).__name__} takes each of {', '.join(values)} once")

    def _values(self) -> tuple[object, ...]:
        return tuple(getattr(self, name) for name in self._fields)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._values() == other._values()

    def __hash__(self) -> int:
        return hash(self._values())

    def __repr__(self) -> str:
        shown = (f"{name}={getattr(self, name)!r}" for name in self._fields)
        return f"{type(self).__name__}({', '.join(shown)})"

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError(f"cannot delete field {name!r}")
