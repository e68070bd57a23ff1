"""A model's series, laid out for the engine one window of time at a time."""

import numpy as np

from perai.records.series import Floats, Series, Signal
from perai.river.engine import layout
from perai.river.engine.layout import NEVER, Forcing

# Steps land on a corner that they would otherwise cut by this much: metres, or a share of a flow.
_SHARP_CORNER = 0.02


class Signals:
    def __init__(self) -> None:
        self.signals: list[Signal] = []
        self.stops: list[float] = []
        self._is_level: list[bool] = []

    def add(self, signal: Signal, *, is_level: bool = False) -> int:
        for index, known in enumerate(self.signals):
            if known is signal:
                return index
        self.signals.append(signal)
        self._is_level.append(is_level)
        return len(self.signals) - 1

    def window(self, start: float, end: float, longest_step: float) -> Forcing:
        # The margin gives a corner at the window's edge both of its neighbours.
        windows = [signal.window(start - 1, end + 1) for signal in self.signals]
        stops = [
            _corners(series, longest_step, is_level)
            for series, signal, is_level in zip(windows, self.signals, self._is_level, strict=True)
            if isinstance(signal, Series) or (np.diff(series.times) == 0).any()
        ]
        return _lay_out(windows, np.unique(np.concatenate([*stops, self.stops, [NEVER]])))

    def frozen(self, time: float) -> Forcing:
        """Every series held for ever at its value at `time`, before any jump there."""
        before = np.nextafter(time, -np.inf)
        values = [float(signal.window(time, time).at(before)) for signal in self.signals]
        return _lay_out([Series.constant(value) for value in values], np.array([NEVER]))


def _corners(series: Series, longest_step: float, is_level: bool) -> Floats:
    times, values = series.times, series.values
    slopes = np.diff(values) / np.maximum(np.diff(times), 1e-9)
    bends = np.abs(np.diff(np.r_[0, slopes, 0])) * longest_step
    scale = 1.0 if is_level else np.abs(values)
    jumps = times[1:][(np.diff(times) == 0) & (np.diff(values) != 0)]
    return np.concatenate([times[bends > _SHARP_CORNER * scale], jumps])


def _lay_out(windows: list[Series], stops: Floats) -> Forcing:
    starts = np.cumsum([0] + [len(series.times) + 2 for series in windows], dtype=np.int64)
    knots = np.zeros(starts[-1], layout.CURVE_ROW)
    for start, end, series in zip(starts, starts[1:], windows, strict=False):
        knots["x"][start:end] = np.r_[-NEVER, series.times, NEVER]
        knots["y"][start:end] = np.r_[series.values[0], series.values, series.values[-1]]
    return Forcing(knots, starts, stops)
