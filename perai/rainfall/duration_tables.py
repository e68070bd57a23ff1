"""Annual maxima of several durations, from a raw record or from a table that lists them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from perai.rainfall.maxima import annual_extremes
from perai.rainfall.screening import beyond_tail, greatest_rain
from perai.records.errors import Fault, InputError
from perai.records.gauge_record import GaugeRecord, ReadOptions
from perai.records.labels import dimension_of, split_scale
from perai.records.series import Floats
from perai.records.tables import Table
from perai.records.units import parse_quantity

_USUAL_MINUTES = (5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 4320, 5760, 7200)
_HEADING = re.compile(
    r"(?:^|\D)(\d+(?:\.\d+)?)[ _-]?(minutes?|min|hours?|hr?|days?|d)(?![a-z])", re.IGNORECASE
)


@dataclass(frozen=True)
class DurationMaxima:
    """Depths in mm, by duration in hours."""

    depths: dict[float, Floats]
    warnings: list[str] = field(default_factory=list)
    notes: tuple[str, ...] = ()


def _without_false_values(record: GaugeRecord, hours: float) -> tuple[GaugeRecord, list[str]]:
    """One false hour would bend every curve, so what the record check rejects is left out."""
    is_false = beyond_tail(record.values, "rain", hours) | (record.values > greatest_rain(hours))
    if not is_false.any():
        return record, []
    lines = ", ".join(map(str, record.lines[is_false][:10]))
    warning = (
        f"{is_false.sum()} implausible values, of up to {record.values[is_false].max():g} mm, "
        "are taken as "
        f"missing (line {lines}). "
        "Correct them, or if they are real give keep_suspect (--keep-suspect)."
    )
    return replace(record, values=np.where(is_false, np.nan, record.values)), [warning]


def from_record(
    record: GaugeRecord,
    durations: Sequence[float] | None,
    year_start: int = 1,
    completeness: float = 0.9,
    keep_suspect: bool = False,
) -> DurationMaxima:
    """`durations` are in seconds; by default, the usual ones that the record's step allows."""
    if not isinstance(record.step, float | int):
        message = (
            "curves need rain at a regular step of a day or less, or a table of maxima by duration."
        )
        raise InputError(Fault(message, record.file))
    step = record.step
    record, warnings = (
        (record, []) if keep_suspect else _without_false_values(record, record.step / 3600)
    )
    usual = [60.0 * minutes for minutes in _USUAL_MINUTES if (60 * minutes) % step == 0]
    durations = durations or (usual if step >= 86400 else usual[:-2])
    found = {
        d / 3600: annual_extremes(record, d, year_start=year_start, completeness=completeness)
        for d in sorted(durations)
    }
    left_out = next(iter(found.values())).left_out if found else {}
    warnings += [f"{year} is left out: {reason}." for year, reason in left_out.items()]
    return DurationMaxima(
        {hours: extremes.values for hours, extremes in found.items()}, warnings, record.notes
    )


def lists_durations(table: Table) -> bool:
    return (
        table.find("duration") is not None
        or sum(bool(_HEADING.search(n)) for n in table.names) >= 3
    )


def from_table(table: Table, duration_unit: str | None, options: ReadOptions) -> DurationMaxima:
    """Rows of a duration and an intensity or depth; or a column of depths for each duration."""
    column = table.find("duration")
    if column is None:
        headed = [(index, _HEADING.search(name)) for index, name in enumerate(table.names)]
        hours = {
            index: parse_quantity(f"{match[1]} {match[2]}", "h") for index, match in headed if match
        }
        by_duration = {
            d: _depths(table, index, d, "/h" in table.names[index], options)
            for index, d in hours.items()
        }
    else:
        if not (duration_unit or table.labels[column].has_duration_unit):
            message = (
                "the durations have no unit. "
                "Name the column like duration_h, or give duration_unit (--duration-unit)."
            )
            raise InputError(Fault(message, table.file))
        durations = table.numbers(column, "h", given_unit=duration_unit)
        table.refuse(
            (row, "a duration must be above 0. Correct it.")
            for row in np.flatnonzero(durations <= 0)
        )
        values = table.require("intensity", "depth", "rain", "rainfall")
        depths = _depths(table, values, durations, values == table.find("intensity"), options)
        by_duration = {float(d): depths[durations == d] for d in np.unique(durations)[:200]}
    maxima = {hours: each[~np.isnan(each)] for hours, each in sorted(by_duration.items())}
    if options.kind is None:
        _refuse_falling(table, maxima)
    return DurationMaxima(maxima)


def _refuse_falling(table: Table, maxima: dict[float, Floats]) -> None:
    """A longer time holds all the rain of a shorter one, so only intensities can fall."""
    middles = [(hours, np.median(each)) for hours, each in maxima.items() if len(each)]
    if middles and middles[-1][1] < middles[0][1]:
        (short, high), (long, low) = middles[0], middles[-1]
        message = (
            f"read as depths, the values fall from about {high:.3g} mm in {short:g} h to "
            f"{low:.3g} mm in {long:g} h, as only intensities do. Give --kind intensity "
            '(kind = "intensity" in a case), with --unit if they are not in mm/h.'
        )
        raise InputError(Fault(message, table.file))


def _depths(
    table: Table, column: int, hours: float | Floats, is_intensity: bool, options: ReadOptions
) -> Floats:
    unit = split_scale(options.unit or table.stated_unit(column) or "")[1]
    is_intensity |= dimension_of(unit) == dimension_of("mm/h")
    is_intensity = options.kind == "intensity" if options.kind else is_intensity
    values = table.numbers(
        column,
        "mm/h" if is_intensity else "mm",
        given_unit=options.unit,
        allow_missing=True,
        missing=options.missing,
    )
    table.refuse(
        (row, f"{values[row]:g} is negative. Correct it, or leave it blank.")
        for row in np.flatnonzero(values < 0)
    )
    return values * hours if is_intensity else values
