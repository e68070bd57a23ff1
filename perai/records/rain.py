"""Rain as gauges record it (depths, intensities or running totals), turned into one form."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from perai.records.cells import MAX_FAULTS
from perai.records.errors import InputError, suggest
from perai.records.series import Floats, Rain

KINDS = ("depth", "intensity", "total")
STAMPS = ("end", "start")


def rain_from_values(times: Floats, values: Floats, kind: str, stamp: str) -> Rain:
    """Rain from elapsed seconds and values in mm or mm/h. The intervals may be uneven."""
    check_options(kind, stamp)
    times, values = np.asarray(times, dtype=float), np.asarray(values, dtype=float)
    if times.ndim != 1 or not len(times) or times.shape != values.shape:
        raise InputError("rain needs at least one time, and one value for each time.")
    if not np.isfinite(times).all() or not np.isfinite(values).all():
        raise InputError("a time or value of the rain is missing or infinite. Fill it in.")
    if len(late := np.flatnonzero(np.diff(times) <= 0)):
        hours = times[late[0] : late[0] + 2] / 3600
        raise InputError(f"the times must rise, but {hours[1]:g} h follows {hours[0]:g} h.")
    problems = islice(impossible_values(values, kind, "Correct it."), MAX_FAULTS)
    if faults := [f"at {times[row] / 3600:g} h, {message}" for row, message in problems]:
        raise InputError(*faults)
    if kind == "total":
        return rain_from_totals(times, values, counts_from_zero=times[0] > 0)
    return rain_in_intervals(interval_edges(times, stamp, elapsed=True), values, kind)


def check_options(kind: str, stamp: str) -> None:
    for option, value, choices in (("kind", kind, KINDS), ("stamp", stamp, STAMPS)):
        if value not in choices:
            raise InputError(f'rain has no {option} "{value}". {suggest(value, choices)}')


def impossible_values(values: Floats, kind: str, remedy: str) -> Iterator[tuple[int, str]]:
    """The position of each negative value or falling total, and what to say about it."""
    falls = np.diff(values, prepend=values[:1]) < 0 if kind == "total" else False
    for row in np.flatnonzero((values < 0) | falls).tolist():
        value, before = (round(float(values[n]), 6) for n in (row, row - 1))
        if value < 0:
            yield row, f"the rain is negative ({value:g}). {remedy}"
        else:
            yield row, f"the running total falls from {before} to {value} mm. {remedy}"


def interval_edges(times: Floats, stamp: str, *, elapsed: bool) -> Floats:
    """The bounds of each row's interval. The one left open is as long as its neighbour."""
    if len(times) == 1:
        if elapsed and stamp == "end" and times[0] > 0:
            return np.array([0.0, times[0]])
        raise InputError(
            "one row does not show how long the rain lasts. Add a row of 0 where it "
            f"{'starts' if stamp == 'end' else 'ends'}."
        )
    if stamp == "start":
        return np.append(times, 2 * times[-1] - times[-2])
    first = 2 * times[0] - times[1]
    # Elapsed time begins at zero: rain put before that would be lost to the run.
    return np.concatenate([[max(first, 0.0) if elapsed and times[0] > 0 else first], times])


def rain_in_intervals(edges: Floats, values: Floats, kind: str) -> Rain:
    depths = values * np.diff(edges) / 3600 if kind == "intensity" else values
    if len(depths) > 1 and depths[0] == 0 and edges[1] <= 0:  # A zero row only marks the start.
        edges, depths = edges[1:], depths[1:]
    return Rain(edges, np.concatenate([[0.0], np.cumsum(depths)]))


def rain_from_totals(times: Floats, totals: Floats, *, counts_from_zero: bool) -> Rain:
    """The first total is rain if the count began at zero, and otherwise the gauge's reading."""
    if counts_from_zero and totals[0] > 0:
        return Rain(interval_edges(times, "end", elapsed=True), np.concatenate([[0.0], totals]))
    if len(times) == 1:
        raise InputError("one running total does not show any rain. Add a later one.")
    return Rain(times, totals - totals[0])


def regular_step(times: Floats) -> float | None:
    """The step that most rows keep, allowing for rounded times; None for an uneven record."""
    steps = np.diff(times)
    if not len(steps):
        return None
    middle = float(np.quantile(steps, 0.5, method="lower"))
    is_kept: NDArray[np.bool_] = np.abs(steps - middle) <= 0.1 * middle
    return middle if is_kept.mean() > 0.5 else None
