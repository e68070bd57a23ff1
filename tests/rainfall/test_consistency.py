"""Invented gauges that share their weather."""

import numpy as np
import pytest

from perai.rainfall import consistency

YEARS = np.repeat(np.arange(1980, 2020), 12)


def gauges(count, length, shape, seed=1):
    random = np.random.default_rng(seed)
    return random.gamma(shape, 20, length) * random.lognormal(0, 0.2, (count, length))


def offsets(daily):
    return consistency.day_offsets(len(daily), consistency.lag_correlations(daily))


def test_offsets_are_against_the_majority():
    daily = gauges(4, 400, 0.3)
    assert offsets(daily) == [0, 0, 0, 0]
    daily[0], daily[3] = np.roll(daily[0], -1), np.roll(daily[3], 2)
    assert offsets(daily) == [1, 0, 0, -2]


def test_unrelated_and_dry_gauges_have_no_offset():
    daily = np.random.default_rng(1).gamma(0.3, 20, (12, 100))
    daily[0] = 0
    assert offsets(daily) == [0] * 12


def test_only_the_moved_gauge_is_blamed():
    monthly = gauges(3, len(YEARS), 5)
    monthly[1, YEARS >= 2003] *= 0.7
    first, moved, last = consistency.double_mass_curves(YEARS, monthly)
    assert (first.split, moved.years[moved.split], last.split) == (None, 2003, None)
    assert moved.slopes[1] / moved.slopes[0] == pytest.approx(0.7, abs=0.03)


def test_a_wet_neighbour_that_closes_makes_no_break():
    monthly = gauges(3, len(YEARS), 5)
    monthly[2] *= np.where(YEARS < 2000, 3, np.nan)
    assert [c.split for c in consistency.double_mass_curves(YEARS, monthly)] == [None] * 3


def test_a_stretch_filled_from_a_neighbour_differs_from_a_shared_drought():
    first, second = gauges(2, 400, 0.3)
    second[50:80] = first[50:80]
    first[200:300] = second[200:300] = 0
    assert consistency.shared_spans(first, second) == [(50, 80)]
