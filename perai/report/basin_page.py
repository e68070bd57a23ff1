"""An irrigated basin's balance, return flow and intakes."""

import calendar

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import MaxNLocator

from perai.records.dates import DAY
from perai.records.steps import describe_step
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
from perai.report.runoff_figures import thinned
from perai.report.style import BLUE, FLOODED, INK, VERMILION, WATER, Chart, house_style
from perai.report.wording import brief, fixed, listed
from perai.study.basin_balance import BasinStudy

_MOST_DRAWN = 8
_TERMS = {
    "tributaries": "Tributaries",
    "diversions": "Diverted at intakes",
    "residual": "Left in the rivers, F",
    "rain": "Rain on the area",
    "imports": "Imports",
    "exports": "Exports",
    "supply": "Supply, Z",
    "outlet": "Outlet",
}


def findings(study: BasinStudy) -> list[str]:
    uses = study.returns.uses
    meaning = (
        "which is not below 1, so it gives no number of uses"
        if uses is None
        else f"so water can be used {brief(uses)} times"
    )
    sentences = [
        f"The return ratio is {study.returns.ratio:.2f}, {meaning}.",
        f"By volume, {fixed(study.volume_ratio)} of the supply returns. The fitted flow at the "
        f"outlet has an NSE of {fixed(study.scores.nse)}, over the steps that it was fitted to.",
    ]
    short = [
        f"{name} ({brief(100 * each.shortfall_m3s / each.right_m3s)} % of its right)"
        for name, each in study.intakes.items()
        if each.share_of_time_short
    ]
    if study.intakes:
        sentences.append(f"Short of water: {listed(short)}." if short else "No intake is short.")
    return sentences


def balance_table(study: BasinStudy) -> Table | None:
    to_depth = 365.25 * DAY * 1000 / study.records.basin.area
    rows = [
        [Cell(label), number(study.means[name]), number(study.means[name] * to_depth, 0)]
        for name, label in _TERMS.items()
    ]
    note = "Z = rain + diversions + imports − exports. Means are of steps that have every record."
    return table("Water balance", ["Term", "Mean | m³/s", "Over the area | mm/year"], rows, note)


def intake_table(study: BasinStudy) -> Table | None:
    rows = [
        [
            Cell(name),
            Cell(each.tributary),
            *map(number, (each.right_m3s, each.shortfall_m3s, each.worst_shortfall_m3s)),
            number(100 * each.share_of_time_short, 1),
        ]
        for name, each in study.intakes.items()
    ]
    flows = [f"{name} | m³/s" for name in ("Mean right", "Mean shortfall", "Worst shortfall")]
    return table("Rights and shortfalls", ["Intake", "Tributary", *flows, "Time short | %"], rows)


def _outlet_panel(study: BasinStudy) -> Panel:
    clock = study.records.clock
    chart = Chart("Date" if clock.dated else "Time (h)", "Flow (m³/s)", height=3.0)
    if clock.dated:
        x = clock.times.astype(np.int64) / DAY
        chart.axes.xaxis.set_major_locator(dates := AutoDateLocator(maxticks=10))
        chart.axes.xaxis.set_major_formatter(ConciseDateFormatter(dates))
    else:
        x = np.arange(len(clock.times)) * clock.step / 3600
    for flow, label, colour in (
        (study.records.outlet, "Recorded", INK),
        (study.returns.outlet, "Fitted", VERMILION),
        (study.water.residual, "Left in the rivers, F", BLUE),
    ):
        chart.line(*thinned(x, flow), label, colour, linewidth=0.8)
    chart.axes.set(xlim=(x[0], x[-1]), ylim=(0, None))
    return chart.panel()


def _kernel_panel(study: BasinStudy) -> Panel:
    fit, step = study.returns.fit, study.records.clock.step
    x_label = "Lag (days)" if step == DAY else f"Lag (steps of {describe_step(step)})"
    chart, kernel = Chart(x_label, "Share of the supply (%)"), 100 * np.array(fit.model.linear)
    lags, spread = np.arange(len(kernel)), 200 * fit.standard_errors
    chart.area(lags, kernel - spread, kernel + spread, "Two standard errors", WATER)
    chart.line(lags, kernel, "Linear kernel")
    chart.axes.set_ylim(bottom=0)
    chart.axes.xaxis.set_major_locator(MaxNLocator(10, integer=True))
    return chart.panel()


def _intake_panel(study: BasinStudy, name: str) -> Panel:
    right, taken = study.records.basin.intakes[name].right, study.water.diversions[name]
    known = np.isfinite(taken)
    months = study.records.clock.months[known] - 1
    counts = np.maximum(np.bincount(months, minlength=12), 1)
    chart, edges = Chart("Month", "Mean flow (m³/s)", half=True), np.arange(13) - 0.5
    for flow, label, colour in ((right, "Shortfall", FLOODED), (taken, "Taken", BLUE)):
        means = np.bincount(months, flow[known], minlength=12) / counts
        chart.area(edges, 0, np.append(means, 0), label, colour, step="post")
    chart.axes.set_xticks(range(12), [month[0] for month in calendar.month_abbr[1:]])
    chart.axes.set(xlim=edges[[0, -1]], ylim=(0, None))
    return chart.panel(name)


@house_style()
def basin_page(study: BasinStudy) -> Page:
    warnings = Notice("Warnings", {"": study.warnings}, warning=True) if study.warnings else None
    first, *others = findings(study)
    outlet = Figure(
        "Flow at the outlet", "The fitted flow is F plus the kernels in Z.", [_outlet_panel(study)]
    )
    kernel = Figure(
        "When the supply returns", "The return ratio is this kernel's sum.", [_kernel_panel(study)]
    )
    drawn = sorted(study.intakes, key=lambda name: -study.intakes[name].shortfall_m3s)
    panels = [_intake_panel(study, n) for n in drawn[:_MOST_DRAWN] if study.records.clock.dated]
    caption = "What is taken and the shortfall add up to the right. The greatest shortfalls first."
    by_month = Figure("By month", caption, panels, grid=True) if panels else None
    sections = [
        Section("Findings", [Headline([first]), *others, warnings, balance_table(study)]),
        Section("Return flow", [outlet, kernel]),
        Section("Intakes", [intake_table(study), by_month]),
    ]
    return Page("Irrigated basin", study.title, "", sections)
