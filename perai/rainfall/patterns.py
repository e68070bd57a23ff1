"""A storm from a depth and a pattern of fractions."""

import numpy as np

from perai.records.errors import InputError
from perai.records.series import Floats, Rain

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
