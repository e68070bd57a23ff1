"""A two-state chain in continuous time: wet spells end at the rate a, and dry ones at b."""

import numpy as np

from perai.records.series import Floats, Integers

_LEAST_MEMORY, _LEAST_RATE = 0.01, 1e-9


def wet_chance(a: float, b: float, first: float, elapsed: Floats | float) -> Floats:
    """P(t) = π + (p₀ − π)·exp(−(a + b)·t), with π = b / (a + b)."""
    limit = b / (a + b)
    return np.asarray(limit + (first - limit) * np.exp(-(a + b) * elapsed))


def embedded_rates(chances: Floats) -> Floats:
    """The (a, b) per step whose chain, looked at once a step, has these first-order chances.

    No such chain makes a wet step likelier after a dry one; it then all but forgets in a step.
    """
    after_dry, after_wet = chances.T
    limit = after_dry / np.maximum(1 - after_wet + after_dry, _LEAST_RATE)
    total = -np.log(np.clip(after_wet - after_dry, _LEAST_MEMORY, 1 - _LEAST_RATE))
    return np.maximum(np.c_[total * (1 - limit), total * limit], _LEAST_RATE)


def run_continuous(rates: Floats, blocks: Integers, random: np.random.Generator) -> Integers:
    """The state at the end of each step. A spell ends once its rate has used up a unit draw."""
    table, states, is_dry, left = rates.tolist(), [], True, random.exponential()
    for block in blocks.tolist():
        time = 1.0
        while left < (rate := table[block][is_dry]) * time:
            time, is_dry, left = time - left / rate, not is_dry, random.exponential()
        left -= rate * time
        states.append(not is_dry)
    return np.array(states, dtype=np.int64)
