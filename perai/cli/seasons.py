"""perai seasons"""

from pathlib import Path
from typing import Annotated, Literal

import typer

from perai.cli import delivering as deliver
from perai.cli import reading
from perai.cli.presenting import FarmFile, Seed, present, reading_options


def seasons(
    context: typer.Context,
    file: Annotated[
        Path, typer.Argument(help="A daily rain record, or a table of 52 weekly distributions.")
    ],
    farm: FarmFile = None,
    pan: Annotated[Path | None, typer.Option(metavar="FILE", help="Daily pan evaporation.")] = None,
    et: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Daily reference ET, for the irrigation charts."),
    ] = None,
    soi: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The monthly Southern Oscillation Index.")
    ] = None,
    index: Annotated[
        Literal["rain", "aet-pet", "cwsi"], typer.Option(help="What marks a single year's seasons.")
    ] = "rain",
    order: Annotated[
        int, typer.Option(min=1, max=2, help="The weeks that the chain remembers.")
    ] = 1,
    years: Annotated[int, typer.Option(min=10, max=50_000, help="To generate.")] = 1000,
    seed: Seed = 1,
    legacy: Annotated[
        bool, typer.Option("--legacy", help="Follow Punyawardena's program, errors and all.")
    ] = False,
    out: deliver.OutPage = None,
    csv: deliver.CsvFile = None,
    as_json: deliver.AsJson = False,
    column: reading.Column = None,
    unit: reading.UnitOption = None,
    kind: reading.KindOption = None,
    stamp: reading.StampOption = None,
    day_first: reading.DayFirst = None,
    sheet: reading.Sheet = None,
    missing: reading.Missing = None,
) -> None:
    """When the growing seasons come, how often the crop fails, and when to irrigate."""
    from perai.report.seasons_page import seasons_page
    from perai.study.season_files import SeasonFiles, study_seasons
    from perai.study.seasons import SeasonOptions

    files = SeasonFiles(file, reading_options(context), farm, pan, et, soi)
    analysis = study_seasons(files, order, SeasonOptions(index, years, seed, legacy))
    present(context, analysis, "seasons", lambda summary: seasons_page(summary, file.name))
