"""A catchment: base flow, plus the rain that is left after losses, delayed on its way."""

from dataclasses import dataclass
from typing import NamedTuple

from perai.records.series import Rain, Sampled, Series, Signal
from perai.runoff.kinematic import Plane
from perai.runoff.losses import Loss


class Runoff(NamedTuple):
    effective: Rain
    flow: Signal


@dataclass(frozen=True)
class Catchment:
    """`area` is in m² and `base_flow` in m³/s. With no loss or routing, rain runs off at once."""

    area: float
    base_flow: float = 0.0
    loss: Loss | None = None
    routing: Plane | None = None

    def runoff(self, rain: Rain) -> Runoff:
        effective = self.loss.effective(rain) if self.loss else rain
        if self.routing is None:
            rate = effective.intensity()
            flows = self.base_flow + self.area * rate.values / 1000
            return Runoff(effective, Series(rate.times, flows))
        outflow = self.routing.outflow(effective)
        flow = Sampled(lambda at: self.base_flow + self.area * outflow.at(at), outflow.interval)
        return Runoff(effective, flow)
