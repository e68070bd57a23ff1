"""The options that settle how a gauge's file is read, for every command that reads one."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from perai.cli.terminal import console, printable
from perai.records.errors import InputError, suggest

if TYPE_CHECKING:
    from perai.records.gauge_record import GaugeRecord, ReadOptions


def _option(flag: str, metavar: str | None, text: str) -> Any:
    return typer.Option(
        flag, metavar=metavar, help=text, show_default=False, rich_help_panel="Reading the file"
    )


Column = Annotated[str | None, _option("--column", "NAME", "The column, if there are several.")]
UnitOption = Annotated[
    str | None, _option("--unit", "UNIT", 'The unit of the values, such as in, cfs or "0.1 mm".')
]
KindOption = Annotated[
    str | None, _option("--kind", "KIND", "Rain as depth, intensity or total (a running total).")
]
StampOption = Annotated[
    str | None, _option("--stamp", "end|start", "Which end of its interval a time marks.")
]
DayFirst = Annotated[
    bool | None, _option("--day-first/--month-first", None, "How to read a date like 01/02/2024.")
]
Sheet = Annotated[str | None, _option("--sheet", "NAME", "The sheet of a workbook.")]
Missing = Annotated[
    list[float] | None, _option("--missing", "CODE", "A number that means missing. Repeatable.")
]


def read_options(
    column: str | None = None,
    unit: str | None = None,
    kind: str | None = None,
    stamp: str | None = None,
    day_first: bool | None = None,
    sheet: str | None = None,
    missing: list[float] | None = None,
) -> "ReadOptions":
    from perai.records.gauge_record import ReadOptions
    from perai.records.rain import KINDS, STAMPS

    chosen: dict[str, Any] = {"kind": kind, "stamp": stamp}
    for name, choices in (("kind", KINDS), ("stamp", STAMPS)):
        if (value := chosen[name]) is not None and value not in choices:
            raise InputError(f'--{name}: there is no {name} "{value}". {suggest(value, choices)}')
    codes = tuple(missing or ())
    return ReadOptions(column, unit, day_first=day_first, sheet=sheet, missing=codes, **chosen)


def show_notes(record: "GaugeRecord") -> None:
    """Say on standard error how the file was understood."""
    for note in record.notes:
        console(stderr=True).print(printable(note), style="dim", soft_wrap=True)
