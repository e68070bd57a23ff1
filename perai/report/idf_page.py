"""IDF and DDF curves."""

import numpy as np
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from perai.report.page import (
    Cell,
    Figure,
    Headline,
    Notice,
    Page,
    Panel,
    Section,
    Table,
    number,
    table,
)
from perai.report.storm_figures import gringorten_periods
from perai.report.style import SERIES, Chart, house_style, tick_text
from perai.report.wording import brief
from perai.study.curves import CurveStudy


def _span(hours: float) -> str:
    return (
        f"{brief(hours * 60)} min"
        if hours < 1
        else f"{brief(hours)} h"
        if hours <= 24
        else f"{brief(hours / 24)} days"
    )


def findings(study: CurveStudy) -> list[str]:
    formula, period = study.curves.as_malaysian(), study.periods[-1]
    ends = " and ".join(
        f"{brief(study.depths[i, -1])} mm in {_span(study.hours[i])}" for i in (0, -1)
    )
    return [
        f"The {period:g}-year rain is {ends}.",
        f"The curves rest on {study.years} years ({study.curves.label}), and are within "
        f"{np.abs(study.misfits).max():.0%} of the record's mean at every duration.",
        f"Nearly, for a case: idf = {{ lambda = {formula.scale:.4g}, kappa = {formula.kappa:.4f}, "
        f"theta = {formula.theta:.4f}, eta = {formula.eta:.4f} }}",
    ]


def depth_table(study: CurveStudy, *, as_intensity: bool = False) -> Table | None:
    values, unit = (
        (study.depths / study.hours[:, None], "mm/h") if as_intensity else (study.depths, "mm")
    )
    rows = [
        [Cell(_span(d), d), *(number(value, 1) for value in row)]
        for d, row in zip(study.hours, values, strict=True)
    ]
    return table(
        "Intensity" if as_intensity else "Depth",
        ["Duration", *(f"{period:g} years | {unit}" for period in study.periods)],
        rows,
    )


def _panel(study: CurveStudy, as_intensity: bool) -> Panel:
    chart = Chart("Duration (h)", "Intensity (mm/h)" if as_intensity else "Depth (mm)", height=3.6)
    hours = np.geomspace(study.hours[0], study.hours[-1], 80)
    for period, (colour, dashes) in zip(study.periods[::-1], SERIES, strict=False):
        chart.line(
            hours,
            study.curves.depth(hours, period) / hours**as_intensity,
            f"{period:g} years",
            colour,
            dashes,
        )
        if period <= study.years / 2:
            observed = [
                np.interp(np.log(period), np.log(gringorten_periods(len(s))), np.sort(s))
                for s in study.maxima.values()
            ]
            chart.points(study.hours, observed / study.hours**as_intensity, "", colour)
    chart.axes.set(xscale="log", yscale="log")
    for axis in (chart.axes.xaxis, chart.axes.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_minor_locator(NullLocator())
        axis.set_major_formatter(FuncFormatter(tick_text))
    return chart.panel()


@house_style()
def idf_page(study: CurveStudy) -> Page:
    dots = "Dots are the record's own values, for return periods of up to half its length."
    warnings = Notice("Warnings", {"": study.warnings}, warning=True) if study.warnings else None
    sections = [
        Section(
            "Findings",
            [Headline(findings(study)[:2]), warnings, depth_table(study), findings(study)[2]],
        ),
        Section(
            "Depth",
            [Figure("", f"Depth by duration and return period. {dots}", [_panel(study, False)])],
        ),
        Section(
            "Intensity",
            [
                Figure("", f"Mean intensity over each duration. {dots}", [_panel(study, True)]),
                depth_table(study, as_intensity=True),
            ],
        ),
    ]
    return Page("Intensity, duration and frequency", study.name, "", sections)
