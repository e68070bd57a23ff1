"""Levels at stations and nodes, and what each structure did."""

import math

from perai.report.page import Figure, Panel
from perai.report.run_data import RunData, Trace
from perai.report.style import (
    BLUE,
    DASHED,
    DOTTED,
    FLOODED,
    GREEN,
    GREY,
    INK,
    ORANGE,
    VERMILION,
    Chart,
    house_style,
)
from perai.report.time_charts import (
    LEAST_FLOW_RANGE,
    LEAST_LEVEL_RANGE,
    draw,
    left_out_note,
    thinning_note,
    time_chart,
)
from perai.report.timelines import bay_chart, shade_rules, with_movements

MOST_STRUCTURES, MOST_PLACES = 6, 12


def drawn_structures(run: RunData) -> list[str]:
    """Gates first, since their operation is the question; then those that carry most."""

    def rank(name: str) -> tuple[bool, float]:
        is_gate = "max_opening" in run.case["structures"][name]
        return not is_gate, -run.indicators.get(f"{name}.peak_flow_m3s", 0.0)

    ranked = sorted(run.case["structures"], key=rank)
    # A fixed structure that stays dry has nothing to show.
    return [name for name in ranked if rank(name) != (True, 0)][:MOST_STRUCTURES] or ranked[:1]


def structure_columns(run: RunData, name: str) -> list[str]:
    facts = run.case["structures"][name]
    levels = [f"{facts[side]}.level_m" for side in ("from", "to")][("reach" in facts) :]
    return [
        c
        for c in (*levels, f"{name}.opening_m", f"{name}.setting", f"{name}.flow_m3s")
        if c in run.peaks
    ]


def structure_charts(run: RunData, traces: dict[str, Trace], name: str) -> list[Chart]:
    facts = run.case["structures"][name]
    levels = time_chart(run, "Level (m)", height=2.1, last=False)
    for side, colour, dashes in (("from", BLUE, ()), ("to", ORANGE, DASHED)):
        is_along_reach = side == "from" and "reach" in facts
        if not is_along_reach and (trace := traces.get(f"{facts[side]}.level_m")) is not None:
            draw(levels, trace, run.label(facts[side]), colour, dashes)
    low, high = levels.axes.get_ylim()
    # A sill far below the water would only flatten the levels.
    if facts["sill"] is not None and 1.3 * low - 0.3 * high < facts["sill"] < 2 * high - low:
        levels.level(facts["sill"], "Sill", GREY, DOTTED)
    levels.widen(LEAST_LEVEL_RANGE)
    charts = [levels]
    is_gate = f"{name}.opening_m" in traces
    if (trace := traces.get(f"{name}.opening_m" if is_gate else f"{name}.setting")) is not None:
        opening = time_chart(
            run, "Opening (m)" if is_gate else "Setting (0–1)", height=1.15, last=False
        )
        shade_rules(opening, run, name)
        draw(opening, with_movements(run, name, trace), "", INK)
        full = facts.get("max_opening") or trace.high.max() or 1.0
        opening.axes.set_ylim(-0.06 * full, 1.08 * full)
        charts += [opening, *bay_chart(run, name)]
    flow = time_chart(run, "Flow (m³/s)", height=1.9)
    flow.level(0, "", GREY, ())
    draw(flow, traces[f"{name}.flow_m3s"], "", GREEN)
    flow.widen(LEAST_FLOW_RANGE)
    return [*charts, flow]


@house_style()
def structure_figures(run: RunData, traces: dict[str, Trace]) -> list[Figure | str]:
    names = drawn_structures(run)
    figures: list[Figure | str] = []
    for name in names:
        facts = run.case["structures"][name]
        opening = ", the opening, coloured by the rule in force," if "max_opening" in facts else ""
        if opening and facts["bays"] > 1:
            opening = opening.replace("opening", f"mean opening of {facts['bays']} bays")
        caption = (
            f"The level {'behind the bank' if 'reach' in facts else 'on each side'}{opening} "
            "and the"
            f" flow, which is positive from {run.label(facts.get('reach', facts['from']))} to "
            f"{run.label(facts['to'])}.{thinning_note(run)}"
        )
        panels = [chart.panel() for chart in structure_charts(run, traces, name)]
        figures.append(Figure(run.label(name), caption, panels))
    choice = "that come first (gates, then by peak flow)"
    return [*figures, left_out_note(len(run.case["structures"]), len(names), "structure", choice)]


def places(run: RunData) -> list[str]:
    """The stations, or without any the nodes."""
    names = run.case["stations"] or run.case["nodes"]
    return [name for name in names if f"{name}.level_m" in run.peaks]


def drawn_places(run: RunData) -> list[str]:
    def rank(name: str) -> tuple[float, float]:
        peak = run.peaks[f"{name}.level_m"]
        return run.indicators.get(f"{name}.freeboard_m", math.inf), peak["min"] - peak["max"]

    names = places(run)
    chosen = set(sorted(names, key=rank)[:MOST_PLACES])
    return [name for name in names if name in chosen]


@house_style()
def level_figure(run: RunData, traces: dict[str, Trace]) -> Figure | None:
    if not (names := drawn_places(run)):
        return None
    noun = "station" if run.case["stations"] else "node"
    panels = [_level_panel(run, traces[f"{n}.level_m"], n, len(names) > 1) for n in names]
    caption, choice = f"The water level at each {noun}", "whose levels vary most"
    if any(f"{name}.freeboard_m" in run.indicators for name in names):
        caption, choice = f"{caption}, against its flood level", "with the least freeboard"
    caption += ". Each panel has its own scale." if len(names) > 1 else "."
    caption += thinning_note(run) + left_out_note(len(places(run)), len(names), noun, choice)
    return Figure(f"Levels at {noun}s", caption, panels, grid=len(names) > 1)


def _level_panel(run: RunData, trace: Trace, name: str, half: bool) -> Panel:
    chart = time_chart(run, "Level (m)", height=2.0 if half else 2.6, half=half)
    draw(chart, trace, "Water level")
    if (flood := run.case["stations"].get(name, {}).get("flood_level")) is not None:
        chart.level(flood, "Flood level", VERMILION)
        if (above := trace.high > flood).any():
            chart.area(
                trace.times, flood, trace.high, "Flooded", FLOODED, where=above, interpolate=True
            )
    chart.widen(LEAST_LEVEL_RANGE)
    return chart.panel(run.label(name))
