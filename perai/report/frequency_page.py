"""The pages of a frequency analysis and of dependable rain."""

from pathlib import Path

import numpy as np
from matplotlib.ticker import FuncFormatter, MaxNLocator

from perai.records.gauge_record import GaugeRecord
from perai.report import frequency_tables as parts
from perai.report.page import Figure, Headline, Notice, Page, Section
from perai.report.style import BLUE, GREY, INK, SERIES, VERMILION, WATER, Chart, house_style
from perai.report.wording import fixed
from perai.study.frequency import FrequencyStudy
from perai.study.frequency_dependable import DependableStudy
from perai.version import __version__

# In order of preference, for where the paper has no room for all.
_TICKS = (2, 10, 100, *(10.0**power for power in range(3, 9)), 5, 50, 20, 500, 200, 1.1, 1.01, 1.5)
_TICK_ROOM = 0.07
_GAP = "#e6e9ed"


def _axis(study: FrequencyStudy, quantity: str) -> str:
    name = "Value" if quantity == "any" else quantity.capitalize()
    return f"{name} ({study.record.unit or 'as in the file'})"


def _probability_paper(study: FrequencyStudy, quantity: str) -> Figure:
    fit, curve = study.fit, study.curve()
    chart = Chart("Return period (years)", _axis(study, quantity), height=4.0)
    x = fit.variate(study.non_exceedance(curve.periods))
    chart.area(x, curve.low, curve.high, f"{100 * study.questions.confidence:g} % interval", WATER)
    chart.line(x, curve.values, fit.label)
    values, below = fit.empirical()
    observed = fit.variate(below.clip(1e-12, 1 - 1e-12))
    chart.points(observed, values, "Observed")
    # Return periods among the nil values have no place on the paper.
    margin = 0.03 * np.ptp(x)
    left, right = max(x.min(), observed.min() - 3) - margin, x.max() + margin
    ticks: dict[float, float] = {}
    for period in _TICKS:
        place = float(fit.variate(study.non_exceedance(np.array(period))))
        is_clear = all(abs(place - other) > _TICK_ROOM * (right - left) for other in ticks)
        if left <= place <= right and is_clear:
            ticks[place] = period
    chart.axes.set_xticks(list(ticks), [f"{period:,.10g}" for period in ticks.values()])
    chart.axes.set_xlim((right, left) if fit.minima else (left, right))
    parameters = ", ".join(f"{name} = {value:.5g}" for name, value in fit.parameters.items())
    caption = (
        f"{fit.paper.capitalize()} paper. Points that stray from the band in a run, rather than "
        f"singly, speak against the distribution. Parameters: {parameters}."
    )
    return Figure("Probability paper", caption, [chart.panel()])


def _by_year(study: FrequencyStudy, quantity: str) -> Figure:
    sample = study.sample
    x = np.arange(1.0, len(sample.values) + 1) if sample.years is None else sample.years * 1.0
    opening = -0.5  # where a year's band begins, from its number
    if sample.events_per_year and sample.starts is not None:
        opening = (study.sampling.year_start - 1) / 12
        x = 1970 + (sample.starts - np.datetime64("1970")) / np.timedelta64(8766, "h")
    chart = Chart("Place in the file" if sample.years is None else "Year", _axis(study, quantity))
    if sample.left_out:
        chart.bands([(year + opening, 1) for year in sample.left_out], "Left out", _GAP)
    chart.points(x, sample.values, "Fitted", BLUE)
    if sample.dropped:
        years, values = zip(*sample.dropped.items(), strict=True)
        chart.points(years, values, "Not fitted", VERMILION, "diamond")
    if study.sampling.threshold is None:
        chart.level(float(sample.values.mean()), "Mean", GREY)
    else:
        chart.level(study.sampling.threshold, "Threshold", GREY)
    chart.axes.xaxis.set_major_locator(MaxNLocator(10, integer=True, steps=[1, 2, 5, 10]))
    chart.axes.xaxis.set_major_formatter(FuncFormatter(lambda year, _: f"{year:.0f}"))
    caption = f"The {parts.sample_name(study)}. A fit assumes that they have no trend or break."
    return Figure("", caption, [chart.panel()])


def _notice(title: str, items: list[str], warning: bool = False) -> Notice | None:
    return Notice(title, {"": items}, warning) if items else None


def _page(kind: str, record: GaugeRecord, sections: list[Section], **footer: str) -> Page:
    file = Path(record.file).name
    reading = Section("Reading", [_notice("How the file was understood", list(record.notes))])
    title = f"{file}: {record.name}" if record.name else file
    return Page(kind, title, "", [*sections, reading], {"perai": __version__, **footer})


@house_style()
def frequency_page(study: FrequencyStudy, quantity: str) -> Page:
    findings = [
        parts.longest_quantile(study),
        parts.basis(study),
        *parts.rarities(study),
        parts.recommendation(study),
    ]
    warnings = _notice("Warnings", list(study.warnings), warning=True)
    quantiles = [parts.quantile_table(study), parts.exceedance_table(study)]
    failures = [f"{label}: {why}" for label, why in study.comparison.failures.items()]
    left_out = _notice("Years left out", parts.years_left_out(study.sample.left_out))
    sections = [
        Section("Findings", [Headline(findings), warnings]),
        Section("Quantiles", [*quantiles, _probability_paper(study, quantity)]),
        Section("All fits", [parts.comparison_table(study), _notice("No fit", failures)]),
        Section("The record", [_by_year(study, quantity), left_out, parts.sample_table(study)]),
    ]
    return _page("Frequency analysis", study.record, sections, Seed=str(study.questions.seed))


@house_style()
def dependable_page(study: DependableStudy) -> Page:
    absent = np.full(len(study.exceedances), np.nan)
    depths = np.array([absent if row.depths is None else row.depths for row in study.rows])
    x = (np.arange(len(depths)) + 0.5) * 12 / len(depths)
    span = "month" if study.period == "month" else "10-day period"
    chart = Chart("Month", f"Rain in the {span} (mm)", height=3.2)
    for index, percent in enumerate(study.exceedances):
        colour, dashes = SERIES[index % len(SERIES)]
        chart.line(x, depths[:, index], parts.year_kind(percent), colour, dashes)
    chart.points(x, np.array([row.mean for row in study.rows], dtype=float), "Mean", INK)
    months = [row.label[:3] for row in study.rows[:: len(depths) // 12]]
    chart.axes.set_xticks(np.arange(12) + 0.5, months)
    chart.axes.set(xlim=(0, 12), ylim=(0, None))
    surest = depths[:, np.argmax(study.exceedances)]
    most, least = np.nanargmax(surest), np.nanargmin(surest)
    finding = (
        f"The rain that {max(study.exceedances):g} % of years reach runs from "
        f"{fixed(surest[least], 1)} mm in {study.rows[least].label} to "
        f"{fixed(surest[most], 1)} mm in {study.rows[most].label}."
    )
    caption = "The depth that each period exceeds in the stated share of years."
    left_out = _notice("Years left out", parts.years_left_out(study.left_out))
    figure = Figure("", caption, [chart.panel()])
    sections = [
        Section("Findings", [Headline([finding]), left_out]),
        Section(f"Rain by {span}", [figure, parts.dependable_table(study)]),
    ]
    return _page("Dependable rain", study.record, sections)
