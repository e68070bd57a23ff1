"""The line charts of a comparison."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import FuncFormatter, NullLocator

from perai.records.series import Floats
from perai.report.compare_data import CompareData
from perai.report.compare_wording import value_text
from perai.report.page import Figure, Panel
from perai.report.run_data import BUCKETS
from perai.report.style import GREY, SERIES, SOLID, WATER, Chart, tick_text
from perai.report.time_charts import LEAST_LEVEL_RANGE
from perai.report.wording import TimeUnit, counted
from perai.study.compare_criteria import PEAK_LEVEL, groups, results_of, storm_axis
from perai.study.flood_years import LEVEL_KINDS

_OTHERS, _MOST_OTHERS, _MOST_MARKED = "#c3c9d0", 60, 12
_THRESHOLD = (6.0, 2.0, 1.0, 2.0, 1.0, 2.0)


def _chart(data: CompareData, x_label: str, y_label: str) -> Chart:
    return Chart(x_label, y_label, height=3.0, half=len(data.stations) > 1)


def _figure(data: CompareData, caption: str, panels: list[Panel]) -> Figure | None:
    if data.station_count > len(data.stations):
        caption += f" The {len(data.stations)} stations most at risk are drawn."
    return Figure("", caption, panels, grid=len(data.stations) > 1) if panels else None


def _finish(data: CompareData, chart: Chart, name: str) -> Panel:
    flood_level = data.summary["stations"].get(name, {}).get("flood_level")
    if flood_level is not None:
        chart.level(flood_level, "Flood level", GREY, _THRESHOLD)
    chart.widen(LEAST_LEVEL_RANGE)
    return chart.panel(data.label(name))


def _policy_line(data: CompareData, chart: Chart, policy: str, x: Any, y: Any) -> None:
    """A policy looks the same in every chart. Only the best few have colours of their own."""
    place = data.policies.index(policy) if policy in data.policies else 0
    if place < len(SERIES):
        chart.line(x, y, policy, *SERIES[place], zorder=3 - place / 10)
    else:
        chart.line(x, y, "Other policies", _OTHERS, SOLID, linewidth=0.8, zorder=1.9)


def _policy_lines(data: CompareData, chart: Chart, levels: pd.DataFrame) -> None:
    """`levels` has a row for each policy, and a column for each x."""
    x = levels.columns.to_numpy(dtype=float)
    for place, policy in enumerate((data.policies or [""])[: len(SERIES) + _MOST_OTHERS]):
        if policy in levels.index and levels.loc[policy].notna().any():
            y = levels.loc[policy].to_numpy(dtype=float)
            _policy_line(data, chart, policy, x, y)
            if place < len(SERIES) and len(x) <= _MOST_MARKED:
                chart.points(x, y, "", SERIES[place][0])
    _logarithmic(chart, x)


def _logarithmic(chart: Chart, x: Floats) -> None:
    """Ticks at the values run, as far as they have room."""
    ticks = [x[-1]]
    for value in x[::-1]:
        if np.log(ticks[-1] / value) > np.log(x[-1] / x[0]) / 10:
            ticks.append(value)
    chart.axes.set_xscale("log")
    chart.axes.set_xticks(ticks)
    chart.axes.xaxis.set_minor_locator(NullLocator())
    chart.axes.xaxis.set_major_formatter(FuncFormatter(lambda v, _: tick_text(float(f"{v:.4g}"))))


def _colour_note(data: CompareData) -> str:
    if len(data.policies) <= len(SERIES):
        return ""
    where = data.label(data.stations[0])
    return f" The {len(SERIES)} policies with the best worst case at {where} are in colour."


def storm_figure(data: CompareData, key: str, x_label: str) -> Figure | None:
    """The highest level against the storm's "return_period" or "duration"."""
    found = storm_axis(data.table, data.axes, key)
    if found is None or found[1].min() <= 0 or not data.stations:
        return None
    panels = []
    for name in data.stations:
        levels = pd.Series(results_of(data.table, name + PEAK_LEVEL))
        by = [data.policy_by_row(), found[1]]
        highest = levels.groupby(by).max().mask(levels.isna().groupby(by).any())
        chart = _chart(data, x_label, "Peak level (m)")
        _policy_lines(data, chart, highest.unstack())
        panels.append(_finish(data, chart, name))
    caption = f"Peak level against the storm's {key.replace('_', ' ')}"
    others = [axis for axis in data.scenario_axes if axis != found[0]]
    if (count := len(groups(data.table, others)[1])) > 1:
        caption += f": each point is the highest of {counted(count, 'scenario')}"
    gaps = " A point with a failed member is left out." if len(data.failed) else ""
    return _figure(data, f"{caption}.{gaps}{_colour_note(data)}", panels)


def frequency_figure(data: CompareData) -> Figure | None:
    frequency, panels, several = data.summary["flood_frequency"], [], False
    for name in data.stations:
        curves = frequency["stations"][name]["curves"]
        if not curves:
            continue
        policies = [value_text(curve["where"].get(data.policy_axis, "")) for curve in curves]
        levels = pd.DataFrame(
            [curve["levels_m"] for curve in curves], policies, frequency["return_periods"], float
        )
        several |= levels.index.has_duplicates
        chart = _chart(data, "Return period of the level (years)", "Level (m)")
        _policy_lines(data, chart, levels.groupby(level=0).max())
        panels.append(_finish(data, chart, name))
    caption = "The level passed once in so many years, with storms at any time of the tide."
    if several:
        caption += " Where other things were varied too, the highest level is drawn."
    return _figure(data, caption + (_colour_note(data) if panels else ""), panels)


def yearly_levels(data: CompareData, name: str) -> pd.DataFrame:
    """A long run's T-year levels by policy: the mean over the scenarios."""
    columns = {
        T: f"{name}.{kind}" for kind, T in LEVEL_KINDS.items() if f"{name}.{kind}" in data.table
    }
    levels = pd.DataFrame({T: results_of(data.table, column) for T, column in columns.items()})
    return levels.groupby(data.policy_by_row()).mean() if columns else levels


def yearly_figure(data: CompareData) -> Figure | None:
    panels = []
    for name in data.stations:
        if len((levels := yearly_levels(data, name)).columns) > 1:
            chart = _chart(data, "Return period of the level (years)", "Level (m)")
            _policy_lines(data, chart, levels)
            panels.append(_finish(data, chart, name))
    caption = (
        "Read between the ranked yearly peaks of each run, and averaged over any scenarios. "
        "The longest periods rest on a year or two, so try another seed."
    )
    return _figure(data, caption + (_colour_note(data) if panels else ""), panels)


def _peaks_kept(series: Floats) -> Any:
    """The rows to draw: all of a short series, or the ends and each bucket's extremes."""
    if len(series) <= BUCKETS:
        return slice(None)
    buckets = pd.Series(series).groupby(np.arange(len(series)) * (BUCKETS // 2) // len(series))
    return np.unique(np.r_[0, buckets.idxmin(), buckets.idxmax(), len(series) - 1])


def hydrograph_figure(data: CompareData) -> Figure | None:
    series = data.hydrographs
    if series.empty:
        return None
    rows: list[int] = np.flatnonzero(data.table["member"].isin(series["member"])).tolist()
    varied = [axis for axis in data.axes if data.table[axis].take(rows).nunique() > 1]
    policies = data.policy_by_row()
    by_policy = varied == [data.policy_axis]
    if by_policy:
        rows.sort(key=lambda row: data.policies.index(policies[row]))
    unit, panels = TimeUnit.suiting(series["elapsed_h"].max()), []
    for name in (name for name in data.stations if f"{name}.level_m" in series):
        chart = _chart(data, f"Time from the start ({unit.symbol})", "Level (m)")
        chart.axes.set_xmargin(0)
        for place, row in enumerate(rows):
            own = series[series["member"] == data.table["member"][row]]
            kept = _peaks_kept(levels := own[f"{name}.level_m"].to_numpy())
            line = own["elapsed_h"].to_numpy()[kept] / unit.hours, levels[kept]
            if by_policy:
                _policy_line(data, chart, policies[row], *line)
            else:
                chart.line(*line, data.where(row, varied), *SERIES[place % len(SERIES)])
        _band(chart, data.summary["stations"].get(name, {}).get("target_band"))
        panels.append(_finish(data, chart, name))
    if not panels:
        return None
    shared = data.where(rows[0], [axis for axis in data.axes if axis not in varied])
    lead = data.label(data.stations[0])
    if by_policy:
        caption = f"Levels in the scenario that is worst at {lead}: {shared}."
        caption = caption if shared else "Levels by policy."
        if len(rows) < len(data.policies):
            caption += f" {len(rows)} of the {len(data.policies):,} policies are drawn."
    else:
        caption = f"Levels in {counted(len(rows), 'member')}, including the highest at {lead}"
        caption += f", with {shared}." if shared else "."
    return _figure(data, caption, panels)


def _band(chart: Chart, band: Sequence[float] | None) -> None:
    if band:
        chart.area(chart.axes.get_xlim(), band[0], band[1], "Target band", WATER, zorder=0.4)
