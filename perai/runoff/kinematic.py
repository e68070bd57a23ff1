"""Surface runoff from a sloping plane (JICA 1988, Annex A-3)."""

import math
from dataclasses import dataclass

import numpy as np

from perai.records.series import Floats, Rain, Sampled
from perai.runoff.characteristics import outlet_depths

MANNING_POWER = 5 / 3
_HEAVY_RAIN = 50e-3 / 3600  # m/s
_SAMPLE_INTERVALS = (300.0, 60.0, 10.0, 2.0)


@dataclass(frozen=True)
class Plane:
    """q = (√S / N)·h^(5/3) per metre of width, for equivalent roughness N and slope S."""

    roughness: float
    slope: float
    length: float

    def outflow(self, effective: Rain) -> Sampled:
        """Flow per unit of area, in m/s."""
        speed = math.sqrt(self.slope) / self.roughness
        times, totals = np.array(effective.times, dtype=float), effective.totals / 1000

        def flows(at: Floats) -> Floats:
            depths = np.empty(len(at))
            travel = self.length / speed
            outlet_depths(times, totals, MANNING_POWER, travel, np.array(at, dtype=float), depths)
            return speed * depths**MANNING_POWER / self.length

        equilibrium = (self.length / speed * _HEAVY_RAIN ** (1 - MANNING_POWER)) ** (
            1 / MANNING_POWER
        )
        fine_enough = (each for each in _SAMPLE_INTERVALS if each <= equilibrium / 30)
        return Sampled(flows, next(fine_enough, _SAMPLE_INTERVALS[-1]))
