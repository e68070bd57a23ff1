"""How often each level is reached, from the yearly peaks of a long run."""

import numpy as np

from perai.frequency.positions import plotting_positions
from perai.records.series import Floats
from perai.river.engine.layout import NEVER
from perai.river.measures import Measure
from perai.river.simulation import Simulation

RETURN_PERIODS = (2, 5, 10, 20, 50, 100, 200, 500, 1000)
LEVEL_KINDS = {f"level_{period}y_m": period for period in RETURN_PERIODS}


def yearly_peak_levels(simulation: Simulation) -> dict[str, Floats]:
    """By station, for the whole years that were run, if there are two or more."""
    probes, found = simulation.assembly.probes.indices, {}
    for name in simulation.assembly.network.stations:
        peaks = simulation.yearly_peaks[:, probes[Measure("level", name)]]
        if len(peaks := peaks[peaks > -NEVER]) > 1:
            found[name] = peaks
    return found


def flood_year_indicators(simulation: Simulation) -> dict[str, float]:
    """Levels are read between the ranked peaks, since gates and banks put kinks in any curve."""
    indicators = {}
    for name, peaks in yearly_peak_levels(simulation).items():
        chances, ranked = plotting_positions(len(peaks), "gringorten"), np.sort(peaks)[::-1]
        for kind, period in LEVEL_KINDS.items():
            if period <= len(peaks):
                indicators[f"{name}.{kind}"] = float(
                    np.interp(-np.log(period), np.log(chances), ranked)
                )
        if (flood := simulation.assembly.network.stations[name].flood_level) is not None:
            indicators[f"{name}.years_flooded"] = float((peaks > flood).sum())
    return indicators
