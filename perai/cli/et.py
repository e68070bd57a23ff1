"""perai et"""

from pathlib import Path
from typing import Annotated, Literal

import typer

from perai.cli import delivering as deliver
from perai.cli import reading
from perai.cli.presenting import FarmFile, present, reading_options
from perai.records.errors import InputError, suggest


def et(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="Daily or monthly weather.")],
    latitude: Annotated[
        float, typer.Option(min=-90, max=90, help="In degrees; south is negative.")
    ],
    elevation: Annotated[float, typer.Option(min=-500, max=7000, help="In m.")],
    method: Annotated[str, typer.Option(metavar="NAME", help="The page lists them all.")] = "fao56",
    wind_height: Annotated[
        float | None, typer.Option(min=0.5, max=100, help="In m; by default the heading's, or 2.")
    ] = None,
    angstrom: Annotated[
        str, typer.Option(metavar="A,B", help="Of Rs = (a + b·n/N)·Ra.")
    ] = "0.25,0.5",
    window: Annotated[
        Literal["none", "fixed", "moving"],
        typer.Option(help="Average the weather as each method expects."),
    ] = "none",
    day_night_ratio: Annotated[float, typer.Option(min=1, max=4, help="Of the wind.")] = 2.0,
    fetch: Annotated[
        float, typer.Option(min=1, max=1000, help="Green crop upwind of the pan, in m.")
    ] = 100.0,
    soil_heat: Annotated[
        bool, typer.Option("--soil-heat", help="Count it, in Penman's family.")
    ] = False,
    legacy: Annotated[
        bool, typer.Option("--legacy", help="Use the daytime wind throughout, as Prairie did.")
    ] = False,
    farm: FarmFile = None,
    out: deliver.OutPage = None,
    csv: deliver.CsvFile = None,
    as_json: deliver.AsJson = False,
    day_first: reading.DayFirst = None,
    sheet: reading.Sheet = None,
    missing: reading.Missing = None,
) -> None:
    """Reference evapotranspiration, and the water that crops use."""
    from perai.case.farm_file import read_farm
    from perai.farmland.weather import Site, Weather
    from perai.records.weather import read_weather
    from perai.report.et_page import et_page
    from perai.study.analysis import about
    from perai.study.evaporation import NAMES, analyse_et

    if method not in NAMES:
        raise InputError(f'there is no method "{method}". {suggest(method, NAMES)}')
    overcast, clear = deliver.two_numbers("--angstrom", angstrom, "0.25,0.5")
    if not (overcast >= 0 and clear > 0 and overcast + clear <= 1):
        raise InputError(f"--angstrom {angstrom}: give two shares that add up to 1 at most.")
    record = read_weather(file, reading_options(context))
    height = wind_height or record.wind_height or 2.0
    site = Site(
        latitude, elevation, height, (overcast, clear), day_night_ratio, fetch, soil_heat, legacy
    )
    weather, unused = Weather(site, record.days, record.values), ", ".join(record.unused[:20])
    try:
        with about(file):
            analysis = analyse_et(
                weather, method, window, read_farm(farm) if farm else None, record.is_monthly
            )
    except InputError as error:
        raise InputError(
            *error.faults, *[f"These headings are not known: {unused}."] * bool(unused)
        ) from None
    analysis.warnings += [f"these columns are not used: {unused}."] * bool(unused)
    present(context, analysis, "et", lambda summary: et_page(summary, file.name))
