"""Cross-sections of regular shape: their area and conveyance at any depth above the bed."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from perai.records.series import Floats

# Stands in for n = 0, so that a frictionless channel still has a finite conveyance.
_LEAST_MANNING = 1e-9
# A full conduit stores this share of its mean width per metre of head (Preissmann's slot).
_SLOT_SHARE = 0.01


class Hydraulics(NamedTuple):
    """By depth: the area that holds water and the area that carries it (m²), and conveyance."""

    storage_area: Floats
    flow_area: Floats
    conveyance: Floats


class Shape(ABC):
    """Heights are above the bed, and infinite where a shape has no such thing."""

    @abstractmethod
    def hydraulics(self, depths: Floats) -> Hydraulics: ...

    def by_zone(self, depths: Floats) -> Floats:
        """`hydraulics` with a last axis for the left plain, the channel and the right plain."""
        return np.array(self.hydraulics(depths))[..., None] * [0, 1, 0]

    @property
    def corners(self) -> Floats:
        """Depths at which the outline turns. Tables give each a row, unless there are many."""
        return np.empty(0)

    @property
    def thresholds(self) -> Floats:
        """Depths at which the section changes abruptly, and that tables must not blur."""
        return np.empty(0)

    @property
    def bank_height(self) -> float:
        """Where water leaves the main channel."""
        return np.inf

    @property
    def top_height(self) -> float:
        """Above this the outline is not known, and is continued by vertical walls."""
        return np.inf

    @property
    def crown_height(self) -> float:
        """The roof of a conduit."""
        return np.inf


@dataclass(frozen=True)
class Section:
    """The loss coefficients hold as far as the next section.

    With no `expansion`, slowing water loses what the conservation of momentum demands.
    """

    chainage: float
    bed: float
    shape: Shape
    contraction: float = 0.0
    expansion: float | None = None
    plain_lengths: tuple[float, float] = (1.0, 1.0)
    """To the next section over the left and right flood plain, as shares of the channel's."""


def manning_conveyance(area: Floats, perimeter: Floats, manning: float | Floats) -> Floats:
    """K = A·R^(2/3) / n in m³/s, with R = A / P, so that Q = K·√S."""
    radius = area / np.maximum(perimeter, 1e-12)
    return area * radius ** (2 / 3) / np.maximum(manning, _LEAST_MANNING)


@dataclass(frozen=True)
class Trapezoid(Shape):
    """`side_slope` is horizontal per vertical. Walls are vertical above `height`."""

    width: float
    side_slope: float
    manning: float
    height: float = np.inf

    @property
    def corners(self) -> Floats:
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


@dataclass(frozen=True)
class Conduit(Shape):
    """Closed sections. Conveyance is capped at its full-bore value, so that it never falls."""

    height: float
    manning: float

    @abstractmethod
    def wetted(self, depths: Floats) -> tuple[Floats, Floats]:
        """Area and perimeter, for depths up to the crown."""

    @property
    def thresholds(self) -> Floats:
        return np.array([self.height])

    @property
    def crown_height(self) -> float:
        return self.height

    def hydraulics(self, depths: Floats) -> Hydraulics:
        area, perimeter = self.wetted(np.minimum(depths, self.height))
        full = manning_conveyance(*self.wetted(np.array([self.height])), self.manning)
        slot = _SLOT_SHARE * area / self.height * np.maximum(depths - self.height, 0)
        return Hydraulics(
            area + slot, area, np.minimum(manning_conveyance(area, perimeter, self.manning), full)
        )


@dataclass(frozen=True)
class Circle(Conduit):
    barrels: int = 1

    @property
    def corners(self) -> Floats:
        return self.height * np.array([0.5, 0.65, 0.75, 0.82, 0.9, 0.95, 0.98, 0.995])

    def wetted(self, depths: Floats) -> tuple[Floats, Floats]:
        angle = 4 * np.arcsin(np.sqrt(depths / self.height))
        area = self.height**2 / 8 * (angle - np.sin(angle))
        return self.barrels * area, self.barrels * angle * self.height / 2


@dataclass(frozen=True)
class Box(Conduit):
    width: float
    barrels: int = 1

    def wetted(self, depths: Floats) -> tuple[Floats, Floats]:
        perimeter = self.width * np.where(depths < self.height, 1, 2) + 2 * depths
        return self.barrels * self.width * depths, self.barrels * perimeter
