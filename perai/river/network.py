"""A river system as the user describes it. Units are m, s and m³/s."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from perai.records.series import Floats, Signal
from perai.river.policy import Policy
from perai.river.sections import Section


@dataclass(frozen=True)
class Lake:
    """Surface areas at rising levels; the first level is the bed."""

    levels: Floats
    areas: Floats


@dataclass(frozen=True)
class Rating:
    levels: Floats
    flows: Floats


@dataclass(frozen=True)
class Node:
    """A junction, an end or a lake. At most one of `level`, `rating` and `normal_slope` is set."""

    lake: Lake | None = None
    level: Signal | None = None
    rating: Rating | None = None
    normal_slope: float | None = None
    initial_level: float | None = None

    @property
    def has_outlet(self) -> bool:
        return self.rating is not None or self.normal_slope is not None


@dataclass(frozen=True)
class Reach:
    from_node: str
    to_node: str
    sections: tuple[Section, ...]
    cell_size: float | Literal["sections"] | None = None

    @property
    def length(self) -> float:
        return self.sections[-1].chainage - self.sections[0].chainage


@dataclass(frozen=True)
class Place:
    """A node, or a reach's chainage, or the stretch from there to `end`."""

    name: str
    chainage: float | None = None
    end: float | None = None


@dataclass(frozen=True)
class Inflow:
    """A negative flow withdraws."""

    place: Place
    flow: Signal


@dataclass(frozen=True)
class Station:
    place: Place
    flood_level: float | None = None


@dataclass(frozen=True, kw_only=True)
class Structure:
    from_node: str
    to_node: str
    sill: float


@dataclass(frozen=True, kw_only=True)
class Weir(Structure):
    width: float
    weir_coefficient: float = 1.7


@dataclass(frozen=True, kw_only=True)
class Gate(Weir):
    """`width` is that of one bay."""

    max_opening: float
    bays: int = 1
    speed: float = np.inf
    initial_opening: float = 0.0
    free_coefficient: float = 0.6
    drowned_coefficient: float = 0.8
    policy: Policy | None = None


@dataclass(frozen=True)
class Network:
    """With `still_level` the run starts from still water; otherwise from steady flow.

    `runoff` is each catchment's flow by name, for rules to read.
    """

    nodes: dict[str, Node]
    reaches: dict[str, Reach] = field(default_factory=dict)
    structures: dict[str, Structure] = field(default_factory=dict)
    inflows: tuple[Inflow, ...] = ()
    stations: dict[str, Station] = field(default_factory=dict)
    still_level: float | None = None
    runoff: dict[str, Signal] = field(default_factory=dict)

    @property
    def links(self) -> dict[str, Reach | Structure]:
        return {**self.structures, **self.reaches}
