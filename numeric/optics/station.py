"""A spec's devices and honest statistics at any design, in floats."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from math import prod
from typing import cast

import numpy as np
from flint import ctx

from certify import limits
from certify.format.fields import Field
from certify.format.setup import read_setup
from certify.kernel.model.link import Link
from certify.kernel.model.optical import Optical
from certify.kernel.model.protocol import Range
from certify.kernel.model.receiver import LOST, Receiver
from certify.kernel.model.rounds import Rounds
from certify.kernel.model.source import Source
from numeric import hints
from numeric.optics.cover import WHOLE
from numeric.optics.devices import Blocks, Devices, blocks_of, devices_of
from numeric.presets.base import Design
from numeric.solver.arrays import LN2, Array
from numeric.spec.model import Json

_RANGES = ("dark_count", "efficiency")  # in the order in which a rough model drops them


@dataclass(frozen=True)
class Run:
    """`table` has the honest probability of each cell, and `q` of each label."""

    design: Design
    devices: Devices
    table: Array
    q: Array

    @property
    def scale(self) -> float:
        """The probability of a key round: about the size of every rate."""
        rounds = self.devices.rounds
        return max(float(self.q[np.isin(rounds.labels, rounds.key_labels)].sum()), 1e-30)

    @property
    def gain(self) -> float:
        return gain_of(self.devices.rounds, self.table)

    def correction_entropy(self) -> float:
        total, table = 0.0, np.maximum(self.table, 1e-300)
        for event in (event for event in self.devices.rounds.events if event.is_key):
            joint = np.array([table[np.ix_(i, j)].sum(0) for i, j in event.secrets])
            total += float((joint * np.log(joint.sum(0) / joint)).sum())
        return total / LN2


def gain_of(rounds: Rounds, table: Array) -> float:
    """The share of the rounds in which nothing is lost."""
    alice, bob = ([a != LOST for a, _ in side.outcomes] for side in (rounds.alice, rounds.bob))
    return max(float(table[np.ix_(alice, bob)].sum()), 1e-30)


class Station:
    """`fields` gives the claim's `protocol` and `honest` for a design.

    A `rough` station leaves out the detectors' ranges that would make it slow: they hardly move
    the best design.
    """

    def __init__(
        self, fields: Callable[[Design], Json], rounds: Rounds, rough: bool = False
    ) -> None:
        self.fields, self.rounds, self.rough, self._factor = fields, rounds, rough, Fraction(1)
        self._blocks: dict[str, tuple[Receiver, Blocks]] = {}
        self._cells = [tuple(np.array(cells).T) for cells in rounds.cells.values()]

    def brighter(self, factor: Fraction) -> "Station":
        """The same devices, on a link with this many times the transmittance."""
        other = copy(self)
        other._factor = factor
        return other

    def at(self, design: Design, photons: int | None = None) -> Run:
        fields = self.fields(design)
        setup = read_setup(Field(fields, "claim"))
        protocol, link = cast(Optical, setup.protocol), cast(Link, setup.honest)
        if self._factor != 1:
            profile = ((share, min(eta * self._factor, Fraction(1))) for share, eta in link.profile)
            link = replace(link, profile=tuple(profile))
        with ctx.workprec(limits.PRECISIONS[0]):
            bob, right = self._receiver(protocol, protocol.bob, fields["protocol"]["bob"])
            alice, left = protocol.alice, None
            if isinstance(alice, Receiver):
                alice, left = self._receiver(protocol, alice, fields["protocol"]["alice"])
            table = np.array(link.table(alice, bob).tolist(), float)
            table[table < 1e-33] = 0
            if photons is None and isinstance(alice, Source):
                photons = hints.photons(alice, gain_of(self.rounds, table))
            devices = devices_of(protocol, self.rounds, left, right, photons or 1)
        return Run(design, devices, table, np.array([table[at].sum() for at in self._cells]))

    def _receiver(
        self, protocol: Optical, receiver: Receiver, field: Json
    ) -> tuple[Receiver, Blocks]:
        if (key := repr(field)) not in self._blocks:
            for name in _RANGES if self.rough else ():
                if _pairs(protocol, receiver) > WHOLE:
                    exact = tuple(Range.exactly(x.nominal) for x in getattr(receiver, name))
                    receiver = replace(receiver, **{name: exact})  # type: ignore[arg-type]
            self._blocks[key] = receiver, blocks_of(receiver)
        return self._blocks[key]


def _pairs(protocol: Optical, receiver: Receiver) -> int:
    """About how many sectors times blocks there are."""
    blocks = _corners(receiver.dark_count) * (1 + _corners(receiver.efficiency))
    blocks += len(receiver.outcomes)
    source = protocol.alice
    return blocks * (
        46 * _corners(source.intensities) if isinstance(source, Source) else 4 * blocks
    )


def _corners(ranges: Sequence[Range]) -> int:
    return prod(len(x.ends) for x in ranges)
