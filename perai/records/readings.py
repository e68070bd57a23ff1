"""The columns of a gauge's table as numbers in a known unit, before their times are judged."""

import re
from dataclasses import dataclass

import numpy as np

from perai.records.cells import TRACE, quoted
from perai.records.errors import Fault, InputError
from perai.records.gauge_record import Quantity, ReadOptions
from perai.records.labels import dimension_of, split_scale
from perai.records.series import Floats, Integers
from perai.records.tables import Table
from perai.records.timelines import Timeline

_UNITS = {"rain": "mm", "flow": "m3/s", "level": "m", "any": ""}
_NAMES = {
    "rain": re.compile(r"rain|precip|prcp"),
    "flow": re.compile(r"flow|discharge"),
    "level": re.compile(r"level|stage"),
}
_NOT_RAIN = {
    "flow": re.compile(r"(?<![a-z])(stream|in|out)?(flow|discharge)s?(?![a-z])", re.I),
    "level": re.compile(r"(?<![a-z])(water)?(level|stage|elevation|tide)s?(?![a-z])", re.I),
}
_RUNNING_TOTAL = re.compile(r"cumul|running|^cum|cum$")


@dataclass(frozen=True)
class Readings:
    """One column in the file's order. `kind` is None for anything but rain.

    `factor` is what the numbers as written were multiplied by.
    """

    file: str
    name: str
    timeline: Timeline | None
    values: Floats
    lines: Integers
    unit: str
    kind: str | None
    notes: tuple[str, ...]
    factor: float

    def fault(self, row: int, message: str) -> Fault:
        return Fault(message, self.file, int(self.lines[row]))


def choose_columns(
    table: Table, options: ReadOptions, quantity: Quantity, *, every: bool
) -> list[int]:
    """The column that is named, or else the one, or `every` one, that can hold the quantity."""
    columns = _candidates(table, options, quantity, every)
    if quantity == "rain" and not (options.is_rain or options.kind):
        refuse_other_than_rain(table, columns)
    return columns


def refuse_other_than_rain(table: Table, columns: list[int]) -> None:
    """A level in metres would otherwise pass for rain, and be summed in millimetres."""
    others = [_other_quantity(table, column) for column in columns]
    if others and all(others):
        message = (
            f"{quoted(table.names[columns[0]])} does not sound like rain. Give a file of rain, or "
            f"--quantity {others[0]} to perai frequency or perai records check. If it is rain, "
            'give --kind depth (kind = "depth" in a case).'
        )
        raise InputError(Fault(message, table.file))


def _other_quantity(table: Table, column: int) -> str | None:
    if _NAMES["rain"].search(table.labels[column].stem):
        return None
    if dimension_of(table.stated_unit(column)) == dimension_of(_UNITS["flow"]):
        return "flow"
    return next(
        (name for name, words in _NOT_RAIN.items() if words.search(table.names[column])), None
    )


def _candidates(table: Table, options: ReadOptions, quantity: Quantity, every: bool) -> list[int]:
    unit = _UNITS[quantity]
    choices = table.value_columns()
    has_main = unit in table.source.main_columns and not (every and quantity == "any")
    if options.column is not None or has_main or len(choices) < 2:
        return [table.value_column(options.column, unit)]
    if every:
        return [n for n in choices if _may_measure(table, n, quantity)] or choices
    pattern = _NAMES.get(quantity)
    named = [n for n in choices if pattern and pattern.search(table.labels[n].stem)]
    return named if len(named) == 1 else [table.value_column(None, unit)]


def read_column(
    table: Table, column: int, timeline: Timeline | None, options: ReadOptions, quantity: Quantity
) -> Readings:
    label, notes = table.labels[column], list(table.source.notes)
    stated = options.unit or table.stated_unit(column)
    kind, unit = None, _UNITS[quantity]
    if quantity == "rain":
        kind = options.kind or evident_kind(label.stem, stated)
        unit = "mm/h" if kind == "intensity" else "mm"
    elif quantity == "any":
        unit = split_scale(stated or "")[1]
        unit = unit if dimension_of(unit) else stated or ""
    is_converted = quantity != "any" or dimension_of(unit) is not None
    values = table.numbers(
        column,
        unit if is_converted else None,
        given_unit=options.unit,
        allow_missing=True,
        words=TRACE if quantity in ("rain", "any") else None,
        missing=options.missing,
    )
    if stated is None and unit:
        notes.append(f"The file gives no unit, so {unit} is assumed. --unit sets another.")
    elif stated and stated != unit:
        notes.append(f"Values are converted from {stated} to {unit}.")
    if len(zeros := np.flatnonzero(values == 0)):
        cells = {table.cell(row, column).lower() for row in zeros.tolist()}
        notes += ["A trace of rain counts as 0."] if cells & TRACE.keys() else []
    name = table.names[column]
    factor = table.factor(column, unit, options.unit) if is_converted else 1.0
    return Readings(
        table.file, name, timeline, values, table.lines, unit, kind, tuple(notes), factor
    )


def refuse_empty(readings: Readings) -> None:
    if np.isnan(readings.values).all():
        message = f"column {quoted(readings.name)} has no usable values. Check it, or choose "
        raise InputError(Fault(message + "another with --column.", readings.file))


def evident_kind(stem: str, unit: str | None) -> str:
    if dimension_of(unit) == dimension_of("mm/h"):
        return "intensity"
    return "total" if _RUNNING_TOTAL.search(stem) else "depth"


def _may_measure(table: Table, column: int, quantity: Quantity) -> bool:
    unit = table.stated_unit(column)
    wanted = ("mm", "mm/h") if quantity == "rain" else (_UNITS[quantity],)
    if quantity == "any" or unit is None:
        return True
    return dimension_of(split_scale(unit)[1]) in map(dimension_of, wanted)
