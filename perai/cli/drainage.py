"""perai drainage"""

from pathlib import Path
from typing import Annotated, Literal

import typer

from perai.cli import delivering as deliver
from perai.cli import reading
from perai.cli.presenting import FarmFile, Power, present, reading_options
from perai.records.errors import InputError, suggest

_METHOD = "As for perai frequency, or kamble for the least χ². Gumbel by default."


def _ponding_days(days: int | None, crop: str | None) -> int:
    from perai.farmland.drainage import TOLERANCES

    if crop is None:
        return days or 1
    if days:
        raise InputError("--crop sets the days of ponding. Leave it or --days out.")
    if crop.lower() not in TOLERANCES:
        raise InputError(f'there is no crop "{crop}". {suggest(crop, TOLERANCES)} Or give --days.')
    return TOLERANCES[crop.lower()]


def _rate(text: str) -> float:
    from perai.records.units import parse_quantity

    try:
        rate = 0.0 if text.strip() == "0" else parse_quantity(text, "mm/h", example_unit="mm/h")
    except InputError as error:
        raise InputError(f"--infiltration: {error}") from None
    if rate < 0:
        raise InputError(f"--infiltration {text}: give 0 or more.")
    return rate


def drainage(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="A rain record, or annual maxima.")],
    days: Annotated[
        int | None,
        typer.Option(min=1, max=60, help="The ponding that the crop bears; 1 by default."),
    ] = None,
    crop: Annotated[
        str | None, typer.Option(metavar="NAME", help="Sets the days, as for paddy or maize.")
    ] = None,
    infiltration: Annotated[
        str, typer.Option(metavar="RATE", help='The soil\'s basic rate, as "1 mm/h".')
    ] = "0",
    method: Annotated[str | None, typer.Option(metavar="NAME", help=_METHOD)] = None,
    return_periods: Annotated[str, typer.Option(metavar="LIST", help="In years.")] = "2,5,10",
    normal: Annotated[
        Literal["daily", "event"] | None,
        typer.Option(help="Fit every total or event, not the yearly maxima."),
    ] = None,
    threshold: Annotated[
        float | None,
        typer.Option(min=0.01, max=1000, metavar="MM", help="A wet day, for --normal."),
    ] = None,
    farm: FarmFile = None,
    stations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Map these, from a column for each.")
    ] = None,
    boundary: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Latitudes and longitudes that clip the map."),
    ] = None,
    power: Power = 2.0,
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
    """How much the drains must carry; with a farm, its design seasons and leaching."""
    from dataclasses import replace

    import numpy as np

    from perai.case.farm_file import read_farm
    from perai.rainfall.plausibility import vet
    from perai.records.daily import to_daily
    from perai.records.periods import months_between
    from perai.records.places import read_outline
    from perai.report.drainage_page import drainage_page, map_page
    from perai.study import drainage as study
    from perai.study.analysis import about
    from perai.study.design_seasons import design_seasons
    from perai.study.ungauged import read_stations

    if (farm and stations) or (boundary and not stations) or (threshold and not normal):
        raise InputError(
            "--boundary goes with --stations, --threshold with "
            "--normal, and --farm with one station."
        )
    periods = tuple(sorted(deliver.numbers("--return-periods", return_periods, 1, 1e6)))
    method, options = method or ("log-pearson3" if normal else "gumbel"), reading_options(context)
    design = study.Design(
        _ponding_days(days, crop), _rate(infiltration), method, periods, normal, threshold or 0.1
    )
    site = read_farm(farm, "drainage", "reference_et") if farm else None
    if site and site.drainage:
        design = replace(
            design,
            months=tuple(months_between(*site.drainage.months)),
            threshold=threshold or site.drainage.threshold,
        )
    with about(file):
        if stations:
            records, places, warnings = read_stations(file, stations, options)
            analysis = study.map_drainage(
                records, places, design, power, read_outline(boundary) if boundary else None
            )
        else:
            record = study.read_rain_for(file, options, design.days)
            warnings, analysis = vet(record, "rain"), study.analyse_drainage(record, design)
        if site and site.drainage:
            analysis.findings |= design_seasons(
                to_daily(record), site, site.drainage, np.array(periods)
            )
    analysis.warnings[:0] = warnings
    present(
        context,
        analysis,
        "drainage",
        lambda summary: (map_page if stations else drainage_page)(summary, file.name),
    )
