"""A study of growing seasons, from the files that a user names."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from perai.case.farm_file import Farm, SeasonsTable, read_farm
from perai.records.daily import Daily, to_daily
from perai.records.errors import Fault, InputError
from perai.records.gauge_record import ReadOptions
from perai.records.gauges import read_record
from perai.records.tables import Table, read_table
from perai.study import weekly_years as weekly
from perai.study.analysis import Analysis, about, read_daily
from perai.study.enso import compare_enso
from perai.study.irrigation_charts import irrigation_charts
from perai.study.seasons import SeasonOptions, analyse_seasons

_FEWEST_YEARS = 3
_LARGEST_TABLE = 200_000  # bytes; anything longer is a record


class SeasonFiles(NamedTuple):
    rain: Path
    options: ReadOptions
    farm: Path | None = None
    pan: Path | None = None
    et: Path | None = None
    soi: Path | None = None


def _distributions(path: Path, sheet: str | None) -> Table | None:
    with suppress(InputError, OSError):
        if (
            path.stat().st_size < _LARGEST_TABLE
            and (table := read_table(path, sheet)).find("family") is not None
        ):
            return table
    return None


def _evaporation(path: Path, options: ReadOptions, *names: str) -> Daily:
    """Of several columns, the one with such a name."""
    table = read_table(path)
    found = table.find(*names)
    column = None if found is None else table.names[found]
    own = ReadOptions(column, kind="depth", day_first=options.day_first, missing=options.missing)
    return to_daily(read_record(path, own))


def study_seasons(files: SeasonFiles, order: int, options: SeasonOptions) -> Analysis:
    farm = read_farm(files.farm, *["soil"] * bool(files.pan)) if files.farm else Farm(format=1)
    if (files.pan and not farm.soil) or (files.et and not (farm.irrigation_depth and farm.crops)):
        raise InputError(
            "--pan needs a --farm with [soil], and --et one with crops and an irrigation_depth."
        )
    daily, warnings, pan, recorded = None, list[str](), None, None
    with about(files.rain):
        if table := _distributions(files.rain, files.options.sheet):
            rain = weekly.independent_weeks(weekly.tabled_weeks(table), stream=1)
        else:
            daily, warnings = read_daily(files.rain, files.options, _FEWEST_YEARS)
            if options.is_legacy:
                rain = weekly.independent_weeks(weekly.fitted_weeks(daily, is_rain=True), stream=1)
            else:
                rain, notes = weekly.chained_weeks(daily, order)
                warnings += notes
    if files.pan:
        with about(files.pan):
            amounts = weekly.fitted_weeks(
                recorded := _evaporation(files.pan, files.options, "pan"), is_rain=False
            )
        pan = weekly.independent_weeks(amounts, stream=2)
        warnings += weekly.dependence_warnings(daily, recorded) if daily else []
    elif farm.soil:
        steady = (
            "ET is the farm's reference_et in every year"
            if farm.reference_et
            else "no soil balance is made"
        )
        warnings.append(f"with no --pan, {steady}.")
    analysis = analyse_seasons(rain, pan, farm, options)
    analysis.warnings += warnings
    if daily:
        _add_from_record(analysis, daily, recorded, farm, files)
    elif files.soi or files.et:
        raise InputError(
            Fault("--soi and --et need a daily record in place of this.", str(files.rain))
        )
    return analysis


def _add_from_record(
    analysis: Analysis, daily: Daily, pan: Daily | None, farm: Farm, files: SeasonFiles
) -> None:
    if files.soi or farm.enso.el_nino or farm.enso.la_nina:
        soi = (
            read_record(files.soi, ReadOptions(missing=files.options.missing), "any")
            if files.soi
            else None
        )
        table = farm.seasons or SeasonsTable(
            names=["Wet"], from_week=analysis.findings["from_week"]
        )
        analysis.findings["enso"] = compare_enso(daily, soi, farm.enso, table)
    if farm.irrigation_depth and farm.crops:
        et = _evaporation(files.et, files.options, "grass_et", "eto", "et") if files.et else None
        et = et or (pan and replace(pan, depths=farm.weeks.pan_factor * pan.depths))
        if not (et or farm.reference_et):
            analysis.warnings.append(
                "irrigation charts need --et, --pan or the farm's reference_et."
            )
            return
        analysis.findings["irrigation"] = irrigation_charts(daily, et, farm, farm.irrigation_depth)
        analysis.findings["irrigation_depth_mm"] = farm.irrigation_depth
