"""Objectives and constraints, and how a policy's runs measure up to them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from perai.records.errors import InputError
from perai.records.series import Floats
from perai.study.batch import Outcome
from perai.study.optimize_search import Score

_TERM = r"\s*(?:(?P<over>mean|worst)\s*\(\s*)?(?P<indicator>[\w.]+)(?(over)\s*\))\s*"
_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,2})?"
_LIMIT = (
    rf"(?P<sign><=|>=|≤|≥)\s*(?:(?P<limit>[-+]?{_NUMBER})"
    rf"|(?P<current>current)\s*(?P<margin>[-+]\s*{_NUMBER})?)\s*"
)


@dataclass(frozen=True)
class Goal:
    """An objective, or with a `limit` a constraint.

    `sense` is 1 where less is better and -1 where more is. A goal that `is_relative` measures
    the change from the current policy, scenario by scenario.
    """

    indicator: str
    over: str
    sense: int
    limit: float | None = None
    is_relative: bool = False

    @classmethod
    def objective(cls, text: str, over: str, sense: int) -> Self:
        if (match := re.fullmatch(_TERM, text)) is None:
            raise InputError(
                f'"{text}" is not an objective. '
                'Write one like "town.peak_level_m" or "worst(town.peak_level_m)".'
            )
        return cls(match["indicator"], match["over"] or over, sense)

    @classmethod
    def constraint(cls, text: str) -> Self:
        if (match := re.fullmatch(_TERM + _LIMIT, text.replace("−", "-"))) is None:
            raise InputError(
                f'"{text}" is not a constraint. Use <= or >=, and no unit, as in '
                '"town.peak_level_m <= 1.7" or "mean(gate.movements) <= current + 2".'
            )
        limit = float("".join((match["limit"] or match["margin"] or "0").split()))
        sense = 1 if match["sign"] in ("<=", "≤") else -1
        over = match["over"] or "worst"
        return cls(match["indicator"], over, sense, limit, bool(match["current"]))

    @property
    def name(self) -> str:
        """Says what `figure` gives."""
        over = "mean" if self.over == "mean" else "max" if self.sense > 0 else "min"
        return f"{over}({self.indicator}{' - current' * self.is_relative})"

    def values(self, runs: Sequence[Outcome]) -> Floats:
        return np.array([run.indicators[self.indicator] for run in runs], dtype=float)

    def figure(self, runs: Sequence[Outcome], current: Sequence[Outcome]) -> float:
        values = self.values(runs) - (self.values(current) if self.is_relative else 0)
        if self.over == "mean":
            return float(values.mean())
        return float(values.max() if self.sense > 0 else values.min())

    def excess(self, figure: float) -> float:
        """How far a figure is on the wrong side of the limit."""
        return 0.0 if self.limit is None else max(self.sense * (figure - self.limit), 0.0)


@dataclass(frozen=True)
class Standing:
    """A policy over a set of scenarios: a figure for each goal, or none if any run failed."""

    figures: dict[str, float]
    score: Score
    failure: str = ""

    @property
    def is_feasible(self) -> bool:
        return self.score.violation == 0


@dataclass(frozen=True)
class Goals:
    objectives: tuple[Goal, ...]
    constraints: tuple[Goal, ...]

    @property
    def all(self) -> tuple[Goal, ...]:
        return (*self.objectives, *self.constraints)

    def judge(self, runs: Sequence[Outcome], current: Sequence[Outcome]) -> Standing:
        """`current` holds the current policy's runs in the same scenarios."""
        failure = next((run.failure for run in runs if run.failure), "")
        figures = {} if failure else {goal.name: goal.figure(runs, current) for goal in self.all}
        if failure or not all(map(math.isfinite, figures.values())):
            score = Score((0.0,) * len(self.objectives), math.inf)
            return Standing({}, score, failure or "an indicator is not a finite number.")
        costs = tuple(goal.sense * figures[goal.name] for goal in self.objectives)
        violation = sum(
            goal.excess(figures[goal.name]) / _scale(goal, current) for goal in self.constraints
        )
        return Standing(figures, Score(costs, violation))


def _scale(goal: Goal, current: Sequence[Outcome]) -> float:
    """Makes an excess in metres comparable with one in cubic metres."""
    finished = [run for run in current if not run.failure]
    return abs(goal.limit or 0) or float(np.abs(goal.values(finished)).max(initial=0)) or 1.0
