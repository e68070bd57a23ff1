"""When each rule was in force, and what each bay did."""

from typing import Any

import numpy as np

from perai.report.run_data import RunData
from perai.report.style import SERIES, Chart
from perai.report.time_charts import time_chart

# Paul Tol's light scheme, which is colour-blind safe and pale enough to draw over.
_FILLS = ("#77aadd", "#ee8866", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#bbcc33", "#dddddd")
_COLUMNS = 1600


def shade_rules(chart: Chart, run: RunData, name: str) -> None:
    own = run.read("rule_change_structure") == name if len(run.read("rule_change_time")) else []
    if not np.any(own):
        return
    times, rules = (
        run.read("rule_change_time")[own] / 3600 / run.unit.hours,
        run.read("rule_change_rule")[own],
    )
    end = run.case["duration_h"] / run.unit.hours
    if len(times) > _COLUMNS:
        columns = np.linspace(times[0], end, _COLUMNS)
        times, rules = columns, rules[np.searchsorted(times, columns, side="right") - 1]
    spans, names = np.transpose([times, np.diff(times, append=end)]), sorted(set(rules))
    for index, rule in enumerate(names):
        is_spare = index >= len(_FILLS) - 1 and len(names) > len(_FILLS)
        colour = _FILLS[min(index, len(_FILLS) - 1)]
        chart.bands(spans[rules == rule], "Other rules" if is_spare else rule[:90], colour)


def bay_chart(run: RunData, name: str) -> list[Chart]:
    """Empty where the bays always move together."""
    bays: Any
    bays = (
        np.flatnonzero(run.read("bay_structure") == name)[: len(SERIES)]
        if run.has("bay_number")
        else []
    )
    if not len(bays):
        return []
    times, openings = run.every_bucket("bay_opening", bays)
    is_gate = f"{name}.opening_m" in run.peaks
    chart = time_chart(run, "Each bay (m)" if is_gate else "Each (0–1)", height=1.4, last=False)
    for number, opening, style in zip(
        run.read("bay_number")[bays], openings.T, SERIES, strict=False
    ):
        chart.line(times, opening, f"{'Bay' if is_gate else 'Unit'} {number:.0f}", *style)
    chart.widen(0.1)
    return [chart]
