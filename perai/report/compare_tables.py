"""The tables of a comparison."""

from typing import Any

import numpy as np

from perai.report.compare_data import CompareData
from perai.report.compare_wording import (
    amount,
    assorted,
    figure_of,
    indicator_title,
    telling_indicators,
    unit,
    value_text,
)
from perai.report.page import Cell, Table, number, table
from perai.report.wording import ABSENT, brief, counted, duration, listed
from perai.study.compare_criteria import PEAK_LEVEL, results_of, values_at

MOST_MEMBERS, MOST_FAILURES, MOST_COLUMNS, MOST_ROWS = 500, 100, 12, 60
_MOST_ACROSS, _LONGEST_CAUSE = 6, 400

Rows = list[list[Cell | str]]


def _value(indicator: str, value: float | None, *, alert: bool = False) -> Cell:
    return Cell(figure_of(indicator, value), number(value).order, alert)


def _heading(data: CompareData, indicator: str) -> str:
    return f"{indicator_title(data.summary, indicator).replace(' | ', ' / ')} | {unit(indicator)}"


def _columns(data: CompareData) -> list[str]:
    """The indicators that a table has room for."""
    names = telling_indicators(data.summary) or [
        name for name in data.rankings if not name.endswith(".freeboard_m")
    ]
    return assorted(list(dict.fromkeys([*filter(None, [data.lead]), *names])), MOST_COLUMNS)


def _axis_cells(data: CompareData, where: dict[str, Any]) -> list[Cell]:
    return [data.cell(axis, value) for axis, value in where.items()]


def best_table(data: CompareData) -> Table | None:
    rows: Rows = []
    telling = telling_indicators(data.summary)
    for indicator in telling:
        rows.append([indicator_title(data.summary, indicator)])
        for by in ("by_mean", "by_worst"):
            verdict = data.rankings[indicator][by]
            best, margin = [value_text(name) for name in verdict["best"]], verdict["margin"]
            if margin is None:
                rows[-1] += ["All tie", Cell(ABSENT)]
            else:
                names = listed(best, 3) + (" (tie)" if len(best) > 1 else "")
                rows[-1] += [names, Cell(amount(indicator, margin), margin)]
    same = [
        indicator_title(data.summary, name)
        for name, ranking in data.rankings.items()
        if name not in telling and "freeboard_m" not in name and len(ranking["by_mean"]["best"]) > 1
    ]
    note = "The margin is over the next best. A mean gives every scenario the same weight."
    if same:
        note += f" The policies tie on {listed([each[0].lower() + each[1:] for each in same])}."
    headings = ["Indicator", "Best on average", "Margin", "Best in the worst case", "Margin"]
    return table("Which policy is best at what", headings, rows, note)


def policy_table(data: CompareData, by: str) -> Table | None:
    """`by` is "mean" or "worst". Scenarios must be several for the two to differ."""
    if len(data.policies) < 2 or (by == "mean" and len(data.table) == len(data.policies)):
        return None
    names, policies = _columns(data), data.policies
    cells = [_policy_cells(data.rankings[name], name, by, policies) for name in names]
    scenarios = counted(data.rankings[names[0]]["scenarios"], "scenario")
    title = f"{'Mean' if by == 'mean' else 'Worst'} of {scenarios}"
    note = "✓ marks the best." + " A policy with a failed member has no rank." * bool(
        len(data.failed)
    )
    if len(policies) <= _MOST_ACROSS:
        rows: Rows = [
            [indicator_title(data.summary, name) + f" ({unit(name)})" * bool(unit(name)), *row]
            for name, row in zip(names, cells, strict=True)
        ]
        return table(title, ["Indicator", *policies], rows, note)
    rows = [list(row) for row in zip(policies, *cells, strict=True)]
    return table(title, ["Policy", *(_heading(data, name) for name in names)], rows, note)


def _policy_cells(ranking: dict[str, Any], name: str, by: str, policies: list[str]) -> list[Cell]:
    cells = {}
    for entry in ranking["policies"]:
        cell = _value(name, entry[by])
        if entry[by] is None:
            cell = Cell("failed", alert=True)
        elif entry[f"{by}_rank"] == 1 and ranking[f"by_{by}"]["margin"]:
            cell = Cell(f"✓ {cell.text}", cell.order)
        cells[value_text(entry["policy"])] = cell
    return [cells[policy] for policy in policies]


def worst_table(data: CompareData, indicator: str) -> Table | None:
    station = data.summary["stations"].get(indicator.removesuffix(PEAK_LEVEL), {})
    flood_level = station.get("flood_level")
    rows: Rows = []
    entries = [each for each in data.rankings[indicator]["policies"] if each["worst"] is not None]
    for entry in sorted(entries, key=lambda each: each["worst"]):
        freeboard = None if flood_level is None else flood_level - entry["worst"]
        rows.append(
            [
                value_text(entry["policy"]) if data.policy_axis else "",
                _value(indicator, entry["worst"]),
                number(freeboard, 3, alert=freeboard is not None and freeboard < 0),
                *_axis_cells(data, entry["worst_scenario"]),
                Cell(str(entry["worst_member"]), entry["worst_member"]),
            ]
        )
    headings = ["Policy", f"Worst | {unit(indicator)}", "Freeboard | m"]
    headings += [*map(data.heading, data.scenario_axes), "Member"]
    return table(indicator_title(data.summary, indicator), headings, rows)


def duration_table(data: CompareData, name: str) -> Table | None:
    station = data.summary["critical_durations"]["stations"][name]
    cases = station["highest"][:MOST_ROWS]
    rows: Rows = []
    for case in cases:
        hours = case["duration_h"]
        text = "any" if hours is None else duration(hours) + (" *" if case["at_end"] else "")
        critical = Cell(text, hours, case["at_end"])
        rows.append([critical, number(case["level_m"], 3), *_axis_cells(data, case["where"])])
    notes = []
    if station["cases"] > len(cases):
        notes.append(f"These are the {len(cases)} highest of {station['cases']:,} cases.")
    if station["at_end"]:
        notes.append(
            f"* The shortest or longest tried, as in {counted(station['at_end'], 'case')} in all:"
            " the true peak may lie beyond it."
        )
    if station["failed"]:
        notes.append(f"Left out for a failed member: {counted(station['failed'], 'case')}.")
    headings = ["Critical duration", "Peak level | m"]
    headings += [data.heading(axis) for case in cases[:1] for axis in case["where"]]
    return table(f"At {data.label(name)}", headings, rows, " ".join(notes))


def _percent(chance: float) -> str:
    return brief(100 * chance) if chance == 0 or chance >= 1e-4 else "< 0.01"


def frequency_table(data: CompareData, name: str) -> Table | None:
    frequency = data.summary["flood_frequency"]
    station = frequency["stations"][name]
    curves = station["curves"]
    rows: Rows = []
    for curve in curves:
        rows.append(
            [*_axis_cells(data, curve["where"]), *(number(z, 2) for z in curve["levels_m"])]
        )
        chance, low, high = (curve[f"flood_chance{bound}"] for bound in ("", "_low", "_high"))
        if chance is None:
            rows[-1] += ["", ""]
        else:
            bounds = Cell(f"{_percent(low)} to {_percent(high)}", high)
            rows[-1] += [Cell(_percent(chance), chance), bounds]
    notes = []
    if station["left_out"]:
        notes.append(f"These are the highest of {len(curves) + station['left_out']:,} cases.")
    if station["failed"]:
        notes.append(f"Left out for a failed member: {counted(station['failed'], 'case')}.")
    headings = [data.heading(axis) for curve in curves[:1] for axis in curve["where"]]
    headings += [f"{period:,g} years | m" for period in frequency["return_periods"]]
    headings += ["Chance of flooding | % a year", "Its bounds | % a year"]
    return table(f"T-year levels at {data.label(name)}", headings, rows, " ".join(notes))


def failure_table(data: CompareData) -> Table | None:
    """The first of each cause come first, so that a rare cause is not lost."""
    turns = data.failed.groupby("failure").cumcount().sort_values(kind="stable")
    shown = data.failed.loc[turns.index[:MOST_FAILURES]].sort_index()
    rows: Rows = [
        [
            Cell(str(member), member),
            *_axis_cells(data, where),
            cause if len(cause) <= _LONGEST_CAUSE else f"{cause[:_LONGEST_CAUSE]}…",
        ]
        for member, cause, where in zip(
            shown["member"],
            shown["failure"],
            values_at(data.table, data.axes, shown.index),
            strict=True,
        )
    ]
    cut = f"These are {len(shown)} of {len(data.failed):,}; comparison.csv has them all."
    headings = ["Member", *map(data.heading, data.axes), "Cause"]
    return table("", headings, rows, cut if len(shown) < len(data.failed) else "")


def member_table(data: CompareData) -> Table | None:
    if data.lead is None:
        return None
    columns, worst = _columns(data), results_of(data.table, data.lead)
    done = np.flatnonzero(~np.isnan(worst))
    shown = np.sort(done[np.argsort(-worst[done], kind="stable")[:MOST_MEMBERS]])
    members = data.table.iloc[shown]
    rows: Rows = [
        [Cell(str(member), member), *_axis_cells(data, where), *map(_value, columns, values)]
        for member, where, values in zip(
            members["member"],
            values_at(data.table, data.axes, shown),
            members[columns].to_numpy(dtype=float),
            strict=True,
        )
    ]
    note = "Click a heading to sort. comparison.csv has every member and indicator."
    if len(shown) < len(done):
        title = indicator_title(data.summary, data.lead)
        note = f"{title} is highest in these {len(shown)} of {len(done):,} members. {note}"
    headings = ["Member", *map(data.heading, data.axes), *(_heading(data, n) for n in columns)]
    return table("", headings, rows, note)
