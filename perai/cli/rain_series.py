"""perai rain generate and split"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from perai.cli import reading
from perai.cli.presenting import Seed, reading_options
from perai.cli.terminal import say, warn
from perai.records.errors import InputError

if TYPE_CHECKING:
    from perai.records.daily import Daily

Out = Annotated[Path, typer.Option(metavar="FILE", help="The CSV file to write.")]
_PATTERN = typer.Option(metavar="FILE", help="A day's pattern, with hour and fraction. Repeatable.")
_MARK = "# Written by perai"
_MOST_HOURLY_YEARS = 500


def _write(path: Path, daily: "Daily", patterns: list[Path], seed: int, origin: str) -> None:
    import numpy as np

    from perai.case.pattern_files import read_pattern
    from perai.rainfall.splitting import split_days
    from perai.study.folders import replace_own

    heading, stamps, depths = "date", daily.days, daily.depths
    if patterns:
        if daily.years > _MOST_HOURLY_YEARS:
            raise InputError(
                f"at most {_MOST_HOURLY_YEARS} years are written by the hour. Ask for fewer."
            )
        rain = split_days(np.nan_to_num(depths), [read_pattern(each) for each in patterns], seed)
        hours = np.arange(24 * len(depths) + 1)
        depths = np.diff(rain.total_at(hours.astype(float) * 3600).round(3)) + np.repeat(
            0 * depths, 24
        )
        heading, stamps = "time", stamps[0].astype("M8[m]") + 60 * hours[1:]
    known = np.flatnonzero(~np.isnan(depths))
    kept = slice(known[0], known[-1] + 1)
    rows = zip(stamps[kept].astype(str).tolist(), depths[kept].round(3).tolist(), strict=True)
    text = (
        "".join(f"{stamp},{depth:g}\n" for stamp, depth in rows)
        .replace("T", " ")
        .replace("nan", "")
    )
    replace_own(path, f"{_MARK}: {origin}\n{heading},rain_mm\n{text}", _MARK)
    say(f"Rain: {path}")


def generate(
    model: Annotated[Path, typer.Argument(help="A model that perai rain fit saved.")],
    out: Out,
    years: Annotated[int, typer.Option(min=1, max=5000)] = 100,
    first_year: Annotated[int, typer.Option(min=1800, max=4000)] = 2000,
    seed: Seed = 1,
    pattern: Annotated[list[Path] | None, _PATTERN] = None,
) -> None:
    """Write years of synthetic rain, by the day or, with patterns, by the hour."""
    from perai.case.rain_models import read_rain_model

    daily = read_rain_model(model).generate(first_year, years, seed)
    say(f"{years:,} synthetic years, averaging {daily.depths.sum() / years:,.0f} mm.")
    _write(out, daily, pattern or [], seed, f"synthetic rain, seed {seed}")


def split(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="A record of daily rain.")],
    pattern: Annotated[list[Path], _PATTERN],
    out: Out,
    seed: Seed = 1,
    column: reading.Column = None,
    unit: reading.UnitOption = None,
    kind: reading.KindOption = None,
    stamp: reading.StampOption = None,
    day_first: reading.DayFirst = None,
    sheet: reading.Sheet = None,
    missing: reading.Missing = None,
) -> None:
    """Split daily rain into hours, giving each wet day one of the patterns."""
    from perai.study.analysis import read_daily

    daily, warnings = read_daily(file, reading_options(context), fewest_years=0)
    warn(warnings)
    _write(out, daily, pattern, seed, "recorded days, with their hours inferred from patterns")
