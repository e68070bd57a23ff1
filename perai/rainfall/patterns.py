"""Ways to spread a depth of rain over time."""

from collections.abc import Callable

import numpy as np

from perai.records.errors import InputError
from perai.records.series import Floats, Rain

_MOST_BLOCKS = 100_000
_ROUNDING = 0.02  # published fractions rarely add up to exactly 1


def pattern_storm(depth: float, ends: Floats, fractions: Floats, start: float = 0.0) -> Rain:
    """`depth` mm, of which `fractions[i]` falls in the interval that ends `ends[i]` s in."""
    if len(ends) and ends[0] == 0 and fractions[0] == 0:
        ends, fractions = ends[1:], fractions[1:]
    times = np.append(0.0, ends)
    if (np.diff(times) <= 0).any():
        raise InputError("each time is the end of an interval, so they must rise from above 0.")
    if (fractions < 0).any():
        raise InputError(f"a fraction is {fractions.min():g}. Give none below 0.")
    if abs(fractions.sum() - 1) > _ROUNDING:
        raise InputError(
            f"the fractions add up to {fractions.sum():.4g}. Give each interval's own share of "
            "the depth, so that they add up to 1."
        )
    return Rain(start + times, np.append(0.0, depth * np.cumsum(fractions) / fractions.sum()))


def alternating_blocks(
    depth_in: Callable[[Floats], Floats], duration: float, block: float, peak_at: float = 0.5
) -> Rain:
    """A storm whose wettest span of every length holds `depth_in(hours)`.

    The heaviest block lies `peak_at` of the way through, and the others go to either side by rank.
    """
    count = round(duration / block)
    if abs(count * block - duration) > 1e-6 * duration or not 1 <= count <= _MOST_BLOCKS:
        raise InputError(
            f"the duration must be 1 to {_MOST_BLOCKS:,} whole blocks of {block / 60:g} min. "
            "Change one of them."
        )
    times = np.linspace(0, duration, count + 1)
    depths = np.diff(depth_in(times[1:] / 3600), prepend=0)
    if depths.min() < 0:
        raise InputError(
            "by this curve a longer storm brings less rain. "
            "Check its coefficients, or shorten the storm."
        )
    peak, places = min(int(peak_at * count), count - 1), np.arange(count)
    distances = np.where(
        places < peak, (peak - places) / (peak + 0.5), (places - peak) / (count - peak - 0.5)
    )
    blocks = np.empty(count)
    blocks[np.argsort(distances, kind="stable")] = np.sort(depths)[::-1]
    return Rain(times, np.append(0, np.cumsum(blocks)))


def scaled(rain: Rain, depth: float) -> Rain:
    """A recorded storm, from its first rain to its last, made to bring `depth`."""
    wet = np.flatnonzero(np.diff(rain.totals) > 0)
    if not len(wet):
        raise InputError("no rain falls in this record. Choose a storm.")
    times, totals = rain.times[wet[0] : wet[-1] + 2], rain.totals[wet[0] : wet[-1] + 2]
    return Rain(times - times[0], (totals - totals[0]) * depth / (totals[-1] - totals[0]))


def peak_time(rain: Rain) -> float:
    """The middle of the heaviest rain."""
    rates = np.diff(rain.totals) / np.diff(rain.times)
    heaviest = np.flatnonzero(rates >= rates.max() * (1 - 1e-9))
    last = heaviest[np.argmax(np.append(np.diff(heaviest) > 1, True))]
    return float(rain.times[heaviest[0]] + rain.times[last + 1]) / 2
