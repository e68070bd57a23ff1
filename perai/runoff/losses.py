"""The part of the rain that runs off. Depths are in mm, and times in seconds."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from perai.records.series import Floats, Rain

_CURVE_PIECES = 400
_DRIZZLE = 0.1 / 3600  # mm/s; the ground dries in anything lighter


@dataclass(frozen=True, kw_only=True)
class Loss(ABC):
    """In dry weather the ground forgets the rain so far, by a factor of e every `recovery`."""

    recovery: float = math.inf

    @property
    @abstractmethod
    def saturation(self) -> float:
        """The rain after which losses change no more."""

    @abstractmethod
    def running_off(self, before: Floats, fallen: Floats, spans: Floats) -> Floats:
        """What runs off of `fallen`, over `spans`, when the ground remembers `before`."""

    def effective(self, rain: Rain) -> Rain:
        fallen, spans = np.diff(rain.totals), np.diff(rain.times)
        before = self._remembered(fallen, spans)
        # The curve applies within an interval too, so each is cut finely up to saturation.
        curving = np.clip(self.saturation - before, 0, fallen)
        is_cut = curving > 1e-9
        pieces = np.where(
            is_cut, np.ceil(curving / (self.saturation or 1) * _CURVE_PIECES), 0
        ).astype(int)
        pieces += ~is_cut | (curving < fallen - 1e-9)
        owner = np.repeat(np.arange(len(fallen)), pieces)
        position = np.arange(len(owner)) - (np.cumsum(pieces) - pieces)[owner] + 1
        is_last = position == pieces[owner]
        cuts = np.maximum(pieces - (curving < fallen - 1e-9), 1)[owner]
        share = np.where(
            is_last, 1.0, position / cuts * (curving / np.maximum(fallen, 1e-300))[owner]
        )
        earlier = np.append(0, np.cumsum(self.running_off(before, fallen, spans)))[owner]
        totals = earlier + self.running_off(
            before[owner], share * fallen[owner], share * spans[owner]
        )
        times = np.where(is_last, rain.times[owner + 1], rain.times[owner] + share * spans[owner])
        return Rain(np.append(rain.times[0], times), np.maximum.accumulate(np.append(0, totals)))

    def _remembered(self, fallen: Floats, spans: Floats) -> Floats:
        if math.isinf(self.recovery):
            return np.cumsum(fallen) - fallen
        kept = np.where(fallen < _DRIZZLE * spans, np.exp(-spans / self.recovery), 1.0)
        before, total, most = np.empty(len(fallen)), 0.0, self.saturation
        for index, (depth, share) in enumerate(zip(fallen.tolist(), kept.tolist(), strict=True)):
            before[index] = total
            total = min(total + depth, most) * share
        return before


def quadratic_effective_rain(total: Floats, max_loss: float) -> Floats:
    """ΣRe = (ΣR)² / (4·L) up to ΣR = 2·L, then ΣR − L (JICA 1988, Annex A-3)."""
    return np.where(total < 2 * max_loss, total**2 / (4 * max_loss or 1), total - max_loss)


@dataclass(frozen=True)
class QuadraticLoss(Loss):
    max_loss: float

    @property
    def saturation(self) -> float:
        return 2 * self.max_loss

    def running_off(self, before: Floats, fallen: Floats, spans: Floats) -> Floats:
        after = quadratic_effective_rain(before + fallen, self.max_loss)
        return after - quadratic_effective_rain(before, self.max_loss)


@dataclass(frozen=True)
class CurveNumberLoss(Loss):
    """Q = (P − Ia)² / (P − Ia + S), with S = 25400 / CN − 254 and Ia = initial_ratio·S."""

    number: float
    initial_ratio: float = 0.2

    @property
    def retention(self) -> float:
        return 25400 / self.number - 254

    @property
    def saturation(self) -> float:
        """The curve never quite straightens, but by then 99 % of further rain runs off."""
        return (9 + self.initial_ratio) * self.retention

    def running_off(self, before: Floats, fallen: Floats, spans: Floats) -> Floats:
        excess = np.maximum(
            np.array([before, before + fallen]) - self.initial_ratio * self.retention, 0
        )
        return np.diff(excess**2 / np.maximum(excess + self.retention, 1e-300), axis=0)[0]


@dataclass(frozen=True)
class InitialAndConstantLoss(Loss):
    """All rain is lost until `initial` has fallen, and after that `rate` mm/s."""

    initial: float
    rate: float

    @property
    def saturation(self) -> float:
        return self.initial

    def running_off(self, before: Floats, fallen: Floats, spans: Floats) -> Floats:
        beyond = np.maximum(fallen - np.maximum(self.initial - before, 0), 0)
        return beyond * np.maximum(1 - self.rate * spans / np.maximum(fallen, 1e-300), 0)
