"""A model's series, laid out for the engine one window of time at a time."""

import copy
from collections.abc import Mapping

import numpy as np

from perai.records.reuse import reusable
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

    def swapped(self, swaps: Mapping[int, Signal | None]) -> "Signals":
        """A copy in which each signal whose `id` is in `swaps` gives way to another."""
        other = copy.copy(self)
        other.signals = [swaps.get(id(signal)) or signal for signal in self.signals]
        return other

    def window(self, start: float, end: float, longest_step: float) -> Forcing:
        return _window(self.signals, self._is_level, self.stops, start, end, longest_step)

    def first_values(self) -> Floats:
        """Each series at time 0, before any jump there."""
        return np.array([_first_value(signal) for signal in self.signals], dtype=float)


def held_for_ever(values: Floats) -> Forcing:
    knots = np.empty((len(values), 2), layout.CURVE_ROW)
    knots["x"], knots["y"] = (-NEVER, NEVER), values[:, None]
    return Forcing(knots.ravel(), 2 * np.arange(len(values) + 1, dtype=np.int64), np.array([NEVER]))


@reusable
def window_of(signal: Signal, start: float, end: float) -> Series:
    """With a margin, which gives a corner at the window's edge both of its neighbours."""
    return signal.window(start - 1, end + 1)


@reusable
def _first_value(signal: Signal) -> float:
    return float(signal.window(0.0, 0.0).at(np.nextafter(0.0, -np.inf)))


@reusable
def _lay_out(
    signal: Signal, is_level: bool, start: float, end: float, longest_step: float
) -> tuple[Floats, Floats]:
    """Its knots as rows of time and value, reaching beyond any run, and the times to land on."""
    series = window_of(signal, start, end)
    knots = np.empty((len(series.times) + 2, 2))
    knots[1:-1, 0], knots[1:-1, 1] = series.times, series.values
    knots[0], knots[-1] = (-NEVER, series.values[0]), (NEVER, series.values[-1])
    has_corners = isinstance(signal, Series) or (np.diff(series.times) == 0).any()
    return knots, _corners(series, longest_step, is_level) if has_corners else np.empty(0)


@reusable
def _window(
    signals: list[Signal], are_levels: list[bool], stops: list[float], *span: float
) -> Forcing:
    parts = [_lay_out(*each, *span) for each in zip(signals, are_levels, strict=True)]
    return Forcing(
        np.concatenate([np.empty((0, 2)), *(knots for knots, _ in parts)])
        .ravel()
        .view(layout.CURVE_ROW),
        np.cumsum([0] + [len(knots) for knots, _ in parts], dtype=np.int64),
        np.unique(np.concatenate([*(corners for _, corners in parts), stops, [NEVER]])),
    )


def _corners(series: Series, longest_step: float, is_level: bool) -> Floats:
    times, values = series.times, series.values
    slopes = np.diff(values) / np.maximum(np.diff(times), 1e-9)
    bends = np.abs(np.diff(np.concatenate([[0], slopes, [0]]))) * longest_step
    scale = 1.0 if is_level else np.abs(values)
    jumps = times[1:][(np.diff(times) == 0) & (np.diff(values) != 0)]
    return np.concatenate([times[bends > _SHARP_CORNER * scale], jumps])
