"""perai records"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from perai.cli import delivering as deliver
from perai.cli import reading
from perai.cli.terminal import console, printable, say, show_table

if TYPE_CHECKING:
    from perai.study.record_check_types import RecordCheck

app = typer.Typer(no_args_is_help=True)
_STYLES = {"fault": "red", "suspect": "yellow", "note": ""}


@app.callback()
def _records() -> None:
    """Look into gauges' records."""


@app.command()
def check(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Gauges' files.")],
    quantity: Annotated[
        Literal["rain", "flow", "level"] | None,
        typer.Option(help="What the gauges measure; rain by default."),
    ] = None,
    column: reading.Column = None,
    unit: reading.UnitOption = None,
    kind: reading.KindOption = None,
    stamp: reading.StampOption = None,
    day_first: reading.DayFirst = None,
    sheet: reading.Sheet = None,
    missing: reading.Missing = None,
    out: deliver.OutPage = None,
    csv: deliver.CsvFile = None,
    as_json: deliver.AsJson = False,
) -> None:
    """Find gaps, false values, day offsets, breaks and trends in gauges' records."""
    from perai.records.gauges import read_gauges
    from perai.study import record_check

    options = reading.read_options(column, unit, kind, stamp, day_first, sheet, missing)
    options, quantity = replace(options, is_rain=quantity == "rain"), quantity or "rain"
    records = []
    for file in dict.fromkeys(files):
        columns = read_gauges(file, options, quantity)
        gauges = record_check.gauges_of(columns, quantity)
        records += gauges
        notes = dict.fromkeys(note for gauge in gauges for note in gauge.notes)
        reading.show_notes(replace(gauges[0], notes=tuple(notes)))
        if others := [each.name for each in columns if all(each is not g for g in gauges)]:
            note = (
                f"{file}: left out {', '.join(others)}, as empty or not {quantity}; see --column."
            )
            console(stderr=True).print(printable(note), soft_wrap=True)
    checked = record_check.check_records(records, quantity)
    if csv:
        rows = ([finding.severity, f"In {finding}"] for finding in checked.findings)
        deliver.write_csv(csv, ["severity", "finding"], rows)
    if page := deliver.page_path(out, as_json, files[0], "check"):
        from perai.report.record_page import record_page

        record_page(checked).write(page)
    if as_json:
        return deliver.print_json(record_check.as_json(checked))
    _show(checked)
    deliver.name_files(page, csv)


def _show(checked: "RecordCheck") -> None:
    show_table(
        ["Gauge", "From", "To", "Values", "Flagged", "Complete years", "Buishand Q/√n", "Trend p"],
        (
            [
                gauge.label,
                *(gauge.period or ("–", "–")),
                f"{gauge.value_count:,}",
                f"{len(gauge.flagged):,}",
                f"{len(gauge.complete_years)} of {len(gauge.years)}",
                f"{gauge.buishand.q:.2f}" if gauge.buishand else "–",
                f"{gauge.trend.p_value:.3f}" if gauge.trend else "–",
            ]
            for gauge in checked.gauges
        ),
        text_columns=3,
    )
    for finding in checked.summary:
        say(f"{finding.severity.capitalize()}: {finding}", _STYLES[finding.severity])
    say(checked.verdict, "bold")
