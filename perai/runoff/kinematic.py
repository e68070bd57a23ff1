"""Surface runoff down a sloping plane, and along a channel (JICA 1988, Annex A-3)."""

import math
from dataclasses import dataclass

import numpy as np

from perai.records.series import Floats, Integers, Rain, Sampled, Series, Signal
from perai.runoff.characteristics import outlet_depths

MANNING_POWER = 5 / 3
HEAVY_RAIN = 50e-3 / 3600  # m/s
_SAMPLE_INTERVALS = (300.0, 60.0, 10.0, 2.0)
_CHANNEL_MEMORY = 20 * 86400.0  # s; longer than any water takes to run down a channel
_BLOCKS = (240.0, 960.0, 3840.0, 15360.0, 61440.0)  # s
_STEADY = 0.01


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
            first, last = (np.array([at[0] - _CHANNEL_MEMORY, at[-1]]) // _BLOCKS[-1]).tolist()
            inflow = lateral.window(first * _BLOCKS[-1], (last + 1) * _BLOCKS[-1])
            pieces = np.diff(inflow.times) * (inflow.values[:-1] + inflow.values[1:]) / 2
            areas, kept = np.append(0, np.cumsum(pieces)) / self.length, _telling_points(inflow)
            return _outflow(inflow.times[kept], areas[kept], speed, power, self.length, at)

        peak = HEAVY_RAIN * area
        return Sampled(
            flows, max(sample_interval(self.length * (peak / speed) ** (1 / power) / peak), 60.0)
        )


def _telling_points(inflow: Series) -> Integers:
    """A block of time in which the flow is all but steady keeps only its first point.

    Slow recessions would otherwise have each characteristic traced through thousands of points.
    """
    kept, values = np.ones(len(inflow.times), dtype=bool), inflow.values
    for size in _BLOCKS:
        is_first = np.diff(inflow.times // size, prepend=-np.inf) > 0
        starts = np.flatnonzero(is_first)
        pairs = np.array([values, np.append(values[1:], values[-1])])
        greatest = np.maximum.reduceat(pairs.max(axis=0), starts)
        is_steady = np.minimum.reduceat(pairs.min(axis=0), starts) >= (1 - _STEADY) * greatest
        kept &= is_first | ~is_steady[np.cumsum(is_first) - 1]
    kept[-1] = True
    return np.flatnonzero(kept)
