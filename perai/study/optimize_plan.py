"""A case's [optimize] table, checked against the rest of the case."""

from dataclasses import dataclass
from typing import Any

from perai.case.build.context import Context
from perai.case.build.drives import greatest_opening
from perai.case.keys import parse_key
from perai.case.loading import Case, shown_path
from perai.case.preparation import Prepared, examine, prepare
from perai.case.schema.optimize import OptimizeTable
from perai.case.schema.structures import DrivenTable
from perai.records.errors import Fault, InputError, suggest
from perai.study.batch import Changes
from perai.study.optimize_goals import Goal, Goals
from perai.study.optimize_scenarios import between, combinations, describe
from perai.study.optimize_search import Point, Space, default_population
from perai.study.optimize_variables import Variable, read_variable, search_space

# Faults that one variable at its bound gives only while the others stay where they are.
_DEPENDS_ON_OTHERS = ("Put the times in order", "the readings must rise", "Give one cycle only")


@dataclass(frozen=True)
class Plan:
    """`policy` is the one searched, and `rivals` those that the answer is set against."""

    case: Case
    prepared: Prepared
    table: OptimizeTable
    policy: str
    structures: list[str]
    rivals: list[str]
    variables: list[Variable]
    space: Space
    goals: Goals
    scenarios: list[Changes]
    unseen: list[Changes]

    @property
    def candidates(self) -> int:
        return self.table.budget // len(self.scenarios)

    @property
    def population(self) -> int:
        sizes = len(self.variables), len(self.goals.objectives), self.candidates
        return self.table.population or default_population(*sizes)

    def following(self, policy: str) -> dict[str, Any]:
        return {f"structures.{name}.policy": policy for name in self.structures}

    def changes(self, point: Point) -> dict[str, Any]:
        """The keys that make the case follow a candidate."""
        return self.following(self.policy) | {
            ".".join(["policies", self.policy, *map(str, each.key)]): each.written(value)
            for each, value in zip(self.variables, point, strict=True)
            if value != each.current
        }

    def fault(self, message: str, key: str) -> Fault:
        return Fault(message, shown_path(self.case), key=f"optimize.{key}")


def plan_search(case: Case) -> Plan:
    """Raises an InputError that lists the faults that can be found without a run."""
    prepared, (context, _) = prepare(case), examine(case)
    if (table := prepared.document.optimize) is None:
        message = "there is nothing to search. Add [optimize], as in `perai init perai-optimize`."
        raise InputError(Fault(message, shown_path(case)))
    with context.at("optimize"):
        policy, structures = _subject(context, table)
        written = case.to_dict()["policies"][policy]
        greatest = min(map(greatest_opening, structures.values()))
        variables = []
        for name, bounds in table.variables.items():
            with context.at("variables", name):
                variables.append(read_variable(context, name, bounds, written, greatest))
        if len({each.key for each in variables}) < len(variables):
            context.fail("two variables are the same key. Remove one.", "variables")
        with context.at("variables"):
            if not context.faults:
                space = search_space(context, variables, written)
        goals, rivals = _goals(context, table), _rivals(context, table, policy, list(structures))
        decided = [("policies", policy), *(("structures", name, "policy") for name in structures)]
        scenarios, unseen = _scenarios(context, table, decided)
    if context.faults:
        raise InputError(*context.faults)
    subject = policy, list(structures), rivals
    plan = Plan(case, prepared, table, *subject, variables, space, goals, scenarios, unseen)
    if faults := _bound_faults(plan) + _budget_faults(plan):
        raise InputError(*faults)
    return plan


def _driven(context: Context) -> dict[str, DrivenTable]:
    structures = context.document.structures
    return {name: each for name, each in structures.items() if isinstance(each, DrivenTable)}


def _subject(context: Context, table: OptimizeTable) -> tuple[str, dict[str, DrivenTable]]:
    """The policy to search, and the structures that are to follow it."""
    policies, driven = context.document.policies, _driven(context)
    for name in table.structures or []:
        if name not in driven:
            raise InputError(f'structures: "{name}" cannot be worked. {suggest(name, driven)}')
    named = {name: driven[name] for name in table.structures or []}
    worked = named or {name: each for name, each in driven.items() if each.policy}
    followed = {each.policy for each in worked.values()}
    policy = table.policy or (next(iter(followed)) if len(followed) == 1 else None)
    if policy is None:
        raise InputError(f'say which policy to search, with policy = "…". {suggest("", policies)}')
    if policy not in policies:
        raise InputError(f'there is no policy "{policy}". {suggest(policy, policies)}')
    if named or len(followed) == 1:
        return policy, worked
    if policy not in followed:
        raise InputError(f'no structure follows "{policy}". Name those that should in structures.')
    return policy, {name: each for name, each in worked.items() if each.policy == policy}


def _rivals(
    context: Context, table: OptimizeTable, policy: str, structures: list[str]
) -> list[str]:
    """By default, every policy that no other structure follows."""
    policies = context.document.policies
    taken = {each.policy for name, each in _driven(context).items() if name not in structures}
    rivals = [policy]
    for name in policies if table.against is None else table.against:
        if name not in policies:
            context.fail(f'there is no policy "{name}". {suggest(name, policies)}', "against")
        elif name not in rivals and (table.against is not None or name not in taken):
            rivals.append(name)
    return rivals


def _goals(context: Context, table: OptimizeTable) -> Goals:
    objectives, constraints = [], []
    for key, sense in (("minimize", 1), ("maximize", -1)):
        for text in getattr(table, key):
            with context.at(key):
                objectives.append(Goal.objective(text, table.over, sense))
    if len({each.name for each in objectives}) < len(objectives):
        context.fail("an objective is given twice. Remove one.")
    for index, text in enumerate(table.constraints):
        with context.at("constraints", index):
            constraints.append(Goal.constraint(text))
    return Goals(tuple(objectives), tuple(constraints))


def _scenarios(
    context: Context, table: OptimizeTable, decided: list[tuple[str, ...]]
) -> tuple[list[Changes], list[Changes]]:
    """Those searched, and those unseen. `decided` holds the keys that the search sets."""

    def checked(scenarios: list[Changes]) -> list[Changes]:
        for key in scenarios[0]:
            parts = parse_key(key)
            if any(parts[: len(each)] == each[: len(parts)] for each in decided):
                raise InputError(f"{key} is for the search to set. Remove it from the scenarios.")
        for scenario in scenarios:
            if problem := problem_with(context.case, scenario):
                raise InputError(f"with {describe(scenario)}: {problem}")
        return scenarios

    searched: list[Changes] = []
    others: list[Changes] = []
    with context.at("scenarios"):
        searched = checked(combinations(context.case, table.scenarios))
        if table.unseen is None:
            axes = between(searched, lambda each: not problem_with(context.case, each))
            others = combinations(context.case, axes)
    with context.at("unseen"):
        if table.unseen is not None:
            others = checked(combinations(context.case, table.unseen))
    # Scenarios that are written differently may still be the same case.
    seen = [context.case.with_values(each).to_dict() for each in searched]
    unseen = [each for each in others if context.case.with_values(each).to_dict() not in seen]
    if table.unseen is not None and others and not unseen:
        context.fail("the search sees all of these. Give other values.", "unseen")
    return searched, unseen


def problem_with(case: Case, changes: Changes) -> str:
    """The first fault that the changes give the case, if any."""
    try:
        prepare(case.with_values(changes))
    except InputError as error:
        return str(error.faults[0]).removeprefix(f"{shown_path(case)}: ")
    return ""


def _bound_faults(plan: Plan) -> list[Fault]:
    """Such as an opening that the gate does not have."""
    faults, now = [], tuple(each.current for each in plan.variables)
    for slot, each in enumerate(plan.variables):
        for bound in (each.low, each.at_most(each.high)):
            changes = plan.changes((*now[:slot], bound, *now[slot + 1 :]))
            problem = problem_with(plan.case, {**plan.scenarios[0], **changes})
            if problem and not any(cause in problem for cause in _DEPENDS_ON_OTHERS):
                message = f"at {each.written(bound)}: {problem}"
                faults.append(plan.fault(message, f"variables.{each.name}"))
                break
    return faults


def _budget_faults(plan: Plan) -> list[Fault]:
    least = 2 * plan.population * len(plan.scenarios)
    message = (
        f"{plan.table.budget} runs do not pay for two generations of {plan.population} candidates "
        f"in every scenario. Give at least {least}."
    )
    return [plan.fault(message, "budget")] * (plan.table.budget < least)
