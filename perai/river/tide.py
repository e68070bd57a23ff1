"""The astronomical tide from its harmonic constituents."""

import sys
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

import numpy as np

from perai.records.series import Floats, Sampled

_DAY = 86400.0
_SAMPLE_INTERVAL = 60.0  # s; straight lines this long miss a 1 m tide by 0.01 mm
_NODAL_INTERVAL = 10 * _DAY
# Latitude only scales small satellite terms. utide treats all within 5° of the equator as 5°.
_DEFAULT_LATITUDE = 45.0


@cache
def _harmonics() -> Any:
    """utide's prediction module, without the second that its fitting code takes to import."""
    package = ModuleType("_utide_prediction")
    package.__path__ = list(find_spec("utide").submodule_search_locations)  # type: ignore
    sys.modules[package.__name__] = package
    return import_module(f"{package.__name__}.harmonics")


def constituent_names() -> list[str]:
    """In utide's order."""
    return [str(name) for name in _harmonics().const.name]


def usable_latitude(latitude: float | None) -> float:
    return _DEFAULT_LATITUDE if latitude is None else latitude or 5.0


def predict_tide(
    start: datetime,
    mean: float,
    constituents: Mapping[str, tuple[float, float]],
    latitude: float | None = None,
) -> Sampled:
    """z = mean + Σ f·A·cos(V + u − g), for amplitudes A (m) and Greenwich phases g (degrees).

    utide gives the astronomical argument V and the nodal corrections f and u. They are costly and
    drift over years, so they are taken every ten days and interpolated.
    """
    harmonics, names = _harmonics(), constituent_names()
    indices = np.array([names.index(name) for name in constituents], dtype=int)
    speeds = 2 * np.pi * harmonics.const.freq[indices] / 3600
    phasors = np.array(
        [size * np.exp(-1j * np.radians(lag)) for size, lag in constituents.values()]
    )
    first_day = (start - datetime(1, 1, 1, tzinfo=UTC)).total_seconds() / _DAY + 1

    def levels(times: Floats) -> Floats:
        first, last = np.floor(times[0] / _NODAL_INTERVAL), np.ceil(times[-1] / _NODAL_INTERVAL)
        knots = np.arange(first, last + 1) * _NODAL_INTERVAL
        days = first_day + knots / _DAY
        factors, shifts, arguments = harmonics.FUV(
            days, days[0], indices, usable_latitude(latitude), [False] * 4
        )
        slow = factors * np.exp(2j * np.pi * (shifts + arguments) - 1j * np.outer(knots, speeds))
        total = np.full(len(times), mean, dtype=float)
        for speed, drifting in zip(speeds, (slow * phasors).T, strict=True):
            total += (np.interp(times, knots, drifting) * np.exp(1j * speed * times)).real
        return total

    return Sampled(levels, _SAMPLE_INTERVAL)
