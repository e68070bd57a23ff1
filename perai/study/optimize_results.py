"""What a search gives its user: a summary, tables and the policy."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from perai.study.description import stated_sources
from perai.study.folders import write_summary
from perai.study.optimize import Search, Trial, unused_name
from perai.study.optimize_goals import Goal
from perai.study.optimize_policy import policy_table, policy_text
from perai.study.optimize_verdict import beats_existing, bounds_reached, cautions, verdict
from perai.version import __version__

FORMAT = 1
POLICY, EVALUATIONS = "policy.toml", "evaluations.csv"
FRONT, FRONT_POLICIES = "front.csv", "front.toml"


@dataclass(frozen=True)
class Optimization:
    """A search's results. If no candidate keeps the constraints, `policy` and `values` are empty.

    `policy` is TOML to paste, and `values` makes the same change through `Case.with_values`.
    """

    summary: dict[str, Any]
    policy: str
    values: dict[str, Any]
    evaluations: pd.DataFrame
    front: pd.DataFrame

    def __repr__(self) -> str:
        return f"Optimization({' '.join(self.summary['verdict'])!r})"


def results_of(search: Search) -> Optimization:
    plan, text, values = search.plan, "", {}
    if search.chosen is not None:
        policy = policy_table(plan, search.candidates[search.chosen].point)
        values = {f"policies.{search.name}": policy} | plan.following(search.name)
        tables = ", ".join(f"[structures.{name}]" for name in plan.structures)
        text = (
            f'# Paste this at the end of the case, and put policy = "{search.name}" in {tables}.\n'
        )
        text += policy_text(search.name, policy)
    evaluations = _evaluations(search)
    front = evaluations.iloc[search.front].drop(columns=["feasible", "failure"])
    return Optimization(_summary(search), text, values, evaluations, front.reset_index(drop=True))


def file_names(objectives: int) -> list[str]:
    return [POLICY, EVALUATIONS, *[FRONT, FRONT_POLICIES] * (objectives > 1)]


def write_results(search: Search, results: Optimization, folder: Path) -> None:
    plan, table = search.plan, results.evaluations
    # The prefix keeps a file's name from starting a spreadsheet formula.
    table = table.assign(failure=[text and f"failed: {text}" for text in table["failure"]])
    table.to_csv(folder / EVALUATIONS, index=False, lineterminator="\n")
    if results.policy:
        (folder / POLICY).write_text(results.policy, encoding="utf-8")
    if results.policy and len(plan.goals.objectives) > 1:
        results.front.to_csv(folder / FRONT, index=False, lineterminator="\n")
        policies = (
            policy_text(
                unused_name(plan, f"candidate_{number + 1}"),
                policy_table(plan, search.candidates[number].point),
            )
            for number in search.front
        )
        (folder / FRONT_POLICIES).write_text("\n".join(policies), encoding="utf-8")
    write_summary(folder, results.summary)


def _evaluations(search: Search) -> pd.DataFrame:
    plan, rows = search.plan, []
    for number, each in enumerate(search.candidates, 1):
        row: dict[str, Any] = {"candidate": number, "generation": each.generation}
        for variable, value in zip(plan.variables, each.point, strict=True):
            is_clock = variable.unit == "clock"
            heading = f"{variable.name} ({variable.unit})" if variable.unit else variable.name
            row[heading] = variable.written(value) if is_clock else value
        row |= {goal.name: each.standing.figures.get(goal.name) for goal in plan.goals.all}
        failure = " ".join(each.standing.failure.split())
        rows.append(row | {"feasible": each.standing.is_feasible, "failure": failure})
    return pd.DataFrame(rows)


def _summary(search: Search) -> dict[str, Any]:
    plan, document, bounds = search.plan, search.plan.prepared.document, bounds_reached(search)
    point = None if search.chosen is None else search.candidates[search.chosen].point
    summary = {
        "format": FORMAT,
        "kind": "optimization",
        "perai_version": __version__,
        "inputs_hash": plan.prepared.inputs_hash,
        "case": {"title": document.title, "sources": stated_sources(document)},
        "verdict": verdict(search),
        "warnings": cautions(search),
        "found": point is not None,
        "beats_existing": beats_existing(search),
        "policy": {
            "name": search.name,
            "from": plan.policy,
            "structures": plan.structures,
            "candidate": None if search.chosen is None else search.chosen + 1,
        },
        "variables": {
            each.name: {
                "min": each.written(each.low),
                "max": each.written(each.high),
                "current": each.written(each.current),
                "chosen": None if point is None else each.written(point[slot]),
                "at_bound": bounds.get(each.name),
            }
            for slot, each in enumerate(plan.variables)
        },
        "objectives": [_goal(each) for each in plan.goals.objectives],
        "constraints": [_goal(each) for each in plan.goals.constraints],
        "search": {
            "seed": plan.table.seed,
            "budget": plan.table.budget,
            "population": plan.population,
            "generations": search.candidates[-1].generation,
            "candidates": len(search.candidates),
            "feasible": sum(each.standing.is_feasible for each in search.candidates),
            "failed": sum(bool(each.standing.failure) for each in search.candidates),
            "front": [number + 1 for number in search.front],
        },
        "searched": _trial(search, search.searched),
        "unseen": search.unseen and _trial(search, search.unseen),
    }
    # A scenario may hold dates.
    return json.loads(json.dumps(summary, default=str))


def _goal(goal: Goal) -> dict[str, Any]:
    facts = {"name": goal.name, "indicator": goal.indicator, "over": goal.over}
    if goal.limit is None:
        return facts | {"aim": "minimize" if goal.sense > 0 else "maximize"}
    return facts | {"at_most" if goal.sense > 0 else "at_least": goal.limit}


def _trial(search: Search, trial: Trial) -> dict[str, Any]:
    indicators = list(dict.fromkeys(goal.indicator for goal in search.plan.goals.all))
    policies = {
        name: {
            "feasible": standing.is_feasible,
            "failure": standing.failure or None,
            "figures": standing.figures,
            "by_scenario": {
                each: [run.indicators.get(each) for run in trial.runs[name]] for each in indicators
            },
        }
        for name, standing in trial.standings.items()
    }
    return {"scenarios": list(trial.scenarios), "policies": policies}
