"""The design storm's frequency curve, and rain over runoff."""

from typing import Any

import numpy as np
from matplotlib.ticker import NullLocator

from perai.records.series import Floats
from perai.report.page import Figure, Panel
from perai.report.run_data import RunData, Trace
from perai.report.style import BLUE, INK, SERIES, SKY, VERMILION, Chart, house_style
from perai.report.time_charts import draw, left_out_note, thinning_note, time_chart
from perai.report.units import quantity
from perai.report.wording import brief

_PERIOD_TICKS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 10_000, 100_000)


def gringorten_periods(count: int) -> Floats:
    """Return periods of annual maxima in rising order: (n + 0.12) / (rank − 0.44)."""
    return (count + 0.12) / (np.arange(count, 0, -1) - 0.44)


def return_period_chart(y_label: str, longest: float, half: bool = False) -> Chart:
    chart = Chart("Return period (years)", y_label, height=2.9, half=half)
    ticks = [each for each in _PERIOD_TICKS[:: 1 + 2 * half] if each <= longest]
    chart.axes.set_xscale("log")
    chart.axes.xaxis.set_minor_locator(NullLocator())
    chart.axes.set_xticks(ticks, [f"{each:,}" for each in ticks])
    chart.axes.set_xlim(0.95, longest * 1.05)
    return chart


@house_style()
def frequency_figure(storm: dict[str, Any]) -> Figure | None:
    if "curve" not in storm:
        return None
    maxima, period = np.sort(storm["sample_mm"]), storm["return_period"]
    positions = gringorten_periods(len(maxima)) / storm["events_per_year"]
    sample = "Annual maxima" if storm["events_per_year"] == 1 else "Peaks over the threshold"
    periods, depths = (np.array(storm["curve"][k], float) for k in ("return_period", "depth_mm"))
    shown = periods <= max(200, 2.5 * period, 2.5 * positions[-1])
    chart = return_period_chart("Rain depth (mm)", max(periods[shown][-1], positions[-1]))
    chart.points(positions, maxima, sample, INK)
    chart.line(periods[shown], depths[shown], f"Fitted curve ({storm['method']})")
    design = f"Design storm: {quantity(storm['depth_mm'], 'mm')} at {brief(period)} years"
    chart.points([period], [storm["depth_mm"]], design, VERMILION, "diamond")
    caption = f"The {len(maxima)} {sample.lower()} at Gringorten's positions, and the fitted curve."
    if storm["factor"] != 1:
        caption += f" The design storm is {brief(storm['factor'])} times the curve's depth."
    if period * storm["events_per_year"] > len(maxima):
        caption += " The design return period is longer than the record."
    return Figure("Rainfall frequency", caption, [chart.panel()])


def drawn_catchments(run: RunData) -> list[str]:
    def peak(name: str) -> float:
        return run.indicators.get(f"{name}.peak_flow_m3s", 0.0)

    return sorted(run.case["catchments"], key=peak, reverse=True)[: len(SERIES)]


@house_style()
def runoff_figure(run: RunData, traces: dict[str, Trace]) -> Figure | None:
    names, panels, caption = drawn_catchments(run), [], ""
    if run.rows > 1 and (run.has("rain") or run.has("effective_rain")):
        panels.append(_hyetograph(run, last=not names))
        caption = "Rain is the mean rate in each output step. "
        if run.bucket > 1:
            caption = f"Rain is the highest rate in every {run.bucket:,} output steps. "
        if names:
            caption += "Effective rain is what the losses leave, averaged by catchment area. "
    if names:
        chart = time_chart(run, "Flow (m³/s)", height=2.6)
        for name, (colour, dashes) in zip(names, SERIES, strict=False):
            draw(chart, traces[f"{name}.flow_m3s"], run.label(name), colour, dashes)
        chart.axes.set_ylim(bottom=0)
        panels.append(chart.panel())
        caption += "Each catchment's flow includes its base flow." + thinning_note(run)
        total = len(run.case["catchments"])
        caption += left_out_note(total, len(names), "catchment", "with the highest peaks")
    return Figure("Rain and runoff" if names else "Rain", caption, panels) if panels else None


def _hyetograph(run: RunData, last: bool) -> Panel:
    chart = time_chart(run, "Rain (mm/h)", height=1.9 if last else 1.4, last=last)
    if run.has("rain"):
        _bars(chart, *run.intensity("rain"), "Rain", SKY)
    if run.has("effective_rain"):
        areas = np.array([run.case["catchments"][n]["area_km2"] for n in run.read("catchment")])
        _bars(chart, *run.intensity("effective_rain", areas / areas.sum()), "Effective rain", BLUE)
    # By custom a hyetograph hangs from the top, over its hydrograph.
    chart.axes.set_ylim(max(chart.axes.get_ylim()[1], 0.1), 0)
    return chart.panel()


def _bars(chart: Chart, edges: Floats, rates: Floats, label: str, colour: str) -> None:
    changes = np.r_[True, ~np.isclose(rates[1:], rates[:-1])]
    heights = np.r_[rates[changes], rates[-1]]
    chart.area(edges[np.r_[changes, True]], 0, heights, label, colour, step="post")
