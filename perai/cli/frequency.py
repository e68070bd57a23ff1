"""perai frequency"""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from perai.cli import reading
from perai.cli.delivering import name_files, numbers, page_path, print_json, seconds, show
from perai.cli.terminal import say, warn
from perai.records.errors import InputError, suggest

if TYPE_CHECKING:
    from perai.records.gauge_record import Quantity
    from perai.study.frequency import FrequencyStudy, Questions
    from perai.study.frequency_dependable import DependableStudy
    from perai.study.frequency_sample import Sampling

_QUANTITIES = ("rain", "flow", "level", "any")
_SAMPLE, _FIT, _ANSWER = "Choosing the values", "Fitting", "Answers"
# Options that mean nothing together: refused, so that none is ignored in silence.
_CLASHES = {
    "dependable": "duration completeness minima threshold return_periods value confidence seed",
    "threshold": "minima completeness",
}


def _option(panel: str, metavar: str | None, text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text, rich_help_panel=panel)


Kind = Annotated[str, _option(_SAMPLE, "NAME", "rain, flow, level, or any for the file's unit.")]
Duration = Annotated[str | None, _option(_SAMPLE, "SPAN", 'A sliding span, such as "3 days".')]
YearStart = Annotated[int, _option(_SAMPLE, "MONTH", "The first month of the year, 1 to 12.")]
Completeness = Annotated[float, _option(_SAMPLE, "SHARE", "How much of a year must be recorded.")]
Minima = Annotated[bool, _option(_SAMPLE, None, "Take each year's lowest value.", "--minima")]
Threshold = Annotated[float | None, _option(_SAMPLE, "X", "Take every peak over this value.")]
Separation = Annotated[str, _option(_SAMPLE, "SPAN", "The time between independent peaks.")]
Exclude = Annotated[list[int] | None, _option(_SAMPLE, "YEAR", "Leave a year out. Repeatable.")]
Years = Annotated[str | None, _option(_SAMPLE, "A-B", "Use these years only, as in 1960-1989.")]
_METHODS = (
    "iwai (the default), normal, lognormal, gumbel, gev, pearson3 or log-pearson3; for peaks, gpd "
    "(the default) or exponential; or best, for the recommended one."
)
Method = Annotated[str | None, _option(_FIT, "NAME", _METHODS)]
Estimator = Annotated[str | None, _option(_FIT, "NAME", "moments, l-moments, likelihood or plot.")]
_POSITIONS = "weibull, gringorten, cunnane, hazen, sevruk-geiger or california."
Positions = Annotated[str, _option(_FIT, "NAME", _POSITIONS)]
Transform = Annotated[str | None, _option(_FIT, "NAME", "For a normal fit: sqrt, cbrt or log.")]
Nil = Annotated[float | None, _option(_FIT, "X", "Count values up to this, but do not fit them.")]
SmallSample = Annotated[bool, _option(_FIT, None, "Gumbel's correction.", "--small-sample")]
Periods = Annotated[str, _option(_ANSWER, "LIST", "In years.")]
Exceedances = Annotated[str | None, _option(_ANSWER, "LIST", "In % of years, as in 10,20,50.")]
Values = Annotated[list[float] | None, _option(_ANSWER, "X", "Say how rare this is. Repeatable.")]
Dependable = Annotated[
    str | None, _option(_ANSWER, "10-day|month", "Give dry, normal and humid rain by period.")
]
Confidence = Annotated[float, _option(_ANSWER, "SHARE", "The level of the intervals.")]
Seed = Annotated[int, _option(_ANSWER, "N", "For the intervals' random numbers.")]
Out = Annotated[Path | None, _option(_ANSWER, "FILE", "The page to write.")]
Csv = Annotated[Path | None, _option(_ANSWER, "FILE", "Write the main table as CSV too.")]
AsJson = Annotated[bool, _option(_ANSWER, None, "Print JSON, and write no page.", "--json")]


def frequency(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="Annual maxima, or a gauge's raw record.")],
    quantity: Kind = "rain",
    duration: Duration = None,
    year_start: YearStart = 1,
    completeness: Completeness = 0.9,
    minima: Minima = False,
    threshold: Threshold = None,
    separation: Separation = "2 days",
    exclude: Exclude = None,
    years: Years = None,
    method: Method = None,
    estimator: Estimator = None,
    positions: Positions = "weibull",
    transform: Transform = None,
    nil: Nil = None,
    small_sample: SmallSample = False,
    return_periods: Periods = "2,5,10,20,50,100",
    exceedances: Exceedances = None,
    value: Values = None,
    dependable: Dependable = None,
    confidence: Confidence = 0.9,
    seed: Seed = 0,
    out: Out = None,
    csv: Csv = None,
    as_json: AsJson = False,
    column: reading.Column = None,
    unit: reading.UnitOption = None,
    kind: reading.KindOption = None,
    stamp: reading.StampOption = None,
    day_first: reading.DayFirst = None,
    sheet: reading.Sheet = None,
    missing: reading.Missing = None,
) -> None:
    """Estimate the T-year rain, flow or level, with its uncertainty."""
    from perai.records.gauges import read_record
    from perai.study.frequency import Fitting, analyse_frequency
    from perai.study.frequency_dependable import analyse_dependable

    _check_options(context)
    sampling, questions = _sampling(context.params), _questions(context.params)
    fitting = Fitting(method, estimator, positions, transform, nil, small_sample)
    options = reading.read_options(column, unit, kind, stamp, day_first, sheet, missing)
    measured = cast("Quantity", quantity)
    is_rain = quantity == "rain" and "quantity" in _given(context)
    record = read_record(file, replace(options, is_rain=is_rain), measured)
    reading.show_notes(record)
    out = page_path(out, as_json, file, "frequency" if dependable is None else "dependable")
    if dependable is None:
        study = analyse_frequency(record, sampling, fitting, questions, measured)
        _report(study, quantity, out, csv, as_json)
    else:
        by_period = analyse_dependable(record, dependable, sampling, fitting, questions.exceedances)
        _report_dependable(by_period, out, csv, as_json)
    if not as_json:
        name_files(out, csv)


def _given(context: typer.Context) -> set[str]:
    sources = {name: context.get_parameter_source(name) for name in context.params}
    return {name for name, source in sources.items() if source and source.name == "COMMANDLINE"}


def _check_options(context: typer.Context) -> None:
    chosen, given = context.params, _given(context)
    for name in sorted(given & _CLASHES.keys()):
        for other in sorted(given.intersection(_CLASHES[name].split())):
            flag = other.replace("_", "-")
            raise InputError(f"--{flag} does not go with --{name}. Leave one of them out.")
    if "separation" in given and "threshold" not in given:
        raise InputError("--separation parts the peaks over a threshold. Give --threshold too.")
    if (quantity := chosen["quantity"]) not in _QUANTITIES:
        raise InputError(f'there is no quantity "{quantity}". {suggest(quantity, _QUANTITIES)}')
    if "dependable" in given and quantity != "rain":
        raise InputError("--dependable sums rain. Leave --quantity out.")
    if not 1 <= chosen["year_start"] <= 12:
        raise InputError(f"--year-start {chosen['year_start']}: give a month from 1 to 12.")
    for name in ("confidence", "completeness"):
        if not 0 <= chosen[name] <= 1:
            raise InputError(f"--{name} {chosen[name]:g}: give a share, such as 0.9 for 90 %.")
    if not math.isfinite(chosen["threshold"] or 0):
        raise InputError("--threshold: give a finite number.")


def _sampling(chosen: dict[str, Any]) -> "Sampling":
    from perai.study.frequency_sample import Sampling

    duration, years = chosen["duration"], chosen["years"]
    span = re.fullmatch(r"\s*(\d{1,4})\s*[-–]\s*(\d{1,4})\s*", years or "")
    if years is not None and not (span and int(span[1]) <= int(span[2])):
        raise InputError(f"--years {years}: give the first and the last year, as in 1960-1989.")
    return Sampling(
        duration=None if duration is None else seconds("--duration", duration),
        year_start=chosen["year_start"],
        completeness=chosen["completeness"],
        minima=chosen["minima"],
        summed=chosen["quantity"] == "rain",
        threshold=chosen["threshold"],
        separation=seconds("--separation", chosen["separation"]),
        excluded=tuple(chosen["exclude"] or ()),
        years=(int(span[1]), int(span[2])) if span else None,
    )


def _questions(chosen: dict[str, Any]) -> "Questions":
    from perai.study.frequency import Questions

    periods = numbers("--return-periods", chosen["return_periods"], 1, 1e8)
    percents = chosen["exceedances"]
    return Questions(
        return_periods=tuple(sorted(periods)),
        exceedances=() if percents is None else numbers("--exceedances", percents, 0, 100),
        values=tuple(chosen["value"] or ()),
        confidence=chosen["confidence"],
        seed=chosen["seed"],
    )


def _report(
    study: "FrequencyStudy", quantity: str, out: Path | None, csv: Path | None, as_json: bool
) -> None:
    from perai.report import frequency_tables as parts
    from perai.study.frequency_files import frequency_summary, write_quantiles

    if csv:
        write_quantiles(study, csv)
    if out:
        from perai.report.frequency_page import frequency_page

        frequency_page(study, quantity).write(out)
    warn([*parts.years_left_out(study.sample.left_out), *study.warnings])
    if as_json:
        print_json(frequency_summary(study))
        return
    say(f"{parts.basis(study)}\n", "bold")
    show(parts.quantile_table(study))
    show(parts.exceedance_table(study))
    for sentence in (*parts.rarities(study), parts.recommendation(study)):
        say(sentence)


def _report_dependable(
    study: "DependableStudy", out: Path | None, csv: Path | None, as_json: bool
) -> None:
    from perai.report import frequency_tables as parts
    from perai.study.frequency_files import dependable_summary, write_dependable

    if csv:
        write_dependable(study, csv)
    if out:
        from perai.report.frequency_page import dependable_page

        dependable_page(study).write(out)
    warn([*parts.years_left_out(study.left_out), *study.warnings])
    if as_json:
        print_json(dependable_summary(study))
    else:
        show(parts.dependable_table(study), text_columns=2)
