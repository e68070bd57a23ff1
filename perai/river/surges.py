"""A surge on top of a tide, and the spring and neap high waters to time a storm against."""

from typing import Literal

import numpy as np

from perai.records.errors import InputError
from perai.records.series import Floats, Sampled, Signal
from perai.river.timetables import high_waters

_SAMPLING = 60.0
HALF_CYCLE = 7.4 * 86400  # from spring tides to neaps


def with_surge(tide: Signal, surge: Signal) -> Signal:
    return Sampled(lambda times: tide.at(times) + surge.at(times), _SAMPLING)


def surge_hump(height: float, duration: float, peak: float) -> Signal:
    """height·cos²(π·t / duration), about its `peak`."""

    def levels(times: Floats) -> Floats:
        return height * np.cos(np.pi * np.clip((times - peak) / duration, -0.5, 0.5)) ** 2

    return Sampled(levels, _SAMPLING)


def find_high_water(
    tide: Signal, kind: Literal["spring", "neap", "next"], start: float, end: float
) -> float:
    """Between two times: the highest high water, the lowest day's highest, or the first."""
    times = high_waters(tide, start - 86400, end + 86400)
    levels = tide.at(times)
    inside = (times >= start) & (times <= end)
    if not inside.any():
        raise InputError(
            "no high water falls where the whole storm fits in the run. Lengthen the run."
        )
    # Where the day's two tides differ, neaps are judged by the higher one.
    is_higher = np.zeros(len(times), dtype=bool)
    is_higher[np.arange(len(times) - 1) + (levels[1:] > levels[:-1])] = True
    if kind == "neap" and (inside & is_higher).any():
        inside &= is_higher
    scores = {"spring": levels, "neap": -levels, "next": -times}[kind]
    return float(times[inside][np.argmax(scores[inside])])
