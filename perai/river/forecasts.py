"""Known series as seen from another time: the rain so far, and the tide or flow to come."""

import numpy as np

from perai.records.reuse import reusable
from perai.records.series import Floats, Sampled, Series, Signal, Windowed
from perai.river.calendar import within
from perai.river.measures import Measure
from perai.river.network import Network

_PEAK_SAMPLING = 60.0


def running_peak(values: Floats, count: int) -> Floats:
    """The greatest of each `count` consecutive values."""
    covered = 1
    while covered < count:
        stride = min(covered, count - covered)
        values, covered = np.maximum(values[:-stride], values[stride:]), covered + stride
    return values


@reusable
def ahead(signal: Signal, lead: float) -> Signal:
    """What `signal` will be `lead` seconds later; or was, if that is negative."""

    def window(start: float, end: float) -> Series:
        later = signal.window(start + lead, end + lead)
        return Series(later.times - lead, later.values)

    return Windowed(window)


@reusable
def peak_ahead(signal: Signal, lead: float) -> Signal:
    """The greatest value from now to `lead` seconds later."""
    count = round(lead / _PEAK_SAMPLING) + 1

    def peaks(times: Floats) -> Floats:
        grid = (
            np.arange(times[0] // _PEAK_SAMPLING, times[-1] // _PEAK_SAMPLING + count + 1)
            * _PEAK_SAMPLING
        )
        values = signal.window(grid[0], grid[-1]).at(grid)
        return np.interp(times, grid[: len(grid) - count + 1], running_peak(values, count))

    return Sampled(peaks, _PEAK_SAMPLING)


def known_series(network: Network, measure: Measure) -> list[tuple[float, Signal]]:
    """Weights and series whose sum is `measure`; none if it has to be computed."""
    reading, name = measure.reading, measure.name
    if measure.period is not None:
        return [(1.0, within(measure.period, network.start))]
    if reading == "rain" and network.rain is not None:
        totals = Series(network.rain.times, network.rain.totals / 1000)
        return [(1.0, totals), (-1.0, ahead(totals, -measure.span))]
    if not reading.endswith("_ahead"):
        return [(1.0, network.runoff[name])] if name in network.runoff else []
    signal = network.runoff.get(name) or (network.nodes[name].level if "level" in reading else None)
    signal = signal or next(each.flow for each in network.inflows if each.place.name == name)
    return [(1.0, (peak_ahead if reading.startswith("peak") else ahead)(signal, measure.span))]
