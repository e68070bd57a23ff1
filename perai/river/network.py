"""A river system as the user describes it. Units are m, s and m³/s."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from typing import Literal

from perai.records.series import Floats, Rain, Signal
from perai.river.sections import Section
from perai.river.structures import Structure

DRY = -1e5  # a still level below every bed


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
    """A junction, an end or a lake. It has at most one kind of boundary.

    `salinity` is that of a boundary level, and `inflow_depth` that of a supercritical inflow.
    """

    lake: Lake | None = None
    level: Signal | None = None
    rating: Rating | None = None
    normal_slope: float | None = None
    is_outfall: bool = False
    initial_level: float | None = None
    inflow_depth: float | None = None
    salinity: Signal | None = None
    initial_salinity: float | None = None

    @property
    def has_outlet(self) -> bool:
        return self.rating is not None or self.normal_slope is not None or self.is_outfall


@dataclass(frozen=True)
class Reach:
    from_node: str
    to_node: str
    sections: tuple[Section, ...]
    cell_size: float | Literal["sections"] | None = None
    dispersion: float = 0.0
    initial_levels: tuple[tuple[float, float], ...] = ()
    is_standard_step: bool = False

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
    salinity: Signal | None = None


@dataclass(frozen=True)
class Station:
    place: Place
    flood_level: float | None = None
    salinity_limit: float | None = None
    target_band: tuple[float, float] | None = None


@dataclass(frozen=True)
class Network:
    """With `still_level` the run starts from still water; otherwise from steady flow.

    `runoff` (each catchment's flow by name), `rain` and `start` are for rules to read.
    """

    nodes: dict[str, Node]
    reaches: dict[str, Reach] = field(default_factory=dict)
    structures: dict[str, Structure] = field(default_factory=dict)
    inflows: tuple[Inflow, ...] = ()
    stations: dict[str, Station] = field(default_factory=dict)
    still_level: float | None = None
    runoff: dict[str, Signal] = field(default_factory=dict)
    initial_salinity: float | None = None
    rain: Rain | None = None
    start: datetime = datetime(2000, 1, 1, tzinfo=UTC)

    @cached_property
    def has_salt(self) -> bool:
        given = [self.initial_salinity, *(inflow.salinity for inflow in self.inflows)]
        given += [each for n in self.nodes.values() for each in (n.salinity, n.initial_salinity)]
        return any(each is not None for each in given)

    @property
    def links(self) -> dict[str, Reach | Structure]:
        return {**self.structures, **self.reaches}
