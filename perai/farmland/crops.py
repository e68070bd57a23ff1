"""Crops' water use, by four stages of constant coefficient (FAO-24)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from perai.records.periods import days_of, month_of
from perai.records.series import Floats, Integers

_YEAR = 365


@dataclass(frozen=True)
class Crop:
    """`sown` counts days from 0 on 1 January of a common year. `share` is of the farm's area."""

    sown: int
    stage_days: tuple[int, ...]
    coefficients: tuple[float, ...]
    share: float = 1.0

    @property
    def days(self) -> Integers:
        return (self.sown + np.arange(sum(self.stage_days))) % _YEAR

    @property
    def daily_coefficients(self) -> Floats:
        return np.repeat(self.coefficients, self.stage_days)

    def seasonal_use(self, monthly_et: Floats) -> float:
        """In mm, from each month's grass ET in mm a day. The day of sowing counts."""
        return float(self.daily_coefficients @ through_year(monthly_et)[self.days])


def through_year(monthly: Floats) -> Floats:
    return np.asarray(monthly)[month_of(days_of(2001, 1))]


def stage_coefficients(initial: float, middle: float, harvest: float) -> tuple[float, ...]:
    return initial, (initial + middle) / 2, middle, (middle + harvest) / 2


def mixed(crops: Sequence[Crop]) -> Crop:
    """One crop for several of a season, with their stages and coefficients weighted by area."""
    shares = [crop.share for crop in crops]
    after = [(crop.sown - crops[0].sown + _YEAR // 2) % _YEAR - _YEAR // 2 for crop in crops]
    days = np.average([crop.stage_days for crop in crops], axis=0, weights=shares)
    coefficients = np.average([crop.coefficients for crop in crops], axis=0, weights=shares)
    sown = (crops[0].sown + round(np.average(after, weights=shares))) % _YEAR
    return Crop(
        sown, tuple(days.round().astype(int).tolist()), tuple(coefficients.tolist()), sum(shares)
    )


def sown_share(crops: Sequence[Crop]) -> Floats:
    """On each day of the year."""
    shares = np.zeros(_YEAR)
    for crop in crops:
        shares[crop.days] += crop.share
    return shares


def farm_coefficients(crops: Sequence[Crop], fallow: float) -> Floats:
    """On each day of the year, over the sown and the fallow land."""
    coefficients = fallow * np.maximum(1 - sown_share(crops), 0)
    for crop in crops:
        coefficients[crop.days] += crop.daily_coefficients * crop.share
    return coefficients
