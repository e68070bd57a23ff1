"""When each rule was in force, and what each bay did."""

from typing import Any

import numpy as np

from perai.report.run_data import RunData, Trace
from perai.report.style import SERIES, Chart
from perai.report.time_charts import time_chart

# Paul Tol's light scheme, which is colour-blind safe and pale enough to draw over.
_FILLS = ("#77aadd", "#ee8866", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#bbcc33", "#dddddd")
_COLUMNS = 1600
_MOST_MOVEMENTS = 5000  # more than a chart can show apart
_ROUNDING = 1e-6  # h, of the times in operations.csv


def with_movements(run: RunData, name: str, trace: Trace) -> Trace:
    """An opening that starts to move when it did, and jumps where it has no motor to wait for."""
    facts = run.case["structures"][name]
    if (
        trace.thinned
        or sum(v for k, v in run.indicators.items() if k.endswith(".movements")) > _MOST_MOVEMENTS
    ):
        return trace
    own = run.results.operations.query("structure == @name")
    hours, before, after = own[["elapsed_h", "from_m", "to_m"]].to_numpy().T
    jumps = np.where(
        after > before, facts.get("opens_at_once", False), facts.get("closes_at_once", False)
    )
    sampled = trace.times * run.unit.hours
    # A row written at the moment of a movement could sort to either side of it.
    kept = np.searchsorted(hours, sampled - _ROUNDING) == np.searchsorted(
        hours, sampled + _ROUNDING
    )
    times = np.concatenate([trace.times[kept], np.repeat(hours, 2) / run.unit.hours])
    values = np.append(trace.high[kept], np.transpose([before, np.where(jumps, after, before)]))
    order = np.argsort(times, kind="stable")
    return Trace(times[order], values[order], values[order], False)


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
    joins = "steps-post" if run.case["structures"][name].get("closes_at_once") else "default"
    for number, opening, style in zip(
        run.read("bay_number")[bays], openings.T, SERIES, strict=False
    ):
        chart.line(
            times, opening, f"{'Bay' if is_gate else 'Unit'} {number:.0f}", *style, drawstyle=joins
        )
    chart.widen(0.1)
    return [chart]
