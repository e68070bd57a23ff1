"""The figures by which a run is judged."""

from collections import Counter

import numpy as np

from perai.records.reuse import reusable
from perai.records.series import Signal
from perai.river.measures import BAND_EDGES, Measure
from perai.river.network import Network
from perai.river.signals import window_of
from perai.river.simulation import Simulation
from perai.river.structures import Pump
from perai.study.columns import Columns

_WINDOW = 100 * 86400.0


@reusable
def _known_extremes(
    signal: Signal, first: float, duration: float
) -> tuple[dict[str, float], float]:
    """A known series' peaks, and its integral."""
    highest, lowest, total = (-np.inf, 0.0), (np.inf, 0.0), 0.0
    for start in np.arange(first, max(duration, first + 1e-3), _WINDOW):
        series = window_of(signal, start, min(start + _WINDOW, duration))
        times = np.clip(np.r_[start, series.times, duration], start, min(start + _WINDOW, duration))
        values = np.where(
            times == np.r_[np.nan, series.times, np.nan],
            np.r_[0, series.values, 0],
            series.at(times),
        )
        highest = max(highest, (values.max(), -times[values.argmax()]))
        lowest = min(lowest, (values.min(), times[values.argmin()]))
        total += float(np.trapezoid(values, times))
    return _peak(highest[0], -highest[1], *lowest), total


def _peak(highest: float, highest_at: float, lowest: float, lowest_at: float) -> dict[str, float]:
    return {
        "max": float(highest),
        "max_at_h": float(highest_at) / 3600 + 0.0,
        "min": float(lowest),
        "min_at_h": float(lowest_at) / 3600,
    }


def peaks_and_indicators(
    simulation: Simulation, columns: Columns, movements: Counter[str]
) -> tuple[dict[str, dict[str, float]], dict[str, float]]:
    network: Network = simulation.assembly.network
    tallies = dict(zip(columns.computed, simulation.tally.probes, strict=False))
    peaks = {
        name: _peak(each["highest"], each["highest_at"], each["lowest"], each["lowest_at"])
        for name, each in tallies.items()
        if each["highest"] >= each["lowest"]
    }
    volumes = {}
    for name, signal in columns.known.items():
        peaks[name], volumes[name] = _known_extremes(signal, simulation.began, simulation.time)
    indicators: dict[str, float] = {}
    if not peaks.keys() >= tallies.keys():
        return peaks, indicators
    for name, station in network.stations.items():
        indicators[f"{name}.peak_level_m"] = peak = peaks[f"{name}.level_m"]["max"]
        if station.flood_level is not None:
            indicators[f"{name}.freeboard_m"] = station.flood_level - peak
            indicators[f"{name}.hours_flooded"] = tallies[f"{name}.level_m"]["time_above"] / 3600
        if station.target_band is not None:
            edges = [simulation.assembly.probes.indices[Measure(e, name)] for e in BAND_EDGES]
            outside = simulation.tally.probes["time_above"][edges].sum()
            indicators[f"{name}.hours_outside_band"] = outside / 3600
        if network.has_salt:
            indicators[f"{name}.peak_salinity_psu"] = peaks[f"{name}.salinity_psu"]["max"]
        if station.salinity_limit is not None:
            indicators[f"{name}.hours_salty"] = tallies[f"{name}.salinity_psu"]["time_above"] / 3600
    for name, structure in network.structures.items():
        tally = simulation.tally.structures[list(simulation.assembly.structures.indices[name])]
        flows = peaks[f"{name}.flow_m3s"]
        indicators[f"{name}.peak_flow_m3s"] = max(flows["max"], -flows["min"])
        indicators[f"{name}.forward_volume_m3"] = tally["forward"].sum()
        indicators[f"{name}.backward_volume_m3"] = tally["backward"].sum()
        if isinstance(structure, Pump):
            indicators[f"{name}.energy_kwh"] = tally["energy"].sum() / 3.6e6
        if structure.drive is not None:
            indicators[f"{name}.movements"] = movements[name]
        if structure.has_gates:
            indicators[f"{name}.travel_m"] = tally["travel"].sum() / structure.bays
    for name in network.runoff:
        indicators[f"{name}.peak_flow_m3s"] = peaks[f"{name}.flow_m3s"]["max"]
        indicators[f"{name}.volume_m3"] = volumes[f"{name}.flow_m3s"]
    return peaks, {
        name: value.item() if isinstance(value, np.generic) else value
        for name, value in indicators.items()
    }
