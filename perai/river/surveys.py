"""Cross-sections given by their outline."""

from dataclasses import dataclass, replace

import numpy as np

from perai.records.series import Floats, Integers
from perai.river.sections import Hydraulics, Shape, manning_conveyance

# Land comes into play over this depth (m) above its threshold, since a jump would stall the solver.
RAMP = 0.1


@dataclass(frozen=True)
class Block:
    """Ground between two offsets that carries no flow until the water is `height` deep.

    Behind a levee it stores none either. If `is_permanent`, only the water above ever flows.
    """

    start: float
    end: float
    height: float
    is_dry: bool = False
    is_permanent: bool = False


@dataclass(frozen=True, eq=False)
class Survey(Shape):
    """Offsets that never fall, and heights above the lowest point.

    `manning` and `zones` hold for the stretch from each point to the next. Conveyance is summed
    over the parts in which both are constant, so a flood plain does not brake the channel.
    """

    offsets: Floats
    heights: Floats
    manning: Floats
    zones: tuple[str, ...] = ()
    blocks: tuple[Block, ...] = ()

    def with_point(self, offset: float) -> "Survey":
        if offset in self.offsets or not self.offsets[0] < offset < self.offsets[-1]:
            return self
        at = int(np.searchsorted(self.offsets, offset))
        return replace(
            self,
            offsets=np.insert(self.offsets, at, offset),
            heights=np.insert(self.heights, at, np.interp(offset, self.offsets, self.heights)),
            manning=np.insert(self.manning, at, self.manning[at - 1]),
            zones=self.zones[:at] + self.zones[at - 1 :] if self.zones else (),
        )

    def with_block(self, block: Block) -> "Survey":
        return replace(
            self.with_point(block.start).with_point(block.end), blocks=(*self.blocks, block)
        )

    @property
    def corners(self) -> Floats:
        return self.heights

    @property
    def thresholds(self) -> Floats:
        heights = np.array([block.height for block in self.blocks if 0 < block.height < 500])
        return np.append(heights, heights + RAMP)

    @property
    def top_height(self) -> float:
        return float(min(self.heights[0], self.heights[-1]))

    @property
    def bank_height(self) -> float:
        lowest = int(np.argmin(self.heights))
        edges = np.append(self._part_starts(), len(self.offsets) - 1)
        part = min(int(np.searchsorted(edges, lowest, side="right")), len(edges) - 1)
        left = self.heights[edges[part - 1] : lowest + 1].max()
        right = self.heights[lowest : edges[part] + 1].max()
        for block in self.blocks:
            if block.is_dry and block.end <= self.offsets[lowest]:
                left = max(left, block.height)
            elif block.is_dry:
                right = max(right, block.height)
        return float(min(left, right)) or np.inf

    def _part_starts(self) -> Integers:
        count = len(self.offsets) - 1
        changes = np.diff(self.manning[:count]) != 0
        if self.zones:
            zones = np.array(self.zones[:count])
            changes |= zones[1:] != zones[:-1]
        return np.concatenate([[0], np.flatnonzero(changes) + 1])

    def _wetted(self, depths: Floats) -> tuple[Floats, Floats]:
        """Area and perimeter, by depth and stretch."""
        run, rise = np.diff(self.offsets), np.abs(np.diff(self.heights))
        over = np.maximum(depths[:, None] - np.minimum(self.heights[:-1], self.heights[1:]), 0)
        wet_share = np.minimum(over / np.maximum(rise, 1e-12), 1)
        perimeters = wet_share * np.hypot(run, rise)
        perimeters[:, 0] += np.maximum(depths - self.heights[0], 0)
        perimeters[:, -1] += np.maximum(depths - self.heights[-1], 0)
        return run * wet_share * (over - 0.5 * wet_share * rise), perimeters

    def hydraulics(self, depths: Floats) -> Hydraulics:
        return Hydraulics(*(each.sum(axis=1) for each in self._parts(depths)))

    def by_zone(self, depths: Floats) -> Floats:
        sides = np.ones(len(self.offsets) - 1, int)
        if len(channel := np.flatnonzero(np.array(self.zones[: len(sides)]) == "channel")):
            sides[: channel[0]], sides[channel[-1] + 1 :] = 0, 2
        stored, flowing, conveyance = self._parts(depths)
        of_stretch, of_part = np.eye(3)[sides], np.eye(3)[sides[self._part_starts()]]
        return np.array([stored @ of_stretch, flowing @ of_stretch, conveyance @ of_part])

    def _parts(self, depths: Floats) -> tuple[Floats, Floats, Floats]:
        """By depth: the two areas of each stretch, and the conveyance of each part."""
        stored, perimeters = self._wetted(depths)
        flowing = stored.copy()
        # A wall belongs to the lower ground beside it.
        middles = 0.5 * (self.offsets[:-1] + self.offsets[1:]) - 1e-7 * np.sign(
            np.diff(self.heights)
        )
        for block in self.blocks:
            inside = (middles >= block.start) & (middles <= block.end)
            share = np.clip((depths[:, None] - block.height) / RAMP, 0, 1)
            if block.is_permanent:
                dead = self._wetted(np.array([block.height]))[0][:, inside]
                flowing[:, inside] = np.maximum(flowing[:, inside] - dead, 0)
            else:
                flowing[:, inside] *= share
            perimeters[:, inside] *= share
            if block.is_dry:
                stored[:, inside] *= share
        starts = self._part_starts()
        conveyance = manning_conveyance(
            np.add.reduceat(flowing, starts, axis=1),
            np.add.reduceat(perimeters, starts, axis=1),
            self.manning[starts],
        )
        return stored, flowing, conveyance


def symmetric(heights: Floats, widths: Floats, manning: float, bank: float = np.inf) -> Survey:
    """A section from its width at each height. What lies above `bank` is flood plain."""
    outline = np.r_[heights[::-1], heights]
    is_plain = np.minimum(outline[:-1], outline[1:]) >= bank
    zones = (*np.where(is_plain, "floodplain", "channel").tolist(), "")
    return Survey(np.r_[-widths[::-1], widths] / 2, outline, np.full(len(outline), manning), zones)


@dataclass(frozen=True)
class PowerLaw(Shape):
    """A = a·h^m (JICA 1988, Annex B), or above `bend` a second such law that meets it there.

    The wetted perimeter is that of the symmetric section with this area.
    """

    a: float
    m: float
    manning: float
    bend: float = np.inf
    upper_m: float = 1.0

    @property
    def corners(self) -> Floats:
        return np.array([self.bend] if np.isfinite(self.bend) else [])

    @property
    def bank_height(self) -> float:
        return self.bend

    def _area(self, depths: Floats) -> Floats:
        above = np.maximum(depths / self.bend, 1) ** self.upper_m
        return self.a * np.minimum(depths, self.bend) ** self.m * above

    def hydraulics(self, depths: Floats) -> Hydraulics:
        ladder = np.geomspace(1e-6, 2000, 400)
        lower = np.append(ladder[ladder < self.bend], self.corners)
        upper = np.append(self.corners, ladder[ladder > self.bend])
        widths = np.r_[self.m * self._area(lower) / lower, self.upper_m * self._area(upper) / upper]
        outline = symmetric(
            np.r_[0, lower, upper], np.r_[widths[0], widths], self.manning, self.bend
        )
        area = self._area(depths)
        return Hydraulics(area, area, outline.hydraulics(depths).conveyance)
