"""The columns of series.csv."""

import numpy as np

from perai.case.preparation import Prepared
from perai.records.series import Floats, Signal
from perai.river.measures import Measure
from perai.river.network import Network
from perai.river.probes import reported_measures

_SUFFIXES = {
    "level": "level_m",
    "flow": "flow_m3s",
    "opening": "opening_m",
    "salinity": "salinity_psu",
}


def column_name(network: Network, measure: Measure) -> str:
    if measure.reading == "opening" and not network.structures[measure.name].has_gates:
        return f"{measure.name}.setting"
    return f"{measure.name}.{_SUFFIXES[measure.reading]}"


class Columns:
    def __init__(self, prepared: Prepared) -> None:
        self.computed = [
            column_name(prepared.network, measure)
            for measure in reported_measures(prepared.network)
        ]
        # Boundary levels and runoff are known at every instant, so they are not interpolated.
        self.known: dict[str, Signal] = {
            f"{name}.level_m": node.level
            for name, node in prepared.network.nodes.items()
            if node.level is not None
        }
        self.known |= {f"{name}.flow_m3s": runoff.flow for name, runoff in prepared.runoff.items()}
        self.names = list(dict.fromkeys([*self.computed, *self.known]))

    def rows(self, times: Floats, measures: Floats) -> Floats:
        rows = np.empty((len(times), len(self.names)))
        rows[:, : len(self.computed)] = measures[:, : len(self.computed)]
        for index, name in enumerate(self.names):
            if name in self.known:
                rows[:, index] = self.known[name].at(times)
        return rows + 0.0  # turns −0 into 0
