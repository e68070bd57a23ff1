"""A catchment: base flow, plus the rain that is left after losses, delayed on its way."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from perai.records.reuse import reused
from perai.records.series import Rain, Series, Signal, Total
from perai.runoff.kinematic import Channel, Plane
from perai.runoff.losses import Loss
from perai.runoff.paddy import Notch
from perai.runoff.subsurface import Subsurface


class Runoff(NamedTuple):
    """`effective` is the rain that runs off over the surface, in mm over the whole catchment."""

    effective: Rain
    flow: Signal
    warning: str = ""


class RunoffSource(Protocol):
    @property
    def area(self) -> float: ...

    def runoff(self, rain: Rain) -> Runoff: ...


@dataclass(frozen=True)
class LandUse:
    """With no loss or routing, rain runs off at once."""

    share: float = 1.0
    loss: Loss | None = None
    routing: Plane | Notch | None = None

    def outflow(self, effective: Rain) -> Signal:
        """Per unit of its own area, in m/s."""
        if self.routing is not None:
            # Neighbouring catchments often have the same rain, loss and slopes.
            inputs = (repr(self.routing), effective.times.tobytes(), effective.totals.tobytes())
            return reused(inputs, partial(self.routing.outflow, effective), LandUse)
        rate = effective.intensity()
        return Series(rate.times, rate.values / 1000)


@dataclass(frozen=True)
class Catchment:
    """`area` is in m² and `base_flow` in m³/s. Only surface flow runs down the `channel`."""

    area: float
    base_flow: float = 0.0
    land_uses: tuple[LandUse, ...] = (LandUse(),)
    channel: Channel | None = None
    subsurface: Subsurface | None = None

    def runoff(self, rain: Rain) -> Runoff:
        uses = [(use, use.loss.effective(rain) if use.loss else rain) for use in self.land_uses]
        times = np.unique(np.concatenate([own.times for _, own in uses]))
        effective = Rain(
            times, np.sum([use.share * own.total_at(times) for use, own in uses], axis=0)
        )
        parts = [(use.share * self.area, use.outflow(own)) for use, own in uses]
        if self.channel is not None:
            parts = [(1.0, self.channel.route(Total(tuple(parts)), self.area))]
        if self.subsurface is not None:
            lost = Rain(times, np.maximum.accumulate(rain.total_at(times) - effective.totals))
            parts.append((self.area, self.subsurface.outflow(lost)))
        return Runoff(effective, Total(tuple(parts), self.base_flow))
