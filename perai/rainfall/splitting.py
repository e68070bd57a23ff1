"""Daily rain laid out within each day, by storm patterns."""

from collections.abc import Sequence

import numpy as np

from perai.records.daily import DAY
from perai.records.series import Floats, Rain

_HOUR = 3600.0


def split_days(depths: Floats, patterns: Sequence[Rain], seed: int) -> Rain:
    """Each wet day takes one of the patterns, at a whole hour at which it fits, both at random.

    Times count from the first midnight. A pattern longer than a day is squeezed into one.
    With no patterns, rain falls evenly through its day.
    """
    patterns = patterns or [Rain(np.array([0.0, DAY]), np.array([0.0, 1.0]))]
    wet, before = np.flatnonzero(depths > 0), np.cumsum(depths) - depths
    draws = np.random.default_rng([seed, 1]).random((len(wet), 2))
    chosen = (draws[:, 0] * len(patterns)).astype(int)
    times, totals = [np.array([0.0, len(depths) * DAY])], [np.array([0.0, depths.sum()])]
    for index, pattern in enumerate(patterns):
        days, offsets = wet[chosen == index], pattern.times * min(DAY / pattern.times[-1], 1)
        hours = np.floor(draws[chosen == index, 1] * ((DAY - offsets[-1]) // _HOUR + 1))
        times.append(np.add.outer(days * DAY + hours * _HOUR, offsets).ravel())
        shares = pattern.totals / pattern.depth
        totals.append((before[days, None] + depths[days, None] * shares).ravel())
    unique, first = np.unique(np.concatenate(times).round(3), return_index=True)
    return Rain(unique, np.maximum.accumulate(np.concatenate(totals)[first]))
