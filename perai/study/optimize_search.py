"""The search itself, which knows nothing of rivers: points go out, and scores come back.

One objective is searched by differential evolution (Storn and Price 1997), and several by NSGA-II
(Deb and others 2002), both from pymoo. A point within the constraints beats any outside them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.de import DE, Variant
from pymoo.config import Config
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.control import NoParameterControl
from scipy.stats.qmc import LatinHypercube

from perai.records.series import Floats

Config.warnings["not_compiled"] = False  # it would be printed into --json

Point = tuple[float, ...]
_IDLE_GENERATIONS = 30
_FAILED = 1e100  # pymoo subtracts violations from each other, so not infinity


@dataclass(frozen=True)
class Score:
    """Lower `costs` are better. `violation` is 0 within the constraints, infinite on failure."""

    costs: tuple[float, ...]
    violation: float = 0.0


@dataclass(frozen=True)
class Space:
    """`settle` moves a point within the bounds to a nearby one that is allowed."""

    low: Floats
    high: Floats
    start: Point
    settle: Callable[[Floats], Point]


def default_population(variables: int, objectives: int, candidates: int) -> int:
    """Five for each variable and objective, unless that leaves under five generations."""
    return max(6, min(max(5 * variables, 12) * objectives, candidates // 5, 200))


def search(
    space: Space,
    score: Callable[[Sequence[Point]], Sequence[Score]],
    *,
    objectives: int,
    candidates: int,
    population: int,
    seed: int,
) -> dict[Point, Score]:
    """Up to `candidates` different points in the order tried, `space.start` first.

    `score` is given each generation's new points. The search ends early if it finds no more.
    """
    spread = LatinHypercube(len(space.low), seed=seed).random(population)
    first = space.low + spread * (space.high - space.low)
    first[0] = space.start
    algorithm = _algorithm(first, objectives)
    problem = Problem(len(space.low), objectives, n_ieq_constr=1, xl=space.low, xu=space.high)
    algorithm.setup(problem, termination=NoTermination(), seed=seed)
    tried: dict[Point, Score] = {}
    idle = 0
    while idle < _IDLE_GENERATIONS and (generation := algorithm.ask()) is not None:
        points = [space.settle(each) for each in generation.get("X")]
        if not tried:
            points[0] = space.start
        new = [each for each in dict.fromkeys(points) if each not in tried]
        new = new[: candidates - len(tried)]
        tried.update(zip(new, score(new) if new else [], strict=True))
        if len(tried) == candidates:
            break
        idle = 0 if new else idle + 1
        generation.set("X", np.array(points), "F", np.array([tried[p].costs for p in points]))
        generation.set("G", np.array([[min(tried[p].violation, _FAILED)] for p in points]))
        algorithm.tell(infills=generation)
    return tried


def _algorithm(first: Floats, objectives: int) -> Any:
    if objectives > 1:
        return NSGA2(pop_size=len(first), sampling=first, eliminate_duplicates=False)
    variant = Variant("best", F=0.5, CR=0.7, prob_mut=0.2, control=NoParameterControl)
    return DE(pop_size=len(first), sampling=first, variant=variant)


def front(scores: Sequence[Score]) -> list[int]:
    """The scores within the constraints that no other beats, by rising first cost.

    Of equal scores only the earliest is kept, so a tie leaves the start as it is.
    """
    allowed = [number for number, each in enumerate(scores) if each.violation == 0]
    kept: list[int] = []
    costs = np.empty((len(allowed), len(scores[0].costs)))
    for number in sorted(allowed, key=lambda number: scores[number].costs):
        if not (costs[: len(kept)] <= scores[number].costs).all(axis=1).any():
            costs[len(kept)] = scores[number].costs
            kept.append(number)
    return kept


def compromise(scores: Sequence[Score], members: Sequence[int]) -> int:
    """The member of a front nearest the ideal, with each cost scaled to its range there."""
    costs = np.array([scores[number].costs for number in members])
    ranges = np.ptp(costs, axis=0)
    scaled = (costs - costs.min(axis=0)) / np.where(ranges > 0, ranges, 1)
    return members[int(np.linalg.norm(scaled, axis=1).argmin())]
