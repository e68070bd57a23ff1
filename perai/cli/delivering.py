"""The four forms in which an analysis is given: terminal, JSON, CSV and a page."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from perai.cli.terminal import say, show_table
from perai.records.errors import InputError

if TYPE_CHECKING:
    from perai.report.page import Table

_MARK = "# Written by perai"
_MOST_NUMBERS = 100

OutPage = Annotated[Path | None, typer.Option("--out", metavar="FILE", help="The page to write.")]
CsvFile = Annotated[
    Path | None, typer.Option("--csv", metavar="FILE", help="Write the main table as CSV too.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and write no page.")]


def page_path(out: Path | None, as_json: bool, source: Path, kind: str) -> Path | None:
    stem = Path(source.resolve().name.removesuffix(".gz")).stem
    return out or (None if as_json else Path(f"{stem}-{kind}.html"))


def show(table: "Table | None", text_columns: int = 0) -> None:
    if table:
        headings = [f"{c.heading} ({c.unit})" if c.unit else c.heading for c in table.columns]
        show_table(headings, [[cell.text for cell in row] for row in table.rows], text_columns)


def print_json(summary: dict[str, Any]) -> None:
    typer.echo(json.dumps(summary, indent=2, allow_nan=False))


def _cell(value: float | str | None) -> str:
    """A spreadsheet would run text that begins like a formula."""
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(tuple("=+-@")) else value
    return "" if value is None else f"{value:.10g}"


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    from perai.study.folders import replace_own

    stream = io.StringIO()
    cells = (map(_cell, row) for row in rows)
    csv.writer(stream, lineterminator="\n").writerows([header, *cells])
    replace_own(path, f"{_MARK}\n{stream.getvalue()}", _MARK)


def name_files(page: Path | None, table: Path | None) -> None:
    for name, path in (("Table", table), ("Report", page)):
        if path:
            say(f"{name}: {path}")


def numbers(flag: str, text: str, above: float, below: float) -> tuple[float, ...]:
    try:
        parsed = tuple(dict.fromkeys(float(part) for part in text.split(",")))
    except ValueError:
        parsed = ()
    if not 0 < len(parsed) <= _MOST_NUMBERS or not all(above < n < below for n in parsed):
        raise InputError(
            f"{flag} {text[:60]}: give up to {_MOST_NUMBERS} numbers above {above:g} and below "
            f"{below:,.0f}, with commas between them, as in 10,20,50."
        )
    return parsed


def two_numbers(flag: str, text: str, example: str) -> tuple[float, float]:
    try:
        first, second = map(float, text.split(","))
    except ValueError:
        raise InputError(f"{flag} {text[:60]}: give two numbers, as in {example}.") from None
    return first, second


def seconds(flag: str, text: str) -> float:
    from perai.records.units import parse_quantity

    try:
        span = parse_quantity(text, "s", example_unit="days")
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None
    if span <= 0:
        raise InputError(f'{flag} {text}: give a span above zero, such as "3 days".')
    return round(span, 6)
