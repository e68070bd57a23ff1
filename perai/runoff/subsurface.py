"""Subsurface flow: a share of the lost rain, returned through a unit hydrograph."""

from dataclasses import dataclass

import numpy as np

from perai.records.series import Floats, Rain, Sampled, Signal
from perai.runoff.kinematic import sample_interval

_PIECES = 60


def recession(time_constant: float) -> Rain:
    """The running total of a linear store's response, in pieces of equal volume."""
    shares = np.linspace(0, 1, _PIECES + 1)
    return Rain(-time_constant * np.log(np.maximum(1 - shares, 0.1 / _PIECES)), shares)


@dataclass(frozen=True)
class Subsurface:
    """`response` is the running total of the unit hydrograph, from 0 to 1."""

    share: float
    response: Rain

    def outflow(self, lost: Rain) -> Signal:
        """Flow per unit of area, in m/s."""
        lags, rates = (
            self.response.times,
            np.diff(self.response.totals) / np.diff(self.response.times),
        )

        def flows(at: Floats) -> Floats:
            total, later = np.zeros(len(at)), lost.total_at(at - lags[0])
            for lag, rate in zip(lags[1:], rates, strict=True):
                earlier = lost.total_at(at - lag)
                total, later = total + rate * (later - earlier), earlier
            return self.share * total / 1000

        return Sampled(flows, sample_interval(lags[-1]))
