"""What a fitted runoff model looks like inside."""

import numpy as np
from matplotlib.ticker import MaxNLocator

from perai.records.dates import DAY
from perai.records.steps import describe_step
from perai.report.page import Block, Figure, Key, Panel, number, table
from perai.report.runoff_figures import logarithmic
from perai.report.runoff_tables import depth_unit
from perai.report.style import DASHED, GREY, SERIES, VERMILION, WATER, Chart
from perai.report.wording import brief
from perai.runoff.fmd import FmdFit
from perai.runoff.wetness_fitting import WetnessFit

_SHARE = "Share of the rain (%)"


def _lag_label(step: float) -> str:
    return "Lag (days)" if step == DAY else f"Lag (steps of {describe_step(step)})"


def fmd_blocks(fit: FmdFit, step: float) -> list[Block | None]:
    choice = Figure(
        "Choosing the threshold",
        "Left: rain within the shaded band is no more alike from step to step than chance would "
        "make it. Right: how well each threshold's kernel fits the rows that it keeps.",
        [_correlogram(fit, step), _correlations(fit, step)],
        grid=True,
    )
    family = Figure(
        "Unit hydrographs",
        "The band is two standard errors either side, allowing for persistent residuals.",
        [_family(fit, step)],
    )
    rows = [
        [number(lag, 0), number(100 * value, 2), number(100 * error, 2)]
        for lag, (value, error) in enumerate(
            zip(fit.model.linear, fit.standard_errors, strict=True)
        )
    ]
    note = f"The linear model's constant is {brief(fit.chosen.constant)} {depth_unit(step)}."
    if fit.chosen.constant < 0:
        note += " Being negative, it stands for evaporation rather than for base flow."
    kernel = table("Linear kernel", ["Lag | steps", "Share | %", "Standard error | %"], rows, note)
    return [choice, family, _quadratic(fit, step) if fit.model.quadratic else None, kernel]


def _correlogram(fit: FmdFit, step: float) -> Panel:
    chart, lags = Chart(_lag_label(step), "Correlation", half=True), len(fit.correlogram) - 1
    chance = 1.96 / np.sqrt(fit.steps)
    chart.area([0, lags + 1], -chance, chance, "95 % of chance", WATER)
    chart.axes.bar(np.arange(1, lags + 1), fit.correlogram[1:], color=GREY, width=0.6)
    return chart.panel("Correlogram of the rain")


def _correlations(fit: FmdFit, step: float) -> Panel:
    what = "rain" if fit.subset == "fmr" else "flow"
    chart = Chart(f"Threshold of {what} ({depth_unit(step)})", "Correlation", half=True)
    thresholds = [each.threshold for each in fit.candidates]
    chart.line(thresholds, [each.r_log for each in fit.candidates], "R_log")
    chart.line(thresholds, [each.r for each in fit.candidates], "R", VERMILION, DASHED)
    chart.points([fit.threshold] * 2, [fit.chosen.r_log, fit.chosen.r], "Chosen", mark="diamond")
    if thresholds[-1] > 5 * thresholds[0]:
        logarithmic(chart, "x")
    return chart.panel("R_log and R against the threshold")


def _family(fit: FmdFit, step: float) -> Panel:
    chart, kernel = Chart(_lag_label(step), _SHARE), 100 * np.array(fit.model.linear)
    lags, spread = np.arange(len(kernel)), 200 * fit.standard_errors
    chart.area(lags, kernel - spread, kernel + spread, "", WATER)
    chart.line(lags, kernel, f"{brief(fit.threshold)} {depth_unit(step)}, chosen", linewidth=2.2)
    others = [each for each in fit.candidates if each is not fit.chosen]
    shown = np.unique(np.linspace(0, len(others) - 1, min(len(others), 5)).astype(int))
    for index, (colour, dashes) in zip(shown, SERIES[1:], strict=False):
        each = others[index]
        label = f"{brief(each.threshold)} {depth_unit(step)}"
        chart.line(np.arange(len(each.kernel)), 100 * each.kernel, label, colour, dashes)
    chart.axes.xaxis.set_major_locator(MaxNLocator(10, integer=True))
    return chart.panel()


def _quadratic(fit: FmdFit, step: float) -> Figure:
    kernel = 1000 * np.array(fit.model.quadratic)
    greatest = max(np.abs(kernel).max(), 1e-6)
    chart = Chart(_lag_label(step), _lag_label(step), height=3.4)
    lags = np.arange(len(kernel))
    shown = np.ma.masked_where(lags[:, None] > lags, kernel)
    chart.axes.pcolor(lags, lags, shown, cmap="RdBu", vmin=-1.6 * greatest, vmax=1.6 * greatest)
    for first, second in zip(*np.triu_indices(len(kernel)), strict=True):
        text = f"{kernel[first, second]:z.2f}".replace("-", "−")
        chart.axes.text(int(second), int(first), text, ha="center", va="center")
    chart.axes.set(xticks=lags, yticks=lags)
    chart.axes.grid(False)
    chart.key(Key("Adds flow", "#549ec9", "area"))
    chart.key(Key("Takes flow away", "#dc6e57", "area"))
    caption = "The flow in mm from each 1,000 mm² of the product of the rains at two lags."
    return Figure("Quadratic kernel", caption, [chart.panel()])


def wetness_blocks(fit: WetnessFit, step: float) -> list[Block | None]:
    model = fit.model
    family, rain = Chart(_lag_label(step), _SHARE, half=True), model.greatest_net_rain / 4
    steps = min(max(round(5 * DAY / step), 21), 500)
    states = zip(("Wet", "Usual", "Dry"), np.percentile(fit.wetness, [95, 50, 5]), strict=True)
    for (name, wetness), (colour, dashes) in zip(states, SERIES, strict=False):
        shares = 100 * model.unit_hydrograph(wetness, rain, steps)
        family.line(np.arange(steps), shares, f"{name} soil (w = {wetness:.2f})", colour, dashes)
    search = Chart("Capacity (mm)", "NSE of the fitted rows", half=True)
    search.line(*np.transpose(fit.search))
    search.points([model.capacity], [dict(fit.search)[model.capacity]], "Chosen", mark="diamond")
    logarithmic(search, "x")
    panels = [
        family.panel(f"Unit hydrographs of {brief(rain)} mm of net rain"),
        search.panel("Choosing the capacity"),
    ]
    caption = (
        f"The soil store holds {brief(model.capacity)} mm. It is wetter than the wet curve's, and "
        "drier than the dry curve's, 5 % of the time each."
    )
    return [Figure("Kernels and the soil store", caption, panels, grid=True)]
