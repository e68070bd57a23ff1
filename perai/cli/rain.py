"""perai rain fit, monsoon and ungauged"""

from pathlib import Path
from typing import Annotated, Literal

import typer

from perai.cli import delivering as deliver
from perai.cli import reading
from perai.cli.presenting import Power, Seed, present, reading_options
from perai.cli.terminal import say
from perai.records.errors import InputError

app = typer.Typer(no_args_is_help=True)
Record = Annotated[Path, typer.Argument(help="A record of daily or shorter rain.")]


@app.callback()
def _rain() -> None:
    """Fit and generate synthetic rain; study monsoons and ungauged places."""


@app.command()
def fit(
    context: typer.Context,
    file: Record,
    model: Annotated[
        Literal["daily", "weekly", "continuous", "event"],
        typer.Option(help="A chain of wet and dry steps, or events and gaps."),
    ] = "daily",
    order: Annotated[int, typer.Option(min=1, max=2, help="The steps that a chain remembers.")] = 1,
    block: Annotated[
        Literal["month", "10-day", "5-day", "best"],
        typer.Option(help="The part of the year with one set of parameters."),
    ] = "month",
    threshold: Annotated[
        float | None,
        typer.Option(min=0.01, max=1000, metavar="MM", help="A wet step; 0.1 a day, or 7 a week."),
    ] = None,
    amounts: Annotated[
        Literal["best", "exponential", "gamma", "weibull", "lognormal"],
        typer.Option(help="Their distribution."),
    ] = "best",
    years: Annotated[int, typer.Option(min=2, max=5000, help="To generate and compare.")] = 1000,
    test_years: Annotated[
        int, typer.Option(min=0, help="Keep so many out of the fit, to compare with.")
    ] = 0,
    seed: Seed = 1,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the model, as JSON.")
    ] = None,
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
    """Fit a rain generator to a record, and compare its years with the record's."""
    from perai.case.rain_models import MARK, rain_model_text
    from perai.report.rain_page import rain_page
    from perai.study.analysis import about, read_daily
    from perai.study.folders import replace_own
    from perai.study.rain_fitting import RainOptions, fit_rain
    from perai.study.weekly_years import WET_WEEK

    if order > 1 and model in ("continuous", "event"):
        raise InputError(f"--order does not go with --model {model}. Leave one of them out.")
    if block != "month" and model in ("weekly", "event"):
        raise InputError(f"--block does not go with --model {model}. Leave one of them out.")
    daily, warnings = read_daily(file, reading_options(context), fewest_years=2)
    wet = threshold or (WET_WEEK if model == "weekly" else 0.1)
    family = None if amounts == "best" else amounts
    options = RainOptions(
        model, None if block == "best" else block, order, wet, family, years, seed, test_years
    )
    with about(file):
        fitted, analysis = fit_rain(daily, options, file.name)
    analysis.warnings[:0] = warnings
    if save:
        replace_own(save, rain_model_text(fitted, file.name), MARK)
    present(context, analysis, "rain", rain_page)
    if save and not as_json:
        say(f"Model: {save}")


@app.command()
def monsoon(
    context: typer.Context,
    file: Record,
    from_month: Annotated[
        int, typer.Option(min=1, max=12, help="The onset is the first wet day from this month on.")
    ] = 6,
    threshold: Annotated[
        float, typer.Option(min=0.01, max=1000, metavar="MM", help="A wet day.")
    ] = 0.1,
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
    """Find each year's monsoon, its dry spells and its events."""
    from perai.report.monsoon_page import monsoon_page
    from perai.study.analysis import about, read_daily
    from perai.study.monsoon import analyse_monsoon

    daily, warnings = read_daily(file, reading_options(context), fewest_years=2)
    with about(file):
        analysis = analyse_monsoon(daily, threshold, from_month, file.name)
    analysis.warnings[:0] = warnings
    present(context, analysis, "monsoon", monsoon_page)


@app.command()
def ungauged(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="Dated rain, with a column for each gauge.")],
    stations: Annotated[
        Path, typer.Option(metavar="FILE", help="Columns station, latitude and longitude.")
    ],
    at: Annotated[str, typer.Option(metavar="LAT,LON", help="The place, in degrees.")],
    method: Literal["kriging", "inverse-distance", "mean"] = "kriging",
    power: Power = 1.0,
    out: deliver.OutPage = None,
    csv: deliver.CsvFile = None,
    as_json: deliver.AsJson = False,
    unit: reading.UnitOption = None,
    kind: reading.KindOption = None,
    stamp: reading.StampOption = None,
    day_first: reading.DayFirst = None,
    sheet: reading.Sheet = None,
    missing: reading.Missing = None,
) -> None:
    """Infer the rain at a place between gauges; --csv writes it."""
    import numpy as np

    from perai.report.ungauged_page import ungauged_page
    from perai.study.analysis import about
    from perai.study.ungauged import analyse_ungauged, read_stations

    target = deliver.two_numbers("--at", at, "18.3,76.0")
    if not (abs(target[0]) <= 90 and abs(target[1]) <= 360):
        raise InputError(f"--at {at}: give the latitude first, in degrees.")
    records, places, warnings = read_stations(file, stations, reading_options(context))
    with about(file):
        analysis = analyse_ungauged(records, places, np.array(target), method, power)
    analysis.warnings[:0] = warnings
    present(context, analysis, "ungauged", lambda summary: ungauged_page(summary, file.name))
