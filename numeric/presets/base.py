"""What a spec asks of every preset."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import Any, ClassVar, Protocol

from certify.errors import InputError
from certify.format.numbers import rational_text
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.claim import Setup

Json = dict[str, Any]
Design = Mapping[str, Fraction]
Channel = dict[str, Fraction | list[str] | Matrix]  # a written-out spec's numbers, ket or matrix


class Keys(Protocol):
    """A spec's keys, as `Settings` gives them. Reading one marks it as used."""

    notes: list[str]
    encoding: str | None  # of the tables that the spec names

    def __contains__(self, name: str) -> bool: ...
    def error(self, name: str, cause: str) -> InputError: ...
    def optional(self, name: str) -> Any: ...
    def required(self, name: str, why: str) -> Any: ...
    def get(self, name: str, default: str | None = None, lists: bool = False) -> Any: ...
    def design(self, name: str) -> Fraction | None: ...


class Family:
    """How a protocol takes its open parameters. This class itself serves written-out ones."""

    # Values for the open parameters while the shape of the protocol is worked out.
    stand_ins: ClassVar[Design] = {"test_probability": Fraction(1, 10)}

    def stand_in(self, names: Sequence[str]) -> Design:
        return {name: self.stand_ins[name] for name in names}

    def fields(self, protocol: Json, honest: Json, design: Design) -> Json:
        """The claim's `protocol` and `honest`, with the open parameters put in."""
        return {"protocol": protocol | stated(design), "honest": dict(honest)}

    def design(self, fields: Json, claim: Json, names: Sequence[str]) -> Design:
        """The values that a claim gives to the open parameters of these fields."""
        found = claim["protocol"] | claim.get("honest", {})
        return {name: Fraction(found[name]) for name in names}


class Preset(Family, ABC):
    name: ClassVar[str]
    summary: ClassVar[str]
    protocol_keys: ClassVar[tuple[str, ...]]
    channel_keys: ClassVar[tuple[str, ...]]
    defaults: ClassVar[Mapping[str, str | None]] = {}  # where they are not the keys' own
    takes_state: ClassVar[bool] = False  # a ket, a matrix or frequencies may replace its channel

    @property
    def keys(self) -> tuple[str, ...]:
        return self.protocol_keys + self.channel_keys

    @abstractmethod
    def protocol(self, settings: Keys) -> Json:
        """The claim's field, less the open parameters. It names this preset under `preset`."""

    @abstractmethod
    def honest(self, settings: Keys, protocol: Json) -> Json | None:
        """The claim's field, or None if the keys describe the channel of any source."""

    @abstractmethod
    def labels(self) -> tuple[Sequence[str], Sequence[str]]:
        """The test labels and the others, for the listing."""

    @abstractmethod
    def examples(self, given: Collection[str]) -> dict[str, str]:
        """A written-out spec must be complete, so these stand in for what was not given."""

    @abstractmethod
    def written_channel(self, settings: Keys, setup: Setup) -> Channel:
        """The [channel] section of the written-out spec."""


def stated(values: Mapping[str, Fraction | None]) -> Json:
    """The values that are not left open, as a claim writes them."""
    return {name: rational_text(x) for name, x in values.items() if x is not None}
