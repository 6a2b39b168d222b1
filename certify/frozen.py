"""Frozen records that share their methods.

Applying `@dataclass` to all our classes takes longer than checking a qubit claim.
"""

from functools import cache
from inspect import get_annotations
from typing import TYPE_CHECKING, Any, ClassVar, dataclass_transform

__all__ = ["Frozen", "replace"]

_REQUIRED = object()


class _FromDataclass:
    """An attribute that the `dataclasses` module looks for, made when it first does."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, record: object, owner: type) -> object:
        return getattr(_twin(owner), self.name)


@cache
def _twin(owner: Any) -> type:
    from dataclasses import field, make_dataclass

    def described(default: object) -> Any:
        return field() if default is _REQUIRED else field(default_factory=lambda: default)

    members = [(name, object, described(default)) for name, default in owner._defaults.items()]
    return make_dataclass(owner.__name__, members, frozen=True)


@dataclass_transform(frozen_default=True)
class Frozen:
    """A subclass behaves as under `@dataclass(frozen=True)`, also to that module's functions."""

    _defaults: ClassVar[dict[str, object]] = {}
    __dataclass_fields__: ClassVar[Any] = _FromDataclass()
    __dataclass_params__: ClassVar[Any] = _FromDataclass()

    def __init_subclass__(cls) -> None:
        own = [name for name, kind in get_annotations(cls).items() if "ClassVar" not in str(kind)]
        cls._defaults = cls._defaults | {name: getattr(cls, name, _REQUIRED) for name in own}
        cls.__match_args__ = tuple(cls._defaults)  # type: ignore[attr-defined, misc]

    def __init__(self, *args: object, **named: object) -> None:
        values = vars(self)
        values.update(zip(self._defaults, args, strict=False))
        if len(args) == len(self._defaults) and not named:
            return
        for name, default in list(self._defaults.items())[len(args) :]:
            values[name] = named.pop(name, default)
        if named or len(args) > len(values) or any(x is _REQUIRED for x in values.values()):
            raise TypeError(f"{type(self).__name__} takes each of {', '.join(values)} once")

    def _values(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in self._defaults}

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._values() == other._values()

    def __hash__(self) -> int:
        return hash(tuple(self._values().values()))

    def __repr__(self) -> str:
        shown = (f"{name}={value!r}" for name, value in self._values().items())
        return f"{type(self).__name__}({', '.join(shown)})"

    def __setattr__(self, name: str, value: object = None) -> None:
        from dataclasses import FrozenInstanceError

        raise FrozenInstanceError(f"cannot change the field {name!r}")

    __delattr__ = __setattr__


if TYPE_CHECKING:
    from dataclasses import replace
else:

    def replace(record, /, **changes):
        return type(record)(**record._values() | changes)
