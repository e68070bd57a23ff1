"""The report of a calibration."""

from typing import Any

import numpy as np
import pandas as pd

from perai.report import calibration_tables as tables
from perai.report.page import Block, Figure, Headline, Notice, Page, Section
from perai.report.runoff_figures import thinned
from perai.report.style import BLUE, DASHED, DOTTED, GREY, GROUND, INK, ORANGE, Chart, house_style
from perai.report.wording import TimeUnit, brief, counted, source_groups
from perai.study.calibration import Calibration

_QUANTITIES = {"m": "Level", "m3/s": "Flow", "psu": "Salinity"}
_MOST_DOTS = 1000


@house_style()
def calibration_page(calibration: Calibration) -> Page:
    summary, series = calibration.summary, calibration.series
    sources = source_groups(summary["sources"])
    warnings = summary["warnings"]
    findings: list[Block | None] = [
        Headline(tables.findings(summary)),
        Notice("Where the inputs come from", sources) if sources else None,
        Notice("Warnings", {"": warnings}, warning=True) if warnings else None,
        tables.parameter_table(summary),
        tables.score_table(summary, "calibration"),
        tables.score_table(summary, "validation"),
        tables.correlation_table(summary),
    ]
    span = series["elapsed_h"].min(), series["elapsed_h"].max()
    figures = [
        _gauge_figure(name, gauge, series[series["gauge"] == name], span)
        for name, gauge in summary["gauges"].items()
    ]
    search = summary["search"]
    footer = {
        "Search": f"{counted(search['steps'], 'step')}, {counted(search['runs'], 'run')}",
        "Version": f"perai {summary['perai_version']}",
        "Inputs hash": summary["inputs_hash"],
    }
    sections = [Section("Findings", findings), Section("Gauges", figures)]
    return Page("Calibration", summary["title"] or "Untitled case", "", sections, footer)


def _gauge_figure(
    name: str, gauge: dict[str, Any], rows: pd.DataFrame, span: tuple[float, float]
) -> Figure:
    clock, unit = TimeUnit.suiting(span[1]), tables.unit_text(gauge["unit"])
    times, observed = rows["elapsed_h"].to_numpy() / clock.hours, rows["observed"].to_numpy()
    values = Chart("", f"{_QUANTITIES[gauge['unit']]} ({unit})")
    residuals = Chart(f"Time from the start ({clock.symbol})", f"Residual ({unit})", height=1.9)
    held = times[(rows["period"] == "validation").to_numpy()]
    margin = 0.01 * (span[1] - span[0]) or 0.5
    for chart in (values, residuals):
        chart.axes.set_xlim((span[0] - margin) / clock.hours, (span[1] + margin) / clock.hours)
        if len(held):
            chart.bands([(held[0], held[-1] - held[0])], "Held back", GROUND)
    if len(times) > _MOST_DOTS:
        values.line(*_broken(times, observed), "Observed", GREY, linewidth=0.8)
    else:
        values.points(times, observed, "Observed", INK)
        values.axes.lines[-1].set(markersize=2.8, zorder=1.9)
    for when, colour, dashes in (("before", ORANGE, DASHED), ("after", BLUE, ())):
        run = rows[when].to_numpy()
        values.line(*_broken(times, run), when.capitalize(), colour, dashes)
        residuals.line(*_broken(times, run - observed), "", colour, dashes, linewidth=1.0)
    for sign in (1, -1):
        residuals.level(sign * gauge["error"], "", INK, DOTTED)
    residuals.keys.clear()  # the chart above has the legend
    caption = (
        f"{gauge['series']}, at the times of the readings. A residual is the run less the "
        f"reading; the dotted lines are the gauge's error, ±{brief(gauge['error'])} {unit}."
    )
    if gauge["missing"]:
        caption += f" Left out: {counted(gauge['missing'], 'missing reading')}."
    return Figure(gauge["label"] or name, caption, [values.panel(), residuals.panel()])


def _broken(times: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A line that does not cross the gaps in a record."""
    usual = np.median(np.diff(times)) if len(times) > 1 else 0.0
    gaps = np.flatnonzero(np.diff(times) > 4 * usual) + 1
    return thinned(np.insert(times, gaps, times[gaps]), np.insert(values, gaps, np.nan))
