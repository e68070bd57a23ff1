"""A model fitted to daily or hourly records, as a catchment's runoff in a run."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from perai.records.series import Floats, Rain, Series
from perai.runoff.catchment import Runoff
from perai.runoff.fitted import FittedModel


def conserving_curve(edges: Floats, means: Floats) -> Series:
    """A continuous line whose mean between each pair of `edges` is exactly the one given.

    At an edge it takes the harmonic mean of its neighbours, which keeps it from going below zero.
    """
    before, after = np.append(means[0], means), np.append(means, means[-1])
    joins = 2 * before * after / np.maximum(before + after, 1e-300)
    times, values = np.empty((2, 2 * len(means) + 1))
    times[::2], times[1::2] = edges, (edges[:-1] + edges[1:]) / 2
    values[::2], values[1::2] = joins, np.maximum(2 * means - (joins[:-1] + joins[1:]) / 2, 0)
    return Series(times, values)


@dataclass(frozen=True)
class FittedCatchment:
    """`area` is in m², and `start` is the run's. The model's steps count from local midnight."""

    area: float
    base_flow: float
    fitted: FittedModel
    start: datetime
    pet: Rain | None = None

    def runoff(self, rain: Rain) -> Runoff:
        step, local = self.fitted.step, np.datetime64(self.start.replace(tzinfo=None), "s")
        first = -(float((local - local.astype("datetime64[D]")).astype(float)) % step)
        edges = first + step * np.arange(np.ceil((rain.times[-1] - first) / step) + 1)
        months = (local + edges[:-1].astype("m8[s]")).astype("M8[M]").astype(int) % 12 + 1
        depths = np.diff(rain.total_at(edges))
        flows = self.fitted.simulate(
            depths, months, None if self.pet is None else np.diff(self.pet.total_at(edges))
        )
        curve = conserving_curve(edges, self.base_flow + flows * self.area / 1000 / step)
        yielded = Rain(edges, np.append(0, np.cumsum(flows))).between(0, rain.times[-1])
        return Runoff(yielded, curve, self.fitted.range_warning(depths))
