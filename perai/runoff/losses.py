"""The part of the rain that runs off."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from perai.records.series import Floats, Rain

_CURVE_PIECES = 400


class Loss(Protocol):
    def effective(self, rain: Rain) -> Rain: ...


def quadratic_effective_rain(total: Floats, max_loss: float) -> Floats:
    """ΣRe = (ΣR)² / (4·L) up to ΣR = 2·L, then ΣR − L, all in mm (JICA 1988, Annex A-3)."""
    return np.where(total < 2 * max_loss, total**2 / (4 * max_loss or 1), total - max_loss)


def refined(rain: Rain, totals: Floats) -> Rain:
    """The same rain, with a point added wherever its running total passes one of `totals`."""
    totals = totals[(totals > 0) & (totals < rain.depth)]
    after = np.searchsorted(rain.totals, totals)
    share = (totals - rain.totals[after - 1]) / (rain.totals[after] - rain.totals[after - 1])
    added = rain.times[after - 1] + share * (rain.times[after] - rain.times[after - 1])
    times = np.union1d(rain.times, added[(share > 1e-6) & (share < 1 - 1e-6)])
    return Rain(times, rain.total_at(times))


@dataclass(frozen=True)
class QuadraticLoss:
    max_loss: float

    def effective(self, rain: Rain) -> Rain:
        # The curve applies within each interval too, so the intervals are cut finely.
        fine = refined(rain, np.linspace(0, 2 * self.max_loss, _CURVE_PIECES + 1))
        return Rain(fine.times, quadratic_effective_rain(fine.totals, self.max_loss))
