"""Structures as the user describes them. Units are m, s and m³/s."""

from dataclasses import dataclass

import numpy as np

from perai.records.series import Floats
from perai.river.policy import Policy


@dataclass(frozen=True)
class Outage:
    """`bay` counts from 1. With no `opening` it stays where it was."""

    bay: int
    start: float
    end: float = np.inf
    opening: float | None = None


@dataclass(frozen=True)
class Drive:
    """How a structure's bays move. Where there is no gate to lift, 1 is fully open or on."""

    max_opening: float = 1.0
    initial_opening: float = 0.0
    speed: float = np.inf
    closing_speed: float = np.inf
    order: tuple[int, ...] = ()
    step: float = 0.0
    bays_at_once: int | None = None
    outages: tuple[Outage, ...] = ()
    policy: Policy | None = None


@dataclass(frozen=True, kw_only=True)
class Structure:
    """With no `drive` it is always fully open. `flap_head` is what it takes to lift a flap."""

    from_node: str
    to_node: str
    sill: float
    bays: int = 1
    drive: Drive | None = None
    is_one_way: bool = False
    flap_head: float = 0.0

    @property
    def full_opening(self) -> float:
        return self.drive.max_opening if self.drive else 1.0

    @property
    def has_gates(self) -> bool:
        """Whether its openings are lengths."""
        return False

    @property
    def passes_at_first(self) -> bool:
        return self.drive is None or self.drive.initial_opening > 0


@dataclass(frozen=True, kw_only=True)
class Weir(Structure):
    """With a drive it is an overflow gate, whose crest comes down to `sill` as it opens."""

    width: float
    coefficient: float = 1.7
    is_sharp: bool = False

    @property
    def has_gates(self) -> bool:
        return self.drive is not None

    @property
    def passes_at_first(self) -> bool:
        return True


@dataclass(frozen=True, kw_only=True)
class Gate(Structure):
    """`width` is that of one bay, and `height` its opening if it has no drive.

    Water above `top` flows over it. A radial gate has `powers` of its opening and head.
    """

    width: float
    height: float = 1.0
    top: float = np.inf
    weir_coefficient: float = 1.7
    free_coefficient: float = 0.6
    drowned_coefficient: float = 0.8
    powers: tuple[float, float] | None = None

    @property
    def full_opening(self) -> float:
        return self.drive.max_opening if self.drive else self.height

    @property
    def has_gates(self) -> bool:
        return self.drive is not None

    @property
    def passes_at_first(self) -> bool:
        return super().passes_at_first or bool(np.isfinite(self.top))


@dataclass(frozen=True, kw_only=True)
class Orifice(Gate):
    """In a thin wall. Its `free_coefficient` holds in every regime."""


@dataclass(frozen=True, kw_only=True)
class Culvert(Structure):
    """`sill` and `to_sill` are the inverts of its ends. With no `width` it is circular."""

    to_sill: float
    height: float
    length: float
    manning: float
    width: float = 0.0
    entrance_loss: float = 0.5


@dataclass(frozen=True, kw_only=True)
class Pump(Structure):
    """Each bay is one pump, giving `flows` at `lifts`. `sill` is the level of its intake."""

    lifts: Floats
    flows: Floats
    efficiency: float = 0.7

    @property
    def passes_at_first(self) -> bool:
        """Its flow does not follow the levels, so it cannot set a steady one."""
        return False


@dataclass(frozen=True, kw_only=True)
class Rated(Structure):
    """Flow against the higher level or, if `is_by_head`, against the difference in level."""

    levels: Floats
    flows: Floats
    is_by_head: bool = False


@dataclass(frozen=True, kw_only=True)
class Bank(Structure):
    """A crest along `reach`, over which water spills to a node and back.

    `from_node` is the reach's own, and `sill` the lowest crest.
    """

    reach: str
    chainages: Floats
    crests: Floats
    coefficient: float = 1.7
