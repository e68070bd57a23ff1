"""A search's charts."""

from collections.abc import Sequence
from itertools import combinations, cycle

import numpy as np
from matplotlib.ticker import MaxNLocator

from perai.records.series import Floats
from perai.report.page import Figure, Panel
from perai.report.style import BLUE, DASHED, GREEN, GREY, INK, ORANGE, PURPLE, SKY, VERMILION, Chart
from perai.report.wording import TimeUnit
from perai.study.optimize import Search, Trial
from perai.study.optimize_goals import Goal
from perai.study.optimize_scenarios import describe

_MOST_POINTS, _MOST_VARIABLES = 1500, 12
_RULED_OUT = "#c9ced4"
_RIVAL_COLOURS = (GREEN, PURPLE, ORANGE, INK, GREY)
_AXIS_LABELS = {"level_m": "Level (m)", "opening_m": "Opening (m)", "setting": "Setting"}


def _figures(search: Search, goal: Goal) -> Floats:
    return np.array([each.standing.figures.get(goal.name, np.nan) for each in search.candidates])


def _kind(goal: Goal) -> str:
    return goal.indicator.rpartition(".")[2]


def _allowed(search: Search) -> np.ndarray:
    return np.array([each.standing.is_feasible for each in search.candidates])


def _colours(search: Search) -> dict[str, str]:
    plan = search.plan
    rivals = dict(zip(plan.rivals[1:], cycle(_RIVAL_COLOURS)))
    return {**rivals, plan.policy: VERMILION, search.name: BLUE}


def _cloud(chart: Chart, search: Search, x: Floats, y: Floats) -> None:
    """Every candidate that ran, thinned if there are very many."""
    shown = np.isfinite(y) & (np.arange(len(y)) % (len(y) // _MOST_POINTS + 1) == 0)
    allowed = _allowed(search)
    kept = "Keeps the constraints" if search.plan.goals.constraints else "Candidate"
    for group, label, colour in (
        (~allowed, "Breaks a constraint", _RULED_OUT),
        (allowed, kept, SKY),
    ):
        if (shown & group).any():
            chart.points(x[shown & group], y[shown & group], label, colour)


def _mark_chosen(chart: Chart, search: Search, x: Floats, y: Floats) -> None:
    if search.chosen is not None:
        chart.points(x[search.chosen], y[search.chosen], search.name, BLUE, "diamond")


def progress_figure(search: Search) -> Figure | None:
    panels, numbers = [], np.arange(1.0, len(search.candidates) + 1)
    current = search.searched.standings[search.plan.policy].figures
    for goal in search.plan.goals.objectives:
        chart, values = Chart("Candidate", _kind(goal), height=2.8), _figures(search, goal)
        if np.isnan(values).all():
            return None
        _cloud(chart, search, numbers, values)
        if search.chosen is not None:
            costs = np.where(_allowed(search), goal.sense * values, np.nan)
            best = goal.sense * np.fmin.accumulate(costs)
            chart.line(numbers, best, "Best so far", BLUE, drawstyle="steps-post", zorder=5)
        if current:
            chart.level(current[goal.name], search.plan.policy, VERMILION)
        panels.append(chart.panel(goal.name))
    caption = "Each candidate, over the searched scenarios, in the order tried."
    return Figure("", caption, panels)


def variables_figure(search: Search) -> Figure | None:
    goal, panels = search.plan.goals.objectives[0], []
    points, values = np.array([each.point for each in search.candidates]), _figures(search, goal)
    if np.isnan(values).all():
        return None
    for slot, each in enumerate(search.plan.variables[:_MOST_VARIABLES]):
        unit = "minutes after midnight" if each.unit == "clock" else each.unit
        chart = Chart(
            f"{each.name} ({unit})" if unit else each.name, _kind(goal), half=True, height=2.2
        )
        _cloud(chart, search, points[:, slot], values)
        _mark_chosen(chart, search, points[:, slot], values)
        margin = 0.03 * (each.high - each.low)
        chart.axes.set_xlim(each.low - margin, each.high + margin)
        panels.append(chart.panel())
    caption = (
        "Each axis spans the variable's bounds, and the other variables differ from dot to dot. "
        "Where good candidates lie all along an axis, that variable matters little."
    )
    if len(search.plan.variables) > _MOST_VARIABLES:
        caption += f" evaluations.csv has the variables after the first {_MOST_VARIABLES}."
    return Figure(f"{goal.name} against each variable", caption, panels, grid=True)


def front_figure(search: Search) -> Figure:
    panels, pairs = [], list(combinations(search.plan.goals.objectives, 2))
    for across, up in pairs:
        chart = Chart(across.name, up.name, height=3.8, half=len(pairs) > 1)
        x, y = _figures(search, across), _figures(search, up)
        _cloud(chart, search, x, y)
        chart.points(x[search.front], y[search.front], "The front", INK)
        for name in search.plan.rivals:
            if figures := search.searched.standings[name].figures:
                colour = _colours(search)[name]
                chart.points(figures[across.name], figures[up.name], name, colour, "triangle")
        _mark_chosen(chart, search, x, y)
        panels.append(chart.panel())
    caption = (
        "Over the searched scenarios. On the front, one objective improves only at the cost of "
        "another. Triangles are the existing policies, whether or not they keep the constraints."
    )
    return Figure("", caption, panels, grid=len(pairs) > 1)


def check_figure(search: Search, trial: Trial) -> Figure:
    panels = [_scenario_panel(search, trial, goal) for goal in search.plan.goals.objectives]
    return Figure("", "Each policy in each scenario, numbered as in the table below.", panels)


def _scenario_panel(search: Search, trial: Trial, goal: Goal) -> Panel:
    chart, numbers = (
        Chart("Scenario", _kind(goal), height=2.6),
        np.arange(1, len(trial.scenarios) + 1),
    )
    # Side by side, so that equal values do not hide each other.
    shifts = 0.05 * (np.arange(len(trial.runs)) - (len(trial.runs) - 1) / 2)
    for shift, (name, runs) in zip(shifts, trial.runs.items(), strict=True):
        values = [run.indicators.get(goal.indicator, np.nan) for run in runs]
        mark = "diamond" if name == search.name else "triangle"
        chart.points(numbers + shift, values, name, _colours(search)[name], mark)
    chart.axes.set_xlim(0.5, len(numbers) + 0.5)
    chart.axes.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1))
    return chart.panel(goal.indicator)


def example_figure(search: Search) -> Figure | None:
    if (example := search.example) is None:
        return None
    document, current = search.plan.prepared.document, example.runs[search.plan.policy]
    columns: Sequence[str] = sorted(current.series, key=lambda name: "level_m" not in name)
    unit, panels = TimeUnit.suiting(search.plan.prepared.timing.duration / 3600), []
    for column in columns:
        owner, _, kind = column.partition(".")
        x_label = f"Time from the start ({unit.symbol})" if column == columns[-1] else ""
        chart = Chart(x_label, _AXIS_LABELS[kind], height=2.4 if kind == "level_m" else 2.0)
        for name, run in example.runs.items():
            dashes = () if name == search.name else DASHED
            times = run.times / 3600 / unit.hours
            chart.line(times, run.series[column], name, _colours(search)[name], dashes)
        chart.axes.set_xlim(times[0], times[-1])
        if station := document.stations.get(owner):
            if station.target_band is not None:
                low, high = station.target_band
                chart.area(times[[0, -1]], low, high, "Target band", "#e3f3ec", zorder=0)
            if station.flood_level is not None:
                chart.level(station.flood_level, "Flood level", INK, (1.0, 1.5))
        panels.append(chart.panel(search.plan.prepared.labels.get(owner, owner)))
    caption = (
        f"The checked scenario in which {search.name} does worst: {describe(example.scenario)}."
    )
    return Figure("Before and after", caption, panels) if panels else None
