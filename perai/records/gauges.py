"""The one way from a gauge's file to its record, whatever the format."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from perai.records.cells import MAX_FAULTS
from perai.records.depths import ASK_FOR_KIND, as_depths, looks_like_totals
from perai.records.errors import Fault, InputError
from perai.records.gauge_record import GaugeRecord, Quantity, ReadOptions
from perai.records.loading import load_columns
from perai.records.rain import impossible_values
from perai.records.readings import Readings, refuse_empty
from perai.records.steps import (
    MAX_STEPS,
    Step,
    describe_step,
    describe_time,
    every_step,
    positions,
    usual_step,
)
from perai.records.timelines import Timeline

__all__ = ["read_gauges", "read_record"]

_NO_OPTIONS = ReadOptions()
_ROWS_OF_ANOTHER_STEP = 20


def read_record(
    path: Path, options: ReadOptions = _NO_OPTIONS, quantity: Quantity = "rain"
) -> GaugeRecord:
    """One column in order of time, on its regular step if it has one, with NaN in every hole."""
    (readings,), options = load_columns(path, options, quantity, every=False)
    refuse_empty(readings)
    step = None
    if readings.timeline is not None:
        readings = _in_order(readings, readings.timeline)
        step = _kept_step(readings)
    if readings.kind:
        _refuse_impossible(readings)
        if options.kind is None and looks_like_totals(readings, step):
            raise InputError(Fault(ASK_FOR_KIND, readings.file))
    readings = _from_starts(readings, step, options, quantity)
    if readings.timeline is not None and step is not None:
        readings = _on_every_step(readings, readings.timeline, step)
    return _record(readings, step)


def read_gauges(
    path: Path, options: ReadOptions = _NO_OPTIONS, quantity: Quantity = "rain"
) -> list[GaugeRecord]:
    """Every column of values, row by row, with its duplicates, negative values and holes."""
    columns, options = load_columns(path, options, quantity, every=True)
    timeline = columns[0].timeline
    step = None if timeline is None else usual_step(timeline)
    records = []
    for readings in columns:
        if options.kind is None and looks_like_totals(readings, step):
            readings = replace(readings, notes=(*readings.notes, f"Note that {ASK_FOR_KIND}"))
        records.append(_record(_from_starts(readings, step, options, quantity), step))
    return records


def _refuse(readings: Readings, problems: Iterable[tuple[int, str]]) -> None:
    faults = [readings.fault(*problem) for problem in islice(problems, MAX_FAULTS + 1)]
    if len(faults) > MAX_FAULTS:
        faults[-1] = Fault("there are more faults like these further down.", readings.file)
    if faults:
        raise InputError(*faults)


def _in_order(readings: Readings, timeline: Timeline) -> Readings:
    seconds = timeline.seconds
    if len(late := np.flatnonzero(seconds[1:] < seconds[:-1])):
        order = np.argsort(seconds, kind="stable")
        note = f"The rows are sorted by time; line {readings.lines[late[0] + 1]} is out of order."
        seconds = seconds[order]
        readings = replace(
            readings,
            timeline=replace(timeline, seconds=seconds),
            values=readings.values[order],
            lines=readings.lines[order],
            notes=(*readings.notes, note),
        )
    what, remedy = timeline.period or "time", "Correct or remove one of the rows"
    remedy += "." if timeline.period else ", or add UTC offsets if the clocks changed."
    _refuse(
        readings,
        (
            (row + 1, f"the {what} repeats that of line {readings.lines[row]}. {remedy}")
            for row in np.flatnonzero(seconds[1:] == seconds[:-1]).tolist()
        ),
    )
    return readings


def _kept_step(readings: Readings) -> Step:
    """The usual step, if every row keeps it. A stray depth has no interval to belong to."""
    timeline = readings.timeline
    if timeline is None or (step := usual_step(timeline)) is None:
        return None
    places, strays = positions(timeline.seconds, step)
    strays[1:] |= places[1:] == places[:-1]
    if readings.kind in ("depth", "intensity"):
        message = (
            f"the record has a row every {describe_step(step)} from line {readings.lines[0]}, but "
            "this time falls between them. Correct it, or split the file where the step changes."
        )
        _refuse(readings, ((row, message) for row in np.flatnonzero(strays).tolist()))
        _refuse_coarser_part(readings, places, step)
    return None if strays.any() else step


def _refuse_coarser_part(readings: Readings, places: np.ndarray, step: float | str) -> None:
    """Hourly rows in a 5-minute record would each pass for an hour's rain in 5 minutes."""
    gaps = np.diff(places)
    starts = np.flatnonzero(np.diff(gaps, prepend=0))
    is_coarser = (gaps[starts] > 1) & (np.diff(starts, append=len(gaps)) >= _ROWS_OF_ANOTHER_STEP)
    for row in starts[is_coarser][:1].tolist():
        message = (
            f"the usual step is {describe_step(step)}, but from here the rows are {gaps[row]} "
            "times as "
            "far apart. Split the file where the step changes."
        )
        raise InputError(readings.fault(row, message))


def _refuse_impossible(readings: Readings) -> None:
    values = readings.values
    # A total is compared with the last one that is known.
    rows = np.flatnonzero(~np.isnan(values) if readings.kind == "total" else values < 0)

    def remedy(value: float) -> str:
        if value >= 0:
            return "Correct it, or mark it missing."
        code = f"{value / readings.factor:g}"
        return (
            f"Correct it, or if it means missing give --missing {code} "
            f"(missing = [{code}] in a case)."
        )

    problems = impossible_values(values[rows], readings.kind or "depth", "")
    _refuse(readings, ((int(rows[n]), text + remedy(values[rows[n]])) for n, text in problems))


def _from_starts(
    readings: Readings, step: Step, options: ReadOptions, quantity: Quantity
) -> Readings:
    if readings.kind:
        return as_depths(readings, step, options.stamp)
    timeline = readings.timeline
    is_mean = options.stamp == "end" and quantity != "level"
    if is_mean and timeline and timeline.period is None and isinstance(step, float):
        return replace(readings, timeline=replace(timeline, seconds=timeline.seconds - int(step)))
    return readings


def _on_every_step(readings: Readings, timeline: Timeline, step: float | str) -> Readings:
    places = positions(timeline.seconds, step)[0]
    count = int(places[-1]) + 1
    if count > MAX_STEPS:
        row = int(np.diff(places).argmax()) + 1
        message = (
            f"the gap before this row takes the record past the limit of {MAX_STEPS:,} steps of "
            f"{describe_step(step)}. Correct the time, or split the file."
        )
        raise InputError(readings.fault(row, message))
    timeline = replace(timeline, seconds=every_step(int(timeline.seconds[0]), count, step))
    if count == len(places):
        return replace(readings, timeline=timeline)
    values, lines = np.full(count, np.nan), np.zeros(count, dtype=np.int64)
    values[places], lines[places] = readings.values, readings.lines
    return replace(readings, timeline=timeline, values=values, lines=lines)


def _record(readings: Readings, step: Step) -> GaugeRecord:
    timeline, values = readings.timeline, readings.values
    unit = readings.unit.replace("m3", "m³")
    summary = f'Read "{readings.name[:80]}" from {Path(readings.file).name}: {len(values):,} '
    summary += ("value" if len(values) == 1 else "values") + (f" in {unit}" if unit else "")
    if timeline is None:
        summary += ", with no dates"
    else:
        span = (timeline.seconds.min(), timeline.seconds.max())
        first, last = (describe_time(seconds, step) for seconds in span)
        spacing = "at uneven times" if step is None else f"one every {describe_step(step)}"
        summary += f", {spacing} from {first} to {last}"
    missing = np.count_nonzero(np.isnan(values))
    summary += f", {missing:,} of them missing." if missing else "."
    return GaugeRecord(
        file=readings.file,
        name=readings.name,
        times=None if timeline is None else timeline.seconds.view("M8[s]"),
        values=values,
        lines=readings.lines,
        unit=unit,
        step=step,
        utc_offset=None if timeline is None else timeline.utc_offset,
        notes=(summary, *(timeline.notes if timeline else ()), *readings.notes),
        factor=_factor(readings, step),
    )


def _factor(readings: Readings, step: Step) -> float | None:
    if readings.kind == "intensity":
        return readings.factor * step / 3600 if isinstance(step, float) else None
    return None if readings.kind == "total" else readings.factor
