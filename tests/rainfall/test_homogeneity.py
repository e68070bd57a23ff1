import numpy as np
import pytest

from perai.rainfall.homogeneity import buishand, critical_values, mann_kendall


def test_critical_values_are_those_published():
    assert critical_values(10, 90) == pytest.approx((1.05, 1.21))
    assert critical_values(30, 95) == pytest.approx((1.24, 1.50))
    assert critical_values(10**12, 99) == pytest.approx((1.63, 2.00), abs=1e-4)


def test_a_pure_step_has_the_largest_possible_sum():
    # Every deviation is one standard deviation, so Q = R = n/2.
    test = buishand(np.repeat([100.0, 140.0], 8))
    assert (test.q, test.r) == pytest.approx((2, 2))
    assert (test.split, test.mean_before, test.mean_after, test.q_level) == (8, 100, 140, 99)


def test_one_homogeneous_record_in_twenty_is_rejected():
    tests = [buishand(row) for row in np.random.default_rng(1).normal(size=(4000, 35))]
    assert np.mean([(test.q_level or 0) >= 95 for test in tests]) == pytest.approx(0.05, abs=0.012)
    assert np.mean([(test.r_level or 0) >= 95 for test in tests]) == pytest.approx(0.05, abs=0.012)


def test_sens_slope_ignores_a_wild_year_and_minds_missing_ones():
    years = np.array([*range(1990, 1995), *range(2000, 2005)])
    values = 3.0 * (years - 1990)
    values[-1] = 500
    trend = mann_kendall(years, values)
    assert (trend.slope, trend.tau) == pytest.approx((3, 1))
    assert trend.p_value == pytest.approx(2 / 3628800)  # two of the 10! orders


@pytest.mark.parametrize("values", [np.arange(9.0), np.full(30, 0.1), np.empty(0)])
def test_short_and_constant_series_are_not_tested(values):
    assert buishand(values) is None
    assert mann_kendall(np.arange(len(values)), values) is None
