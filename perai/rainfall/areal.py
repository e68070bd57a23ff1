"""Rain over an area, from several gauges."""

from collections.abc import Sequence

import numpy as np

from perai.records.errors import InputError
from perai.records.series import Floats, Rain


def weighted_rain(rains: Sequence[Rain], weights: Floats) -> Rain:
    """The weighted mean, over the time that every gauge covers."""
    start, end = max(rain.times[0] for rain in rains), min(rain.times[-1] for rain in rains)
    if end <= start:
        raise InputError("these gauges have no time in common. Check their dates and delays.")
    parts = [rain.between(start, end) for rain in rains]
    times = np.unique(np.concatenate([part.times for part in parts]))
    return Rain(
        times, np.average([part.total_at(times) for part in parts], axis=0, weights=weights)
    )


def _signed_area(corners: Floats) -> float:
    following = np.roll(corners, -1, axis=0)
    return float(np.sum(corners[:, 0] * following[:, 1] - corners[:, 1] * following[:, 0])) / 2


def _nearer_part(corners: Floats, own: Floats, other: Floats) -> Floats:
    """The polygon clipped to `own`'s side of the two gauges' bisector (Sutherland–Hodgman)."""
    beyond = (corners - (own + other) / 2) @ (other - own)
    next_beyond, following = np.roll(beyond, -1), np.roll(corners, -1, axis=0)
    crosses = (beyond <= 0) != (next_beyond <= 0)
    share = beyond / np.where(crosses, beyond - next_beyond, 1)
    candidates = np.stack([corners, corners + share[:, None] * (following - corners)], axis=1)
    return candidates[np.stack([beyond <= 0, crosses], axis=1)]


def thiessen_weights(gauges: Floats, boundary: Floats) -> Floats:
    """The share of the polygon that is nearest to each gauge, in any flat coordinates."""
    if len(np.unique(gauges, axis=0)) < len(gauges):
        raise InputError("two gauges stand at the same place. Correct their x and y.")
    gauges, boundary = gauges - boundary[0], boundary - boundary[0]
    areas = []
    for index, own in enumerate(gauges):
        cell = boundary
        for other in np.delete(gauges, index, axis=0):
            cell = _nearer_part(cell, own, other)
        areas.append(_signed_area(cell))
    total = _signed_area(boundary)
    if total == 0 or min(np.array(areas) / total) < -1e-9:
        raise InputError("the boundary has no area, or crosses itself. List its corners in order.")
    return np.maximum(np.array(areas) / total, 0)
