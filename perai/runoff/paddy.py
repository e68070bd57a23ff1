"""Paddy fields: level pools that spill over a notch, dh/dt = rain − C·b·h^1.5 / area."""

import math
from dataclasses import dataclass

import numpy as np

from perai.compiling import entry_point, kernel
from perai.records.series import Floats, Rain, Sampled, Signal
from perai.runoff.kinematic import HEAVY_RAIN, sample_interval


@kernel
def _after(depth: float, rate: float, drain: float, span: float) -> float:
    """The depth after `span` of steady rain: exact when dry, and by Runge–Kutta otherwise."""
    if rate <= 0.0:
        return depth / (1.0 + 0.5 * drain * math.sqrt(depth) * span) ** 2
    deepest = max(depth, (rate / drain) ** (2.0 / 3.0))
    steps = math.ceil(min(30.0 * drain * math.sqrt(deepest) * span, 1000.0)) + 1
    # So many steps span dozens of time constants, by when the depth is steady.
    step = min(span / steps, 1.0 / (30.0 * drain * math.sqrt(deepest)))
    for _ in range(steps):
        first = rate - drain * depth**1.5
        second = rate - drain * (depth + 0.5 * step * first) ** 1.5
        third = rate - drain * (depth + 0.5 * step * second) ** 1.5
        fourth = rate - drain * (depth + step * third) ** 1.5
        depth += step * (first + 2.0 * second + 2.0 * third + fourth) / 6.0
    return depth


@entry_point("the paddy notch")
def _pool_depths(
    times: Floats,
    rates: Floats,
    drain: float,
    starts: Floats,
    knots: np.ndarray,
    spans: Floats,
    depths: Floats,
) -> None:
    """With no `knots`, fill in `starts` at `times`; otherwise `depths`, `spans` after those."""
    for index in range(0 if len(knots) else len(times) - 1):
        starts[index + 1] = _after(
            starts[index], rates[index], drain, times[index + 1] - times[index]
        )
    for row in range(len(knots)):
        depths[row] = _after(starts[knots[row]], rates[knots[row]], drain, spans[row])


@dataclass(frozen=True)
class Notch:
    """One notch `width` m wide drains each `field_area` m². Fields start full to the notch."""

    width: float
    field_area: float
    coefficient: float = 1.7

    def outflow(self, effective: Rain) -> Signal:
        """Flow per unit of area, in m/s."""
        drain = self.coefficient * self.width / self.field_area
        times = np.array(effective.times, dtype=float)
        rates = np.append(np.diff(effective.totals) / np.diff(times) / 1000, 0)
        starts, nothing = np.zeros(len(times)), np.empty(0)
        _pool_depths(times, rates, drain, starts, np.empty(0, dtype=np.intp), nothing, nothing)

        def flows(at: Floats) -> Floats:
            knots = np.maximum(np.searchsorted(times, at, side="right") - 1, 0)
            spans, depths = np.maximum(at - times[knots], 0), np.empty(len(at))
            _pool_depths(times, rates, drain, starts, knots, spans, depths)
            return drain * depths**1.5

        return Sampled(flows, sample_interval((HEAVY_RAIN / drain) ** (2 / 3) / HEAVY_RAIN))
