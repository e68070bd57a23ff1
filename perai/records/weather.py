"""A table of daily or monthly weather, found by its headings, in °C, kPa, MJ/m², % and m/s."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from perai.records.calendars import read_months
from perai.records.gauge_record import ReadOptions, Stamps
from perai.records.labels import parse_label, squash
from perai.records.series import Floats
from perai.records.tables import Table, read_table
from perai.records.timelines import read_timeline


class _Variable(NamedTuple):
    """`units` gives, for how a heading may end, the factor and the offset to perai's unit."""

    heading: str
    units: dict[str, tuple[float, float]]
    least: float
    most: float


class _Heading(NamedTuple):
    name: str
    unit: str
    height: float | None


_DEGREES = {"|c|degc|celsius": (1.0, 0.0), "f|degf": (5 / 9, -160 / 9), "k": (1.0, -273.15)}
_PERCENT = {"|pct|percent": (1.0, 0.0)}
_SPEEDS = {
    "|ms|ms1|mps": 1,
    "kmh|kph": 1 / 3.6,
    "kmd|kmday": 1 / 86.4,
    "mph": 0.44704,
    "kn|kt|knots": 0.51444,
}
_RADIATION = {
    "|mj|mjm2|mjm2d|mjm2day": 1,
    "wm2": 0.0864,
    "jcm2": 0.01,
    "ly|langley": 0.04184,
    "kwhm2": 3.6,
}
_VARIABLES = {
    "tmin": _Variable("t(?:emp(?:erature)?)?min|mint(?:emp(?:erature)?)?", _DEGREES, -90, 60),
    "tmax": _Variable("t(?:emp(?:erature)?)?max|maxt(?:emp(?:erature)?)?", _DEGREES, -90, 60),
    "tdew": _Variable("tdew|dewpoint", _DEGREES, -90, 40),
    "rhmin": _Variable("rhmin|minrh|humiditymin|minhumidity", _PERCENT, 0, 100),
    "rhmax": _Variable("rhmax|maxrh|humiditymax|maxhumidity", _PERCENT, 0, 105),
    "rh": _Variable("rh(?:mean)?|(?:relative)?humidity", _PERCENT, 0, 105),
    "ea": _Variable("ea|vapou?rpressure", {"|kpa": (1, 0), "hpa|mb": (0.1, 0)}, 0, 8),
    "wind": _Variable(
        r"(?:wind(?:speed)?|u)(?:24|(\d+)m|(2|10))?", {u: (f, 0) for u, f in _SPEEDS.items()}, 0, 45
    ),
    "rs": _Variable(
        "rs|(?:solar)?radiation|solar", {u: (f, 0) for u, f in _RADIATION.items()}, 0, 50
    ),
    "sunshine": _Variable("sun(?:shine)?", {"|h|hr|hours": (1, 0)}, 0, 24),
    "pan": _Variable(
        "e?pan(?:evaporation)?", {"|mm|mmd|mmday": (1, 0), "in|ind": (25.4, 0)}, 0, 50
    ),
}


@dataclass(frozen=True)
class WeatherRecord:
    """Monthly means stand on the 15th. `wind_height` is in m, if the heading gives one."""

    days: Stamps
    values: dict[str, Floats]
    is_monthly: bool
    wind_height: float | None
    unused: list[str]


def _days(table: Table, day_first: bool | None) -> tuple[Stamps, bool]:
    month = table.find("month")
    if month is not None and len(table) <= 12 and table.find("year", "day", "date") is None:
        months = read_months(table, month).astype(int) - 1
        return (np.datetime64("2001-01") + months).astype("M8[D]") + 14, True
    timeline = read_timeline(table, day_first)
    if timeline is None or timeline.period == "year":
        raise table.header_error("there is no column of dates. Add one, or twelve rows by month.")
    days = timeline.seconds.astype("M8[s]").astype("M8[D]")
    return (days + 14, True) if timeline.period == "month" else (days, False)


def _key(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", squash(text.replace("º", "")))


def _recognise(heading: str) -> _Heading | None:
    for name, variable in _VARIABLES.items():
        pattern = f"(?:{variable.heading})(?P<unit>{'|'.join(variable.units)})"
        if match := re.fullmatch(pattern, _key(heading)):
            height = name == "wind" and (match[1] or match[2])
            return _Heading(name, match["unit"], float(height) if height else None)
    return None


def _scaling(table: Table, column: int, heading: _Heading) -> tuple[float, float]:
    """The factor and offset of the unit in the heading, or else in the row below it."""
    label, unit = table.labels[column], heading.unit
    if not unit and label.unit and label.unit != parse_label(label.text).unit:
        unit = _key(label.unit)
    for spellings, scaling in _VARIABLES[heading.name].units.items():
        if unit in spellings.split("|"):
            return scaling
    raise table.header_error(
        f'{label.text}: "{label.unit}" is not a unit that perai knows for {heading.name}. '
        "Correct it, or convert the column."
    )


def read_weather(path: Path, options: ReadOptions) -> WeatherRecord:
    table = read_table(path, options.sheet)
    days, is_monthly = _days(table, options.day_first)
    order = np.argsort(days, kind="stable")
    repeats = order[1:][np.diff(days[order]) == 0]
    table.refuse((row, f"{days[row]} comes twice. Give one row a day.") for row in repeats)
    values, height, unused = dict[str, Floats](), None, []
    numeric = table.value_columns()
    for column, heading in enumerate(table.names):
        found = _recognise(heading)
        if found is None:
            unused += [heading] if column in numeric else []
            continue
        if found.name in values:
            raise table.header_error(f"two columns hold {found.name}. Rename or remove one.")
        factor, offset = _scaling(table, column, found)
        numbers = table.numbers(column, allow_missing=True, missing=options.missing)
        values[found.name], height = factor * numbers + offset, found.height or height
        _check_range(table, column, values[found.name], _VARIABLES[found.name])
    if values.keys() >= {"tmin", "tmax"}:
        wrong = np.flatnonzero(values["tmin"] > values["tmax"])
        table.refuse((row, "tmin is above tmax. Correct them.") for row in wrong)
    return WeatherRecord(
        days[order], {k: v[order] for k, v in values.items()}, is_monthly, height, unused
    )


def _check_range(table: Table, column: int, values: Floats, variable: _Variable) -> None:
    if variable.units is _PERCENT and 0 < np.nanmax(values, initial=0) <= 1:
        raise table.header_error(
            f"{table.names[column]} is never above 1. Give it in %, as 65 and not 0.65."
        )
    table.refuse(
        (
            row,
            f"{table.names[column]}: {table.cell(int(row), column)} "
            "cannot be. End the heading with "
            "its unit, or give a code for no value with --missing.",
        )
        for row in np.flatnonzero((values < variable.least) | (values > variable.most))
    )
