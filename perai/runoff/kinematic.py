"""Surface runoff down a sloping plane, and along a channel (JICA 1988, Annex A-3)."""

import math
from dataclasses import dataclass

import numpy as np

from perai.records.series import Floats, Rain, Sampled, Signal
from perai.runoff.characteristics import outlet_depths

MANNING_POWER = 5 / 3
HEAVY_RAIN = 50e-3 / 3600  # m/s
_SAMPLE_INTERVALS = (300.0, 60.0, 10.0, 2.0)
_CHANNEL_MEMORY = 20 * 86400.0  # s; longer than any water takes to run down a channel


def sample_interval(response_time: float) -> float:
    return next(
        (each for each in _SAMPLE_INTERVALS if each <= response_time / 30), _SAMPLE_INTERVALS[-1]
    )


def _outflow(
    times: Floats, totals: Floats, speed: float, power: float, length: float, at: Floats
) -> Floats:
    """speed·y^power at the foot, where y is a plane's depth or a channel's area."""
    depths = np.empty(len(at))
    outlet_depths(
        np.array(times, dtype=float),
        totals,
        power,
        length / speed,
        np.array(at, dtype=float),
        depths,
    )
    return speed * depths**power


@dataclass(frozen=True)
class Plane:
    """q = (√S / N)·h^(5/3) per metre of width, for equivalent roughness N and slope S."""

    roughness: float
    slope: float
    length: float

    def outflow(self, effective: Rain) -> Signal:
        """Flow per unit of area, in m/s."""
        speed, totals = math.sqrt(self.slope) / self.roughness, effective.totals / 1000

        def flows(at: Floats) -> Floats:
            return (
                _outflow(effective.times, totals, speed, MANNING_POWER, self.length, at)
                / self.length
            )

        equilibrium = (self.length / speed * HEAVY_RAIN ** (1 - MANNING_POWER)) ** (
            1 / MANNING_POWER
        )
        return Sampled(flows, sample_interval(equilibrium))


@dataclass(frozen=True)
class Channel:
    """A = α·h^β and R = h, so that Manning's formula gives Q as a power of A."""

    roughness: float
    slope: float
    length: float
    alpha: float
    beta: float = 1.0

    def route(self, lateral: Signal, area: float) -> Signal:
        """The flow at its end (m³/s), when `lateral` from `area` m² enters evenly along it."""
        power = 1 + 2 / (3 * self.beta)
        speed = math.sqrt(self.slope) / self.roughness * self.alpha ** (1 - power)

        def flows(at: Floats) -> Floats:
            inflow = lateral.window(at[0] - _CHANNEL_MEMORY, at[-1])
            volumes = np.cumsum(
                np.diff(inflow.times) * (inflow.values[:-1] + inflow.values[1:]) / 2
            )
            return _outflow(
                inflow.times, np.append(0, volumes) / self.length, speed, power, self.length, at
            )

        peak = HEAVY_RAIN * area
        return Sampled(
            flows, max(sample_interval(self.length * (peak / speed) ** (1 / power) / peak), 60.0)
        )
