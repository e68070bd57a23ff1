"""A search's tables, from its summary."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from perai.report.page import Cell, Column, Table, number, table
from perai.report.wording import counted
from perai.study.optimize_scenarios import describe

Summary = Mapping[str, Any]
_MOST_ROWS = 200


def figure(name: str, value: float | None, *, alert: bool = False) -> Cell:
    """Levels to the millimetre, and the rest to three digits."""
    return number(value, 3 if "level_m" in name or "freeboard_m" in name else None, alert=alert)


def variable_table(summary: Summary) -> Table | None:
    rows = [
        [
            name,
            *(_value(each[key]) for key in ("min", "max", "current")),
            _value(each["chosen"], alert=bool(each["at_bound"])),
            f"at the {each['at_bound']} bound" if each["at_bound"] else "",
        ]
        for name, each in summary["variables"].items()
    ]
    return table("Variables", ["Variable", "Min", "Max", "Current", "Chosen", "Note"], rows)


def _value(written: float | str | None, *, alert: bool = False) -> Cell:
    text = "" if written is None else str(written).replace("-", "−")
    return Cell(text, written if isinstance(written, int | float) else None, alert)


def policy_table(summary: Summary, kind: str) -> Table:
    """A row for each goal, since their names are long, and a column for each policy."""
    trial = summary[kind]
    policies = dict(
        sorted(trial["policies"].items(), key=lambda p: p[0] != summary["policy"]["name"])
    )
    rows = []
    for goal in (*summary["objectives"], *summary["constraints"]):
        values = [each["figures"].get(goal["name"]) for each in policies.values()]
        cells = (figure(goal["name"], each, alert=_breaks(goal, each)) for each in values)
        rows.append([Cell(_goal_text(goal)), *cells])
    if summary["constraints"] or any(each["failure"] for each in policies.values()):
        states = (
            Cell(
                "fails" if p["failure"] else "yes" if p["feasible"] else "no",
                alert=not p["feasible"],
            )
            for p in policies.values()
        )
        rows.append([Cell("Keeps the constraints"), *states])
    return Table(
        f"Over {counted(len(trial['scenarios']), f'{kind} scenario')}",
        [Column("Goal", numeric=False), *map(Column, policies)],
        rows,
        f'"current" is the policy {summary["policy"]["from"]}, in the same scenario.'
        * any(goal["name"].endswith(" - current)") for goal in summary["constraints"]),
    )


def _goal_text(goal: Mapping[str, Any]) -> str:
    if "aim" in goal:
        return f"{goal['aim'].capitalize()} {goal['name']}"
    sign, limit = ("≤", goal["at_most"]) if "at_most" in goal else ("≥", goal["at_least"])
    return f"{goal['name']} {sign} {limit:,.10g}"


def _breaks(goal: Mapping[str, Any], value: float | None) -> bool:
    return value is not None and not goal.get("at_least", value) <= value <= goal.get(
        "at_most", value
    )


def scenario_table(summary: Summary, kind: str) -> Table | None:
    """The first objective in each scenario."""
    trial, indicator = summary[kind], summary["objectives"][0]["indicator"]
    columns = [each["by_scenario"][indicator] for each in trial["policies"].values()]
    rows: list[list[Cell | str]] = [
        [number(row + 1, 0), describe(scenario), *(figure(indicator, c[row]) for c in columns)]
        for row, scenario in enumerate(trial["scenarios"][:_MOST_ROWS])
    ]
    note = "summary.json has the other scenarios." * (len(trial["scenarios"]) > _MOST_ROWS)
    headings = ["No.", "Scenario", *trial["policies"]]
    return table(f"{indicator} in each {kind} scenario", headings, rows, note)


def front_table(summary: Summary, front: pd.DataFrame) -> Table | None:
    first, variables = 2, len(summary["variables"])
    objectives = [goal["name"] for goal in summary["objectives"]]
    names = list(front.columns[first : first + variables])
    rows = [
        [
            number(row["candidate"], 0, alert=row["candidate"] == summary["policy"]["candidate"]),
            *(figure(name, row[name]) for name in objectives),
            *(_value(row[name]) for name in names),
        ]
        for row in front.iloc[:: len(front) // _MOST_ROWS + 1].to_dict("records")
    ]
    note = "front.csv lists all of the front, and front.toml holds each as a policy to paste."
    headings = [
        "{2} | {0}, {over}".format(*goal["indicator"].rpartition("."), over=goal["over"])
        for goal in summary["objectives"]
    ]
    return table("", ["Candidate", *headings, *names], rows, note)
