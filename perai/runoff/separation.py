"""Recorded storms, and the surface flow above a straight line across each hydrograph.

After Oonishi, Tanji, Toyoda and Ishiguro (JICA 1988, Annex A-3). Depths are in mm per step.
"""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from perai.records.series import Floats

_SHOWER = 0.1  # of a storm's depth: less rain than this does not interrupt its recession
_RECEDED = 0.25  # of the rise in flow: what may be left of it where the line ends


class Flaw(Enum):
    """Why a storm says nothing about losses."""

    GAP = "the record has a gap, or ends"
    OVERLAP = "more rain came before the flow fell"
    EXCESS = "more ran off than fell"


@dataclass(frozen=True)
class Storm:
    """`start` is the step before the rain, where `line` begins. `rain` and `surface` are totals."""

    start: int
    rain: float
    line: Floats
    rainy_steps: int = 0
    surface: float = 0.0
    receded: bool = False
    flaw: Flaw | None = None

    @property
    def steps(self) -> slice:
        return slice(self.start, self.start + len(self.line))


def wet_spells(rain: Floats, drizzle: float, dry_gap: int) -> list[tuple[int, int]]:
    """The first and last step of each spell. `dry_gap` steps below `drizzle` part two spells."""
    wet = np.flatnonzero(rain >= drizzle * (1 - 1e-9))
    if not len(wet):
        return []
    breaks = np.diff(wet) > dry_gap
    firsts, lasts = wet[np.append(True, breaks)], wet[np.append(breaks, True)]
    return list(zip(firsts.tolist(), lasts.tolist(), strict=True))


def separate_storms(
    rain: Floats, flow: Floats, spells: list[tuple[int, int]], least_depth: float, recession: int
) -> list[Storm]:
    """Surface flow ends `recession` steps after the rain at the latest, or when more rain comes."""
    totals = np.append(0, np.nancumsum(rain))
    storms, counted_until = [], -1
    for index, (first, last) in enumerate(spells):
        depth = float(totals[last + 1] - totals[first])
        if depth < least_depth - 1e-9 or first <= counted_until:
            continue
        limit, is_cut = last + recession, False
        for later in range(index + 1, len(spells)):
            next_first, next_last = spells[later]
            if next_first > limit:
                break
            if totals[next_last + 1] - totals[last + 1] > _SHOWER * depth:
                limit, is_cut = next_first - 1, True
                break
        if first == 0 or limit >= len(rain) or _has_gap(rain, flow, slice(first - 1, limit + 1)):
            storms.append(Storm(first - 1, depth, np.empty(0), flaw=Flaw.GAP))
            continue
        storms.append(_separated(rain, flow, first - 1, last, limit, is_cut))
        counted_until = storms[-1].steps.stop - 1
    return storms


def _has_gap(rain: Floats, flow: Floats, steps: slice) -> bool:
    return bool(np.isnan(rain[steps] + flow[steps]).any())


def _separated(
    rain: Floats, flow: Floats, start: int, last: int, limit: int, is_cut: bool
) -> Storm:
    """The line is the steepest that stays under the flow once the rain and the peak are past.

    It meets the recession as a tangent does, or else at `limit`.
    """
    rise = flow[start : limit + 1] - flow[start]
    ends = np.arange(max(last + 1 - start, int(rise.argmax())), len(rise))
    end = int(ends[np.argmin(rise[ends] / ends)])
    line = np.linspace(flow[start], flow[start + end], end + 1)
    surface = float(np.maximum(flow[start : start + end + 1] - line, 0).sum())
    depth = float(rain[start + 1 : start + end + 1].sum())
    receded = bool(rise[end] <= _RECEDED * rise[: end + 1].max())
    flaw = Flaw.EXCESS if surface > depth * (1 + 1e-9) else None
    if is_cut and not receded and start + end == limit:
        flaw = Flaw.OVERLAP
    return Storm(start, depth, line, last - start, surface, receded, flaw)
