"""Quantities that vary in time. Times are seconds from the start of a run."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from perai.records.reuse import reused

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


class Signal(Protocol):
    """Anything that can be laid out as straight lines over a span of time."""

    def at(self, times: Floats) -> Floats: ...

    def window(self, start: float, end: float) -> "Series":
        """The points that cover `start` to `end`. They do not depend on how a run is cut up."""


@dataclass(frozen=True)
class Series:
    """Values joined by straight lines, and level beyond the ends. A repeated time is a jump."""

    times: Floats
    values: Floats

    @classmethod
    def constant(cls, value: float) -> "Series":
        return cls(np.zeros(1), np.array([float(value)]))

    def at(self, times: Floats | float) -> Floats:
        return np.asarray(np.interp(times, self.times, self.values))

    def window(self, start: float, end: float) -> "Series":
        first = max(int(np.searchsorted(self.times, start, side="left")) - 1, 0)
        last = int(np.searchsorted(self.times, end, side="right")) + 1
        return Series(self.times[first:last], self.values[first:last])


@dataclass(frozen=True)
class Sampled:
    """A function of time, sampled only where it is needed so that long runs stay small."""

    function: Callable[[Floats], Floats]
    interval: float

    def at(self, times: Floats) -> Floats:
        return self.function(times) if len(times) else times

    def window(self, start: float, end: float) -> Series:
        first, last = np.floor(start / self.interval), np.ceil(end / self.interval)
        times = np.arange(first - 1, last + 2) * self.interval
        return reused((self, first, last), lambda: Series(times, self.function(times)))


@dataclass(frozen=True)
class Rain:
    """A running total of rain in mm, from zero. It falls evenly between consecutive times."""

    times: Floats
    totals: Floats

    @property
    def depth(self) -> float:
        return float(self.totals[-1])

    def total_at(self, times: Floats | float) -> Floats:
        return np.asarray(np.interp(times, self.times, self.totals))

    def between(self, start: float, end: float) -> "Rain":
        """The rain of that span alone; it is dry where the record does not reach."""
        inside = self.times[(self.times > start) & (self.times < end)]
        times = np.concatenate([[start], inside, [end]])
        totals = self.total_at(times)
        return Rain(times, totals - totals[0])

    def intensity(self) -> Series:
        """The rate in mm/s, as steps."""
        rates = np.diff(self.totals) / np.diff(self.times)
        return Series(np.repeat(self.times, 2), np.concatenate([[0], np.repeat(rates, 2), [0]]))


@dataclass(frozen=True)
class Windowed:
    """A series that is worked out for each span of time that is asked for."""

    build: Callable[[float, float], Series]

    def at(self, times: Floats) -> Floats:
        return self.build(times[0], times[-1]).at(times) if len(times) else times

    def window(self, start: float, end: float) -> Series:
        return self.build(start, end)


@dataclass(frozen=True)
class Total:
    """A constant, plus a weighted sum of signals."""

    parts: tuple[tuple[float, Signal], ...]
    constant: float = 0.0

    def at(self, times: Floats) -> Floats:
        return self.constant + np.sum(
            [weight * part.at(times) for weight, part in self.parts], axis=0
        )

    def window(self, start: float, end: float) -> Series:
        windows = [(weight, part.window(start, end)) for weight, part in self.parts]
        if len(windows) == 1:
            return Series(windows[0][1].times, self.constant + windows[0][0] * windows[0][1].values)
        times = np.unique(np.concatenate([series.times for _, series in windows]))
        jumps = np.concatenate([s.times[1:][np.diff(s.times) == 0] for _, s in windows])
        times = np.sort(np.append(times, np.unique(jumps)))
        # The first of a repeated time takes the values from just before it.
        at = np.where(np.append(np.diff(times) == 0, False), np.nextafter(times, -np.inf), times)
        return Series(times, self.constant + np.sum([w * s.at(at) for w, s in windows], axis=0))
