"""A record's totals or means by day, month or year."""

import numpy as np

from perai.records.gauge_record import Stamps
from perai.records.series import Floats
from perai.study.record_check_types import Timeline


def period_values(
    timeline: Timeline, values: Floats, periods: Stamps, complete: float = 1.0
) -> tuple[Floats, Floats]:
    """Each of successive periods' value, and the share of it that is covered.

    Rain is summed, pro rata for what is missing, and anything else is averaged. The value is NaN
    where the share is below `complete`. Both are NaN for a record that has no fixed step.
    """
    step, times = timeline.record.step, timeline.times
    if step is None or times is None:
        return np.full(len(periods), np.nan), np.full(len(periods), np.nan)
    known = np.isfinite(values)
    edges = np.append(periods, periods[-1] + 1)
    seconds = edges.astype("datetime64[s]")
    ends = np.searchsorted(times[known], seconds)
    counts = np.diff(ends)
    places = np.repeat(np.arange(len(periods)), counts)
    sums = np.bincount(places, values[known][ends[0] : ends[-1]], len(periods))
    if isinstance(step, str):
        room = np.diff(edges.astype("datetime64[M]")).astype(float) / (12 if step == "year" else 1)
    else:
        room = np.diff(seconds).astype(float) / step
    shares = np.minimum(counts / room, 1)
    divisors = shares if timeline.quantity == "rain" else counts
    is_complete = shares >= complete - 1e-9
    return np.divide(sums, divisors, out=np.full(len(sums), np.nan), where=is_complete), shares
