"""What a search's result does and does not show, in plain sentences."""

from collections import Counter

from perai.study.optimize import Search, Trial
from perai.study.optimize_goals import Goal, Standing

_NEAR_BOUND = 0.01  # of a variable's range
_STILL_IMPROVING = 0.01  # of the objective, over the last quarter of the search
_ROUND_OFF = 1e-9


def verdict(search: Search) -> list[str]:
    if search.chosen is None:
        return _nothing_found(search)
    trial, plan = search.unseen or search.searched, search.plan
    where = _scenarios(trial, "unseen" if search.unseen else "searched")
    mine, sentences = trial.standings[search.name], []
    if len(plan.goals.objectives) > 1:
        sentences.append(
            f"The front holds {len(search.front)} of the {len(search.candidates):,} candidates. "
            f'"{search.name}" is the one nearest to the best of every objective.'
        )
    if mine.failure:
        return [*sentences, f'Do not use "{search.name}": in {where} it fails: {mine.failure}']
    rivals = _contenders(search, trial)
    for index, goal in enumerate(plan.goals.objectives):
        sentences.append(f"In {where}, {_against_best(search, goal, index, mine, rivals)}")
    if broken := _broken(search, mine):
        sentences.append(f"There it does not keep the constraints: {broken}.")
    elif plan.goals.constraints:
        sentences.append("There it keeps every constraint.")
    if search.unseen is None:
        sentences.append("It has not been checked on other scenarios. Add [optimize.unseen].")
    return sentences


def beats_existing(search: Search) -> bool:
    """Whether, in the check, it keeps the constraints and no policy that does is as good."""
    if search.chosen is None:
        return False
    trial = search.unseen or search.searched
    mine = trial.standings[search.name]
    return mine.is_feasible and all(
        any(map(_is_lower, mine.score.costs, rival.score.costs))
        for rival in _contenders(search, trial).values()
        if rival.is_feasible
    )


def _is_lower(cost: float, other: float) -> bool:
    return cost < other - _ROUND_OFF * max(abs(other), 1)


def _scenarios(trial: Trial, kind: str) -> str:
    count = len(trial.scenarios)
    return f"the {kind} scenario" if count == 1 else f"the {count} {kind} scenarios"


def _contenders(search: Search, trial: Trial) -> dict[str, Standing]:
    """The existing policies that keep the constraints, or else all that run."""
    ran = {n: trial.standings[n] for n in search.plan.rivals if not trial.standings[n].failure}
    return {name: each for name, each in ran.items() if each.is_feasible} or ran


def _against_best(
    search: Search, goal: Goal, index: int, mine: Standing, rivals: dict[str, Standing]
) -> str:
    figure = mine.figures[goal.name]
    start = f'"{search.name}" has {goal.name} = {figure_text(figure)}'
    if not rivals:
        return f"{start}. Every existing policy fails."
    name = min(rivals, key=lambda name: rivals[name].score.costs[index])
    other = rivals[name].figures[goal.name]
    best = f'"{name}", the best existing policy'
    if search.plan.goals.constraints:
        is_kept = rivals[name].is_feasible
        best += " within the constraints" if is_kept else " (none keeps the constraints)"
    if not _is_lower(goal.sense * figure, goal.sense * other):
        return f"{start}. That does not beat the {figure_text(other)} of {best}."
    gain = abs(figure - other)
    # A share of a level would depend on the datum.
    is_amount = other > 0 and not goal.indicator.endswith(("level_m", "freeboard_m"))
    share = f" ({gain / other:.0%})" if is_amount else ""
    return f"{start}: {figure_text(gain)}{share} better than the {figure_text(other)} of {best}."


def figure_text(value: float) -> str:
    return f"{value:z,.0f}" if abs(value) >= 1000 else f"{value:z.4g}"


def _broken(search: Search, standing: Standing) -> str:
    return "; ".join(
        f"{goal.name} is {figure_text(standing.figures[goal.name])}, "
        f"{'above' if goal.sense > 0 else 'below'} {goal.limit:,.10g}"
        for goal in search.plan.goals.constraints
        if goal.excess(standing.figures[goal.name])
    )


def _nothing_found(search: Search) -> list[str]:
    nearest = min((each.standing for each in search.candidates), key=lambda s: s.score.violation)
    none = f"No policy was found: none of the {len(search.candidates):,} candidates"
    if nearest.failure:
        return [f"{none} runs in every scenario. The first fails thus: {nearest.failure}"]
    return [
        f"{none} keeps the constraints. In the nearest, {_broken(search, nearest)}.",
        "Loosen the constraints, widen the bounds or raise the budget.",
    ]


def bounds_reached(search: Search) -> dict[str, str]:
    """For each variable that the chosen policy has moved to a bound, "lower" or "upper"."""
    if search.chosen is None:
        return {}
    reached = {}
    point = search.candidates[search.chosen].point
    for each, value in zip(search.plan.variables, point, strict=True):
        margin = _NEAR_BOUND * (each.high - each.low)
        if value <= each.low + margin or value >= each.at_most(each.high) - margin:
            reached[each.name] = "lower" if value <= each.low + margin else "upper"
    return reached


def cautions(search: Search) -> list[str]:
    plan, candidates = search.plan, search.candidates
    notes = [
        f"{name} is at its {side} bound, or within 1% of its range from it. "
        "If that bound is not a real limit, widen it: a better policy may lie beyond."
        for name, side in bounds_reached(search).items()
    ]
    notes += [
        f"{each.name} is now {each.written(each.current)}, which its bounds do not allow; "
        f"the search started from {each.written(value)}."
        for each, value in zip(plan.variables, plan.space.start, strict=True)
        if value != each.current
    ]
    if failures := Counter(c.standing.failure for c in candidates if c.standing.failure):
        notes.append(
            f"{failures.total():,} of the {len(candidates):,} candidates failed, and were ruled "
            f"out. One cause: {failures.most_common(1)[0][0]}"
        )
    if _is_still_improving(search):
        notes.append("The search was still improving when its budget ran out. Raise the budget.")
    trial = search.unseen or search.searched
    notes += [
        f'The policy "{name}" is left out of the check, since it fails: {standing.failure}'
        for name in plan.rivals
        if (standing := trial.standings[name]).failure
    ]
    warned = (text for run in trial.runs.get(search.name, []) for text in run.warnings)
    return list(dict.fromkeys([*notes, *plan.prepared.warnings, *warned]))


def _is_still_improving(search: Search) -> bool:
    scores = [each.standing.score for each in search.candidates]
    if search.chosen is None or len(scores[0].costs) > 1 or len(scores) < search.plan.candidates:
        return False
    best = scores[search.chosen].costs[0]
    early = [each.costs[0] for each in scores[: 3 * len(scores) // 4] if each.violation == 0]
    return not early or min(early) - best > _STILL_IMPROVING * abs(best)
