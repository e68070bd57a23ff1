"""Kernels in net rain, weighted by the wetness of a soil store.

Net rain Pn = max(P − PET, 0) gives the inputs Pn, Pn·w², Pn·w⁵ and Pn²·w², where w is the store's
wetness from 0 to 1. Each input passes through a set of delays, and flow is their weighted sum.
"""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy.signal import lfilter

from perai.records.dates import DAY
from perai.records.series import Floats
from perai.runoff.volterra import lagged

INPUTS, SINGLE_LAGS = 4, 4
_MOST_TAILS, _MOST_STORES = 64, 5


def soil_wetness(net_rain: Floats, capacity: float, initial: float) -> Floats:
    """The mean of w before and after each step, with `net_rain` = P − PET in mm per step.

    Rain fills the store as dw = (1 − w²)·dP / capacity, and evaporation drains it as
    dw = −w·(2 − w)·dE / capacity (Perrin, Michel and Andréassian 2003). Both integrate exactly.
    """
    wetness, states = initial, [initial]
    for pull in np.tanh(net_rain / capacity).clip(-1 + 1e-12).tolist():
        if pull >= 0:
            wetness = (wetness + pull) / (1 + wetness * pull)
        else:
            wetness *= (1 + pull) / (1 - (1 - wetness) * pull)
        states.append(wetness)
    return (np.array(states[:-1]) + states[1:]) / 2


def weighted_rains(net_rain: Floats, wetness: Floats, greatest: float) -> Floats:
    """One row per input. Beyond the `greatest` fitted rain, the square grows only linearly."""
    rain = net_rain.clip(0)
    share = np.minimum(rain / greatest, 1.0)
    return np.array([rain, rain * wetness**2, rain * wetness**5, rain * share * wetness**2])


def delayed(values: Floats, tails: tuple[tuple[int, float], ...], before: float) -> Floats:
    """One row per single lag, then per tail. Each keeps the volume, and starts steady at `before`.

    A tail is a cascade of so many equal linear stores, with a mean delay in steps.
    """
    rows = list(lagged(values, SINGLE_LAGS, before).T)
    for stores, delay in tails:
        kept, outflow = delay / (delay + stores), values - before
        for _ in range(stores):
            outflow = lfilter([1 - kept], [1, -kept], outflow)
        rows.append(outflow + before)
    return np.array(rows)


def touches_gap(rain: Floats) -> Floats:
    """NaN where a single lag has no rain, and 0 elsewhere."""
    return np.asarray(0 * lagged(rain, SINGLE_LAGS, before=0.0).sum(axis=1))


@dataclass(frozen=True)
class WetnessModel:
    """Depths are in mm per step. `weights` has a row for each input and a column for each delay.

    A run starts from the means of the fitted period, and `mean_rain` bridges gaps.
    """

    step: float
    capacity: float
    constant: float
    tails: tuple[tuple[int, float], ...]
    weights: tuple[tuple[float, ...], ...]
    greatest_net_rain: float
    mean_rain: float
    mean_wetness: float
    mean_inputs: tuple[float, ...]
    needs_pet: ClassVar[bool] = True

    @property
    def warm_up(self) -> int:
        return round(365 * DAY / self.step)

    def predict(self, rain: Floats, pet: Floats | None = None) -> Floats:
        """NaN where a single lag touches a gap."""
        net_rain = np.nan_to_num(rain, nan=self.mean_rain) - (0 if pet is None else pet)
        wetness = soil_wetness(net_rain, self.capacity, self.mean_wetness)
        inputs = weighted_rains(net_rain, wetness, self.greatest_net_rain)
        return self.constant + self._routed(inputs, self.mean_inputs) + touches_gap(rain)

    def unit_hydrograph(self, wetness: float, net_rain: float, steps: int) -> Floats:
        """The share of one step's `net_rain` that arrives in each step, at a fixed wetness."""
        pulse = np.append(net_rain, np.zeros(steps - 1))
        inputs = weighted_rains(pulse, np.full(steps, wetness), self.greatest_net_rain)
        return self._routed(inputs, (0.0,) * INPUTS) / net_rain

    def _routed(self, inputs: Floats, before: tuple[float, ...]) -> Floats:
        parts = zip(self.weights, inputs, before, strict=True)
        return np.sum([np.dot(w, delayed(x, self.tails, mean)) for w, x, mean in parts], axis=0)

    def to_dict(self) -> dict[str, Any]:
        return {
            "step_s": self.step,
            "capacity_mm": self.capacity,
            "constant_mm": self.constant,
            "tails": [list(tail) for tail in self.tails],
            "weights": [list(row) for row in self.weights],
            "greatest_net_rain_mm": self.greatest_net_rain,
            "mean_rain_mm": self.mean_rain,
            "mean_wetness": self.mean_wetness,
            "mean_inputs_mm": list(self.mean_inputs),
        }

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "WetnessModel":
        tails = tuple(
            (int(_within(stores, 1, _MOST_STORES)), _within(delay, 1e-3))
            for stores, delay in saved["tails"]
        )
        weights = tuple(tuple(map(_within, row)) for row in saved["weights"])
        means = tuple(map(_within, saved["mean_inputs_mm"]))
        widths = [len(row) for row in weights]
        if widths != [SINGLE_LAGS + len(tails)] * INPUTS or len(means) != INPUTS:
            raise ValueError("the weights do not match the inputs and tails")
        _within(len(tails), 0, _MOST_TAILS)
        return cls(
            step=_within(saved["step_s"], 1),
            capacity=_within(saved["capacity_mm"], 1e-3),
            constant=_within(saved["constant_mm"]),
            tails=tails,
            weights=weights,
            greatest_net_rain=_within(saved["greatest_net_rain_mm"], 1e-9),
            mean_rain=_within(saved["mean_rain_mm"]),
            mean_wetness=_within(saved["mean_wetness"], 0, 1),
            mean_inputs=means,
        )


def _within(value: float, least: float = 0.0, most: float = 1e15) -> float:
    if not (math.isfinite(value) and least <= value <= most):
        raise ValueError(f"{value} is not between {least:g} and {most:g}")
    return float(value)
