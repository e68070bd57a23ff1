"""Openings in steps: once, repeating, or about each high water."""

import numpy as np

from perai.records.series import Floats, Series, Signal, Windowed
from perai.river.forecasts import running_peak
from perai.river.policy import NO_TARGET

_SAMPLING = 60.0
# High water is the highest level within this long (s) on either side.
_HALF_TIDE = 3 * 3600.0
_LOOK_AROUND = 3 * 86400.0


def steps(times: Floats, openings: Floats) -> Series:
    """Each opening holds until the next; there is no target before the first."""
    if not len(times):
        return Series.constant(NO_TARGET)
    order = np.argsort(times, kind="stable")
    return Series(
        np.repeat(times[order], 2), np.append(NO_TARGET, np.repeat(openings[order], 2)[:-1])
    )


def _about(origins: Floats, offsets: Floats, openings: Floats) -> Series:
    return steps(np.add.outer(origins, offsets).ravel(), np.tile(openings, len(origins)))


def repeating(offsets: Floats, openings: Floats, period: float) -> Signal:
    def window(start: float, end: float) -> Series:
        first, last = (start - offsets.max()) // period - 1, (end - offsets.min()) // period + 2
        return _about(np.arange(first, last) * period, offsets, openings)

    return Windowed(window)


def high_waters(tide: Signal, start: float, end: float) -> Floats:
    times = (
        np.arange((start - _HALF_TIDE) // _SAMPLING, (end + _HALF_TIDE) // _SAMPLING + 1)
        * _SAMPLING
    )
    levels, reach = tide.at(times), int(_HALF_TIDE / _SAMPLING)
    inner = np.arange(reach, len(times) - reach)
    is_peak = (levels[inner] >= running_peak(levels, 2 * reach + 1)) & (
        levels[inner] > levels[inner - 1]
    )
    peaks = inner[is_peak & (levels[inner] > levels[inner + reach])]
    before, top, after = levels[peaks - 1], levels[peaks], levels[peaks + 1]
    # The crest of a parabola through the three highest samples.
    return times[peaks] + 0.5 * _SAMPLING * (before - after) / (before - 2 * top + after)


def about_high_water(offsets: Floats, openings: Floats, tide: Signal) -> Signal:
    def window(start: float, end: float) -> Series:
        return _about(
            high_waters(tide, start - _LOOK_AROUND, end + _LOOK_AROUND), offsets, openings
        )

    return Windowed(window)
