"""Models of rain that give as many other years as are wanted."""

from dataclasses import dataclass
from itertools import accumulate
from typing import Literal

import numpy as np
from scipy import special

from perai.rainfall.amounts import Amount, draw_amounts
from perai.rainfall.continuous_chain import embedded_rates, run_continuous
from perai.rainfall.markov import run_chain
from perai.records.daily import Daily
from perai.records.periods import WEEKS, Block, block_of, days_of, month_of
from perai.records.series import Floats, Integers

DURATION_CLASSES = (1, 2, 4)  # the least days in each


def _streams(seed: int) -> list[np.random.Generator]:
    """One for each use, so that a longer series begins with the shorter one."""
    return np.random.default_rng(seed).spawn(3)


@dataclass(frozen=True)
class ChainModel:
    """By block: the `chances` of a wet step after each history, the `amounts` by which it exceeds
    `floor`, and the mean depth of a dry step. A step is a week if the block is, and else a day."""

    kind: Literal["daily", "weekly", "continuous"]
    block: Block
    threshold: float
    floor: float
    chances: list[list[float]]
    amounts: list[Amount]
    dry_depths: list[float]
    persistence: float = 0.0
    """The correlation of one wet step's amount with the next's, as normal scores."""

    def steps(self, blocks: Integers, seed: int) -> Floats:
        occurrence, depth, _ = _streams(seed)
        chances = np.array(self.chances)
        # A year goes before, so that the first is not biased by starting dry.
        lead = np.append(blocks[: WEEKS if self.block == "week" else 365], blocks)
        if self.kind == "continuous":
            states = run_continuous(embedded_rates(chances), lead, occurrence)
        else:
            states = run_chain(chances, lead, occurrence.random(len(lead)))
        is_wet, depths = states[-len(blocks) :] == 1, np.array(self.dry_depths)[blocks]
        shocks = depth.standard_normal(len(lead)) * np.sqrt(1 - self.persistence**2)
        linked = accumulate(shocks.tolist(), lambda last, shock: self.persistence * last + shock)
        scores = np.fromiter(linked, float)[-len(blocks) :]
        drawn = draw_amounts(self.amounts, blocks[is_wet], special.ndtr(scores[is_wet]))
        depths[is_wet] = np.maximum(self.floor + drawn, self.threshold)
        return depths

    def weeks(self, years: int, seed: int) -> Floats:
        """By year and week, from a weekly model."""
        return self.steps(np.tile(np.arange(WEEKS), years), seed).reshape(years, WEEKS)

    def generate(self, first_year: int, years: int, seed: int) -> Daily:
        """A week's rain is spread evenly over its days."""
        days = days_of(first_year, years)
        blocks = block_of(days, self.block)
        if self.block != "week":
            return Daily(first_year, years, self.steps(blocks, seed))
        weeks = np.append(0, np.cumsum(np.diff(blocks) != 0))
        return Daily(
            first_year, years, (self.weeks(years, seed).ravel() / np.bincount(weeks))[weeks]
        )


@dataclass(frozen=True)
class EventModel:
    """Dry gaps and wet events in turn. By the month in which each begins: the recorded `gaps`,
    the mean of the geometric `durations`, and for each duration class the `amounts` a day."""

    kind: Literal["event"]
    threshold: float
    floor: float
    gaps: list[list[int]]
    durations: list[float]
    amounts: list[Amount]

    def generate(self, first_year: int, years: int, seed: int) -> Daily:
        timing, depth, split = _streams(seed)
        months, starts, lengths, day = month_of(days_of(first_year, years)).tolist(), [], [], 0
        while day < len(months):
            gaps = self.gaps[months[day]]
            if (day := day + gaps[int(timing.random() * len(gaps))]) < len(months):
                starts.append(day)
                lengths.append(
                    min(int(timing.geometric(1 / self.durations[months[day]])), len(months) - day)
                )
                day += lengths[-1]
        sizes, depths = np.array(lengths, dtype=int), np.zeros(len(months))
        classes = np.searchsorted(DURATION_CLASSES, sizes, side="right") - 1
        groups = classes * 12 + np.array([months[start] for start in starts], dtype=int)
        excess = sizes * draw_amounts(self.amounts, groups, depth.random(len(sizes)))
        # Every way of sharing an event among its days is as likely.
        owner = np.repeat(np.arange(len(sizes)), sizes)
        weights = split.exponential(size=len(owner))
        days = np.arange(len(owner)) + np.repeat(
            np.array(starts, dtype=int) - np.cumsum(sizes) + sizes, sizes
        )
        shares = weights / np.bincount(owner, weights, len(sizes))[owner]
        depths[days] = np.maximum(self.floor + excess[owner] * shares, self.threshold)
        return Daily(first_year, years, depths)


RainModel = ChainModel | EventModel
