"""A catchment's rain, flow and evaporation, read and laid on one clock in mm per step."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from perai.records.dates import DAY
from perai.records.errors import Fault, InputError
from perai.records.gauge_record import GaugeRecord, ReadOptions, Stamps
from perai.records.gauges import read_gauges, read_record
from perai.records.labels import dimension_of, parse_label, split_scale
from perai.records.series import Floats, Integers
from perai.records.steps import describe_step, describe_time
from perai.records.units import conversion_factor, parse_quantity

MOST_STEPS = 500_000
_NAMES = {
    "rain": re.compile(r"rain|precip|prcp|^p$"),
    "flow": re.compile(r"flow|discharge|runoff|^q(obs)?$"),
    "pet": re.compile(r"^pet|pet$|evap|^et[0op]?$"),
}


@dataclass(frozen=True)
class PairOptions:
    """`rain`, `flow` and `pet` name columns. `area` is text with a unit, such as "129 km2"."""

    rain: str | None = None
    flow: str | None = None
    pet: str | None = None
    flow_file: Path | None = None
    area: str | None = None
    flow_unit: str | None = None
    reading: ReadOptions = field(default_factory=ReadOptions)
    """How the files are read. Its `unit` and `kind` are those of the rain."""


@dataclass(frozen=True)
class RunoffRecord:
    """Depths in mm per step, NaN in gaps. `times` start the steps; `step` is in s, `area` in m².

    A record that is not `dated` had elapsed time, which is counted from 2000-01-01.
    """

    file: str
    times: Stamps
    step: float
    rain: Floats
    flow: Floats
    pet: Floats | None
    area: float | None
    notes: tuple[str, ...] = ()
    dated: bool = True

    @property
    def months(self) -> Integers:
        """1 to 12 for each step."""
        return self.times.astype("M8[M]").astype(np.int64) % 12 + 1


_NO_OPTIONS = PairOptions()


def parse_area(text: str | None) -> float | None:
    """In m²."""
    if text is None:
        return None
    try:
        area = parse_quantity(text, "m2", example_unit="km2")
    except InputError as error:
        raise InputError(f"--area: {error}") from None
    if area < 1:
        raise InputError(f'--area {text}: give an area of at least 1 m², such as "129 km2".')
    return area


def read_rain(path: Path, options: PairOptions = _NO_OPTIONS) -> RunoffRecord:
    """Rain, and evaporation if the file has it. The flow is all NaN."""
    return _read_rain(path, options, _headings(path, options))


def read_pair(path: Path, options: PairOptions = _NO_OPTIONS) -> RunoffRecord:
    """The flow is laid on the rain's steps, so rain from before it can warm a model up."""
    headings = _headings(path, options)
    record = _read_rain(path, options, headings)
    column = options.flow
    if options.flow_file is not None:
        column = column or _flow_column(options.flow_file, options)
    elif not (column := column or _named("flow", headings, path)):
        raise _no_column("flow", headings, path, ", or give --flow-file")
    reading = beside(record, options, column, options.flow_unit)
    gauge = read_record(options.flow_file or path, reading, "any")
    flow = laid_on(record, gauge, "flow") * flow_factor(gauge, record)
    if not (np.isfinite(flow) & np.isfinite(record.rain)).any():
        raise InputError(
            Fault(
                f"the rain ({_span(record.times, record.step)}) and the flow "
                f"({_span(_times(gauge), record.step)}) do not overlap: no step has both. "
                "Give records of the same period.",
                gauge.file,
            )
        )
    return replace(record, flow=flow, notes=tuple(dict.fromkeys((*record.notes, *gauge.notes))))


def _headings(path: Path, options: PairOptions) -> list[str]:
    reading = replace(options.reading, column=None, unit=None, kind=None)
    return [gauge.name for gauge in read_gauges(path, reading, "any")]


def _named(what: str, headings: list[str], path: Path) -> str | None:
    found = [name for name in headings if _NAMES[what].search(parse_label(name).stem)]
    if len(found) > 1:
        choices = ", ".join(f'"{name[:40]}"' for name in found[:8])
        message = f"several columns could be the {what}: {choices}. Choose one with --{what}."
        raise InputError(Fault(message, str(path)))
    return found[0] if found else None


def _no_column(what: str, headings: list[str], path: Path, more: str = "") -> InputError:
    choices = ", ".join(f'"{name[:40]}"' for name in headings[:12])
    message = f"no column is named as {what}; there are {choices}. Name one with --{what}{more}."
    return InputError(Fault(message, str(path)))


def _flow_column(path: Path, options: PairOptions) -> str:
    headings = _headings(path, options)
    if len(headings) == 1:
        return headings[0]
    if column := _named("flow", headings, path):
        return column
    raise _no_column("flow", headings, path)


def _read_rain(path: Path, options: PairOptions, headings: list[str]) -> RunoffRecord:
    area = parse_area(options.area)
    column = options.rain or _named("rain", headings, path)
    if column is None and (len(headings) > 1 or _named("flow", headings, path)):
        raise _no_column("rain", headings, path)
    rain = read_record(path, replace(options.reading, column=column))
    times = _times(rain)
    if not isinstance(rain.step, float) or rain.step > DAY:
        message = "runoff needs rain at a regular step of a day or less. Give daily or hourly rain."
        raise InputError(Fault(message, rain.file))
    if len(times) > MOST_STEPS:
        message = f"there are over {MOST_STEPS:,} steps. Shorten the record, or lengthen its step."
        raise InputError(Fault(message, rain.file))
    dated = not any("elapsed time" in note for note in rain.notes)
    no_flow = np.full(len(times), np.nan)
    record = RunoffRecord(
        rain.file, times, rain.step, rain.values, no_flow, None, area, rain.notes, dated
    )
    if not (column := options.pet or _named("pet", headings, path)):
        return record
    pet = read_record(path, beside(record, options, column, None), "any")
    factor = _depth_factor(pet.unit or "mm", record.step)
    if factor is None:
        message = f'evaporation in "{pet.unit}" is not a depth. Give it in mm or mm/day.'
        raise InputError(Fault(message, pet.file))
    notes = (*record.notes, pet.notes[0])
    if ((pet.values < 0) & (pet.values * factor > -1)).any():
        notes += ("Slightly negative evaporation, which is dew, counts as 0.",)
        pet = replace(
            pet, values=np.where(pet.values * factor > -1, pet.values.clip(0), pet.values)
        )
    return replace(record, pet=laid_on(record, pet, "evaporation") * factor, notes=notes)


def beside(rain: RunoffRecord, options: PairOptions, column: str, unit: str | None) -> ReadOptions:
    """Options under which a row's time means the same interval as it does for the rain."""
    is_whole_days = rain.step == DAY and rain.times[0] == rain.times[0].astype("M8[D]")
    stamp = options.reading.stamp or (None if is_whole_days else "end")
    return replace(options.reading, column=column, unit=unit, kind=None, stamp=stamp)


def _times(gauge: GaugeRecord) -> Stamps:
    if gauge.times is None:
        message = 'the rows have no times. Add a column of dates, or of elapsed time ("time_h").'
        raise InputError(Fault(message, gauge.file))
    return gauge.times


def _span(times: Stamps, step: float) -> str:
    return " to ".join(describe_time(int(t.astype(np.int64)), step) for t in times[[0, -1]])


def laid_on(rain: RunoffRecord, gauge: GaugeRecord, what: str) -> Floats:
    times = _times(gauge)
    if gauge.step != rain.step:
        own = "uneven times" if gauge.step is None else f"a value every {describe_step(gauge.step)}"
        message = (
            f"the {what} has {own}, but the rain has one every {describe_step(rain.step)}. "
            "Give both at the same step."
        )
        raise InputError(Fault(message, gauge.file))
    if len(negative := np.flatnonzero(gauge.values < 0)):
        message = (
            f"the {what} is negative ({gauge.values[negative[0]]:g}). Correct it, or if it means "
            "missing give that number to --missing."
        )
        raise InputError(Fault(message, gauge.file, int(gauge.lines[negative[0]])))
    places, rest = np.divmod((times - rain.times[0]).astype(np.int64), int(rain.step))
    if rest.any():
        message = f"the {what}'s steps begin at other times than the rain's. Align the two records."
        raise InputError(Fault(message, gauge.file))
    inside = (places >= 0) & (places < len(rain.times))
    values = np.full(len(rain.times), np.nan)
    values[places[inside]] = gauge.values[inside]
    return values


def _depth_factor(unit: str, step: float) -> float | None:
    if dimension_of(unit) == dimension_of("mm"):
        return conversion_factor(unit, "mm")
    if dimension_of(unit) == dimension_of("mm/s"):
        return conversion_factor(unit, "mm/s") * step
    return None


def flow_factor(gauge: GaugeRecord, rain: RunoffRecord) -> float:
    """From the gauge's unit to mm per step."""
    unit = split_scale(gauge.unit.replace("³", "3"))[1]
    if (factor := _depth_factor(unit, rain.step)) is not None:
        return factor
    if dimension_of(unit) != dimension_of("m3/s"):
        given = f'is in "{unit[:40]}", which is not a flow' if unit else "has no unit"
        message = f"the flow {given}. Give --flow-unit mm, m3/s or cfs."
        raise InputError(Fault(message, gauge.file))
    if rain.area is None:
        message = (
            f'flow in {gauge.unit} needs the catchment\'s area. Give it, as in --area "129 km2".'
        )
        raise InputError(Fault(message, gauge.file))
    return conversion_factor(unit, "m3/s") * rain.step / rain.area * 1000
