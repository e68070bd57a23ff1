"""An analysis of rain or farmland, in the terminal, as JSON, as CSV and as a page."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from perai.cli import delivering as deliver
from perai.cli.reading import read_options
from perai.cli.terminal import say, warn
from perai.records.errors import InputError

if TYPE_CHECKING:
    from perai.records.gauge_record import ReadOptions
    from perai.report.page import Page
    from perai.study.analysis import Analysis

Seed = Annotated[int, typer.Option(min=0, max=2**62, help="The same seed gives the same years.")]
FarmFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The site's crops, soil and calendar.")
]
Power = Annotated[float, typer.Option(min=0.1, max=10, help="Of the inverse distance.")]
_READING = ("column", "unit", "kind", "stamp", "day_first", "sheet", "missing")


def reading_options(context: typer.Context) -> "ReadOptions":
    """From those of the command's options that settle how its file is read."""
    for name, value in context.params.items():
        if isinstance(value, float) and not math.isfinite(value):
            raise InputError(f"--{name.replace('_', '-')}: give a finite number.")
    return read_options(**{name: context.params.get(name) for name in _READING})


def present(
    context: typer.Context,
    analysis: "Analysis",
    kind: str,
    draw: Callable[[dict[str, Any]], "Page"],
) -> None:
    """The command has a `file`, and the options `out`, `csv` and `as_json`."""
    from perai.report.page import Headline, Table
    from perai.study.analysis import as_json

    out, csv = (path and Path(path) for path in (context.params["out"], context.params["csv"]))
    is_json, summary = context.params["as_json"], analysis.summary
    if csv:
        header = list(dict.fromkeys(key for row in analysis.rows for key in row))
        deliver.write_csv(
            csv, header, ([row.get(key) for key in header] for row in as_json(analysis.rows))
        )
    if path := deliver.page_path(out, is_json, Path(context.params["file"]), kind):
        (page := draw(summary)).write(path)
    warn(analysis.warnings)
    if is_json:
        return deliver.print_json(summary)
    for block in page.sections[0].blocks:
        if isinstance(block, Headline):
            say("\n".join([*block.sentences, ""]))
        elif isinstance(block, Table):
            deliver.show(block, sum(not column.numeric for column in block.columns[:3]))
    deliver.name_files(path, csv)
