"""A gauge's depths, intensities or running totals, as the depth of each interval."""

from dataclasses import replace

import numpy as np

from perai.records.errors import Fault, InputError
from perai.records.readings import Readings
from perai.records.series import Floats, Integers
from perai.records.steps import Step, positions
from perai.records.timelines import Timeline

ASK_FOR_KIND = (
    "the values hardly ever fall, as in a running total. Give --kind total or --kind depth "
    '(kind = "total" or "depth" in a case).'
)


def looks_like_totals(readings: Readings, step: Step) -> bool:
    if readings.kind != "depth" or readings.timeline is None or isinstance(step, str):
        return False
    return hardly_falls(readings.values)


def hardly_falls(values: Floats) -> bool:
    changes = np.diff(values[~np.isnan(values)])
    return bool(np.count_nonzero(changes > 0) >= 12 + 10 * np.count_nonzero(changes < 0))


def as_depths(readings: Readings, step: Step, stamp: str | None) -> Readings:
    """Rain in mm, with each time moved to the start of its interval."""
    timeline = readings.timeline
    if readings.kind == "intensity" and (timeline is None or isinstance(step, str)):
        message = (
            "an intensity gives no depth without the length of its interval. Add the times, or "
            "give depths."
        )
        raise InputError(Fault(message, readings.file))
    if timeline is None:
        if readings.kind == "total":
            raise InputError(Fault("running totals need their times. Add them.", readings.file))
        return readings
    notes = []
    seconds, values = timeline.seconds, readings.values
    marks_end = timeline.period is None and (stamp != "start" or readings.kind == "total")
    lengths = step if isinstance(step, float) else _uneven_lengths(seconds, marks_end)
    if readings.kind == "intensity":
        values = values * (lengths / 3600)
        notes.append("Each intensity is turned into the depth of its interval.")
    if marks_end:
        seconds = seconds - np.asarray(lengths, dtype=np.int64)
    if timeline.period is None and readings.kind != "total":
        other = "" if stamp else "; --stamp start says otherwise"
        notes.append(f"Each time marks the {stamp or 'end'} of its interval{other}.")
    elif timeline.period and stamp == "end":
        notes.append(f"A date with no time means that whole {timeline.period}, whatever --stamp.")
    timeline = replace(timeline, seconds=seconds)
    readings = replace(
        readings, timeline=timeline, values=values, unit="mm", notes=(*readings.notes, *notes)
    )
    return _differences(readings, timeline, step) if readings.kind == "total" else readings


def _uneven_lengths(seconds: Integers, marks_end: bool) -> Integers:
    """The interval that is left open is as long as its neighbour."""
    gaps = np.abs(np.diff(seconds))
    if not len(gaps):
        return np.zeros(1, dtype=np.int64)
    return np.append(gaps[0], gaps) if marks_end else np.append(gaps, gaps[-1])


def _differences(readings: Readings, timeline: Timeline, step: Step) -> Readings:
    """The first total is the gauge's reading. Rain across a gap cannot be given a time."""
    if len(readings.values) < 2:
        message = "one running total does not show any rain. Add a later one."
        raise InputError(Fault(message, readings.file))
    order = np.argsort(timeline.seconds, kind="stable")
    known = order[~np.isnan(readings.values[order])]
    rises = np.round(np.diff(readings.values[known]), 9)
    places = np.arange(len(order)) if step is None else positions(timeline.seconds[order], step)[0]
    spans_gap = (np.diff(places[~np.isnan(readings.values[order])]) > 1) & (rises >= 0)
    depths = np.full(len(order), np.nan)
    depths[known[1:]] = np.where(spans_gap, np.nan, rises)
    notes = ["The values are running totals, and their differences are the rain."]
    if lost := rises[spans_gap].sum():
        notes.append(f"{lost:g} mm fell during gaps in the totals, which count as missing.")
    kept = np.arange(len(order)) != order[0]
    return replace(
        readings,
        timeline=replace(timeline, seconds=timeline.seconds[kept]),
        values=depths[kept],
        lines=readings.lines[kept],
        notes=(*readings.notes, *notes),
    )
