"""A search for a better policy, and the check of its answer."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from perai.records.errors import ComputationError, InputError, suggest
from perai.study.batch import Batch, Changes, Outcome
from perai.study.optimize_goals import Standing
from perai.study.optimize_plan import Plan
from perai.study.optimize_scenarios import describe
from perai.study.optimize_search import Point, Score, compromise, front, search
from perai.study.threads import run_all

Progress = Callable[[float], None]


@dataclass(frozen=True)
class Candidate:
    generation: int
    point: Point
    standing: Standing


@dataclass(frozen=True)
class Trial:
    """Whole policies over one set of scenarios, each by its name."""

    scenarios: Sequence[Changes]
    runs: dict[str, list[Outcome]]
    standings: dict[str, Standing]


@dataclass(frozen=True)
class Example:
    """The current and the chosen policy's series in one scenario."""

    scenario: Changes
    runs: dict[str, Outcome]


@dataclass(frozen=True)
class Search:
    """`front` and `chosen` count into `candidates`. The trials hold the chosen one as `name`."""

    plan: Plan
    name: str
    candidates: list[Candidate]
    front: list[int]
    chosen: int | None
    searched: Trial
    unseen: Trial | None
    example: Example | None


class _Runner:
    """Runs policies over scenarios, and counts the runs towards `total`."""

    def __init__(self, plan: Plan, workers: int | None, progress: Progress | None) -> None:
        self._batch, self._workers, self._progress = Batch(plan.case), workers, progress
        checks = (len(plan.rivals) + 1) * (len(plan.scenarios) + len(plan.unseen))
        self._done, self._total = 0, plan.table.budget + checks + 2

    def __call__(
        self, policies: Sequence[Changes], scenarios: Sequence[Changes], keep: Sequence[str] = ()
    ) -> list[list[Outcome]]:
        members = [{**scenario, **policy} for policy in policies for scenario in scenarios]
        outcomes = run_all(self._batch, members, keep, self._workers)
        self._done += len(members)
        if self._progress is not None:
            self._progress(self._done / self._total)
        size = len(scenarios)
        return [outcomes[size * n : size * (n + 1)] for n in range(len(policies))]


def run_search(plan: Plan, workers: int | None = None, progress: Progress | None = None) -> Search:
    run = _Runner(plan, workers, progress)
    scenarios, seen = [*plan.scenarios, *plan.unseen], len(plan.scenarios)
    runs = {plan.policy: run([plan.following(plan.policy)], scenarios)[0]}
    _check_goals(plan, scenarios, runs[plan.policy])
    candidates = _candidates(plan, run, runs[plan.policy][:seen])
    scores = [each.standing.score for each in candidates]
    best = front(scores)
    chosen = compromise(scores, best) if best else None
    name = unused_name(plan, "optimized")
    others = {rival: plan.following(rival) for rival in plan.rivals[1:]}
    if chosen is not None:
        others[name] = plan.changes(candidates[chosen].point)
    runs.update(zip(others, run(list(others.values()), scenarios), strict=True))
    searched = _trial(plan, scenarios, runs, slice(seen))
    unseen = _trial(plan, scenarios, runs, slice(seen, None)) if plan.unseen else None
    example = None
    if chosen is not None:
        example = _example(plan, run, unseen or searched, name, others[name])
    return Search(plan, name, candidates, best, chosen, searched, unseen, example)


def unused_name(plan: Plan, stem: str) -> str:
    """So that a second search's policy can be pasted beside the first's."""
    taken = plan.prepared.document.policies
    names = [stem, *(f"{stem}_{number}" for number in range(2, len(taken) + 2))]
    return next(name for name in names if name not in taken)


def _check_goals(plan: Plan, scenarios: Sequence[Changes], current: Sequence[Outcome]) -> None:
    """The current policy's runs show which indicators there are."""
    failed = [(s, run.failure) for s, run in zip(scenarios, current, strict=True) if run.failure]
    if failed and (len(failed) == len(current) or any(g.is_relative for g in plan.goals.all)):
        raise ComputationError(
            f'the search starts from "{plan.policy}", which fails with '
            f"{describe(failed[0][0])}: {failed[0][1]}"
        )
    known = [run.indicators for run in current if not run.failure]
    always = [name for name in known[0] if all(name in each for each in known)]
    faults = []
    for goal in plan.goals.all:
        if goal.indicator not in always:
            objective = "minimize" if goal.sense > 0 else "maximize"
            owner = goal.indicator.partition(".")[0] + "."
            advice = suggest(goal.indicator, [n for n in always if n.startswith(owner)] or always)
            message = f'there is no indicator "{goal.indicator}". {advice}'
            faults.append(plan.fault(message, objective if goal.limit is None else "constraints"))
    if faults:
        raise InputError(*faults)


def _candidates(plan: Plan, run: _Runner, current: Sequence[Outcome]) -> list[Candidate]:
    candidates: list[Candidate] = []

    def score(points: Sequence[Point]) -> list[Score]:
        generation = candidates[-1].generation + 1 if candidates else 1
        outcomes = run([plan.changes(each) for each in points], plan.scenarios)
        standings = [plan.goals.judge(each, current) for each in outcomes]
        candidates.extend(
            Candidate(generation, *each) for each in zip(points, standings, strict=True)
        )
        return [each.score for each in standings]

    search(
        plan.space,
        score,
        objectives=len(plan.goals.objectives),
        candidates=plan.candidates,
        population=plan.population,
        seed=plan.table.seed,
    )
    return candidates


def _trial(
    plan: Plan, scenarios: Sequence[Changes], every_run: dict[str, list[Outcome]], part: slice
) -> Trial:
    runs = {name: each[part] for name, each in every_run.items()}
    standings = {name: plan.goals.judge(each, runs[plan.policy]) for name, each in runs.items()}
    return Trial(scenarios[part], runs, standings)


def _example(plan: Plan, run: _Runner, trial: Trial, name: str, changes: Changes) -> Example | None:
    """The scenario in which the chosen policy's first objective is worst."""
    if not math.isfinite(sum(trial.standings[n].score.violation for n in (name, plan.policy))):
        return None
    goal, stations = plan.goals.objectives[0], plan.prepared.document.stations
    scenario = trial.scenarios[int((goal.sense * goal.values(trial.runs[name])).argmax())]
    named = [each.indicator.partition(".")[0] for each in plan.goals.all]
    keep = [f"{each}.level_m" for each in named if each in stations][:1]
    keep += [f"{plan.structures[0]}.{column}" for column in ("opening_m", "setting")]
    (current,), (chosen,) = run([plan.following(plan.policy), changes], [scenario], keep)
    return Example(scenario, {plan.policy: current, name: chosen})
