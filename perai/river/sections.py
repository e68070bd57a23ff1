"""Cross-sections: their area and conveyance at any depth above the bed."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from perai.records.series import Floats

# Stands in for n = 0, so that a frictionless channel still has a finite conveyance.
_LEAST_MANNING = 1e-9


class Hydraulics(NamedTuple):
    """By depth: the area that holds water and the area that carries it (m²), and conveyance."""

    storage_area: Floats
    flow_area: Floats
    conveyance: Floats


class Shape(Protocol):
    @property
    def breaks(self) -> Floats:
        """The depths at which the outline turns."""

    @property
    def bank_height(self) -> float:
        """The depth at which water leaves the main channel; infinite if it never does."""

    @property
    def top_height(self) -> float:
        """The depth above which the outline is not known, and is continued by vertical walls."""

    def hydraulics(self, depths: Floats) -> Hydraulics: ...


@dataclass(frozen=True)
class Section:
    chainage: float
    bed: float
    shape: Shape


def manning_conveyance(area: Floats, perimeter: Floats, manning: float | Floats) -> Floats:
    """K = A·R^(2/3) / n in m³/s, with R = A / P, so that Q = K·√S."""
    radius = area / np.maximum(perimeter, 1e-12)
    return area * radius ** (2 / 3) / np.maximum(manning, _LEAST_MANNING)


@dataclass(frozen=True)
class Trapezoid:
    """`side_slope` is horizontal per vertical. Walls are vertical above `height`."""

    width: float
    side_slope: float
    manning: float
    height: float = np.inf

    @property
    def breaks(self) -> Floats:
        return np.array([self.height] if np.isfinite(self.height) else [])

    @property
    def bank_height(self) -> float:
        return self.height

    @property
    def top_height(self) -> float:
        return self.height

    def hydraulics(self, depths: Floats) -> Hydraulics:
        within = np.minimum(depths, self.height)
        area = self.width * depths + self.side_slope * within * (2 * depths - within)
        perimeter = self.width + 2 * within * np.hypot(1, self.side_slope) + 2 * (depths - within)
        return Hydraulics(area, area, manning_conveyance(area, perimeter, self.manning))


@dataclass(frozen=True, eq=False)
class Survey:
    """A surveyed outline: offsets that never fall, and heights above its lowest point.

    `manning` and `zones` hold for the stretch from each point to the next. Conveyance is summed
    over the parts in which both are constant, so a flood plain does not brake the channel.
    """

    offsets: Floats
    heights: Floats
    manning: Floats
    zones: tuple[str, ...] = ()

    @property
    def breaks(self) -> Floats:
        return self.heights

    @property
    def top_height(self) -> float:
        return float(min(self.heights[0], self.heights[-1]))

    @property
    def bank_height(self) -> float:
        lowest = int(np.argmin(self.heights))
        edges = np.append(self._part_starts(), len(self.offsets) - 1)
        part = min(int(np.searchsorted(edges, lowest, side="right")), len(edges) - 1)
        left = self.heights[edges[part - 1] : lowest + 1].max()
        return float(min(left, self.heights[lowest : edges[part] + 1].max())) or np.inf

    def _part_starts(self) -> np.ndarray:
        count = len(self.offsets) - 1
        changes = np.diff(self.manning[:count]) != 0
        if self.zones:
            zones = np.array(self.zones[:count])
            changes |= zones[1:] != zones[:-1]
        return np.concatenate([[0], np.flatnonzero(changes) + 1])

    def hydraulics(self, depths: Floats) -> Hydraulics:
        run, rise = np.diff(self.offsets), np.abs(np.diff(self.heights))
        low = np.minimum(self.heights[:-1], self.heights[1:])
        over = np.maximum(depths[:, None] - low, 0)
        wet_share = np.minimum(over / np.maximum(rise, 1e-12), 1)
        areas = run * wet_share * (over - 0.5 * wet_share * rise)
        perimeters = wet_share * np.hypot(run, rise)
        perimeters[:, 0] += np.maximum(depths - self.heights[0], 0)
        perimeters[:, -1] += np.maximum(depths - self.heights[-1], 0)
        starts = self._part_starts()
        conveyance = manning_conveyance(
            np.add.reduceat(areas, starts, axis=1),
            np.add.reduceat(perimeters, starts, axis=1),
            self.manning[starts],
        )
        area = areas.sum(axis=1)
        return Hydraulics(area, area, conveyance.sum(axis=1))
