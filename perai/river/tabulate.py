"""Curves of depth as piecewise quadratics, the form in which the engine looks them up."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from perai.records.series import Floats
from perai.river.engine.layout import GREATEST_DEPTH

_MOST_CORNERS = 40
_MOST_THRESHOLDS = 200
_LADDER = np.concatenate(
    [[0], np.geomspace(1e-4, 0.02, 11), np.geomspace(0.025, 40, 34), [100, 300]]
)
# Too many corners to give each a row: use rows 5 % apart over the depths that rivers have.
_FINE_LADDER = np.geomspace(0.5, 30, 85)


class Quadratics(NamedTuple):
    """Above each depth, value + rise·(slope + rise·bend). The last row carries on straight."""

    depths: Floats
    values: Floats
    slopes: Floats
    bends: Floats

    def at(self, depths: Floats) -> Floats:
        row = np.maximum(np.searchsorted(self.depths, depths, side="right") - 1, 0)
        rise = np.maximum(depths - self.depths[row], 0)
        return self.values[row] + rise * (self.slopes[row] + rise * self.bends[row])

    def pick(self, index: int) -> "Quadratics":
        """One curve of several that share their depths."""
        return Quadratics(self.depths, self.values[index], self.slopes[index], self.bends[index])


def distinct(depths: Floats) -> Floats:
    ordered = np.unique(depths)
    return ordered[np.append(True, np.diff(ordered) > 1e-6)]


def table_depths(corners: Iterable[Floats], thresholds: Iterable[Floats]) -> Floats:
    rows, abrupt = (distinct(np.concatenate([[0.0], *each])) for each in (corners, thresholds))
    rows = np.append(_LADDER, rows)
    if len(rows) > len(_LADDER) + _MOST_CORNERS or len(abrupt) > _MOST_THRESHOLDS:
        coarse = _LADDER[(_FINE_LADDER[0] > _LADDER) | (_FINE_LADDER[-1] < _LADDER)]
        rows = np.append(coarse, _FINE_LADDER)
    abrupt = abrupt[: 0 if len(abrupt) > _MOST_THRESHOLDS else None]
    return distinct(np.minimum(np.r_[rows, abrupt, GREATEST_DEPTH], GREATEST_DEPTH))


def with_midpoints(depths: Floats) -> Floats:
    """The depths at which `fit` needs a curve sampled."""
    return np.interp(np.arange(2 * len(depths) - 1) / 2, np.arange(len(depths)), depths)


def fit(depths: Floats, samples: Floats, least_slope: float | Floats = 0.0) -> Quadratics:
    """Quadratics through `samples` (last axis), never less steep than `least_slope`.

    They are exact wherever the width changes linearly between two rows.
    """
    steps = np.diff(depths)
    lower, middle, upper = samples[..., :-2:2], samples[..., 1::2], samples[..., 2::2]
    chords = np.maximum((upper - lower) / steps, least_slope)
    slopes = (4 * middle - 3 * lower - upper) / steps
    slopes = np.clip(slopes, least_slope, 2 * chords - least_slope)
    zeros = np.zeros_like(chords[..., :1])
    return Quadratics(
        depths,
        np.concatenate([zeros, np.cumsum(chords * steps, axis=-1)], axis=-1),
        np.concatenate([slopes, chords[..., -1:]], axis=-1),
        np.concatenate([(chords - slopes) / steps, zeros], axis=-1),
    )


def fit_function(
    depths: Floats, function: Callable[[Floats], Floats], least_slope: float
) -> Quadratics:
    return fit(depths, function(with_midpoints(depths)), least_slope)
