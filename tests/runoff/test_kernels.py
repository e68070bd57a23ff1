"""Kernels fitted to invented records whose answers are known."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from perai.records.errors import InputError
from perai.runoff.fmd import fit_fmd
from perai.runoff.lag_search import search_lags
from perai.runoff.scores import nash_sutcliffe
from perai.runoff.wetness import soil_wetness
from perai.runoff.wetness_fitting import fit_wetness

KERNEL, DAYS = np.array([0.10, 0.20, 0.12, 0.06, 0.03]), 8000


def rains(seed=1, days=DAYS):
    random = np.random.default_rng(seed)
    return random.exponential(12, days) * (random.random(days) < 0.35)


def linear(rain, kernel=KERNEL, base=0.5):
    return base + np.convolve(rain, kernel)[: len(rain)]


def least_squares(rain, flow, lags, kept=True):
    terms = np.column_stack([np.ones(len(rain)), *(np.roll(rain, i) for i in range(lags))])
    kept = kept & (np.arange(len(rain)) >= lags - 1) & np.isfinite(terms.sum(axis=1) + flow)
    return np.linalg.lstsq(terms[kept], flow[kept])[0]


@pytest.mark.parametrize("subset", ["fmd", "fmr"])
@pytest.mark.parametrize("criterion", ["r_log", "r"])
def test_a_linear_kernel_is_recovered_through_gaps(subset, criterion):
    rain = rains()
    flow = linear(rain)
    rain[[100, 2000]], flow[500:520] = np.nan, np.nan
    model = fit_fmd(rain, flow, subset=subset, criterion=criterion).model
    assert model.linear == pytest.approx(KERNEL)
    assert model.constant == pytest.approx(0.5)
    assert np.abs(model.quadratic).max() < 1e-9


def test_a_gap_drops_only_the_rows_whose_lags_touch_it():
    rain = rains()
    flow = linear(rain)
    rain[100], flow[500] = np.nan, np.nan
    assert fit_fmd(rain, flow, thresholds=[1000]).chosen.rows == DAYS - 4 - 5 - 1


def test_a_quadratic_kernel_is_recovered():
    # Rain is either slight or heavy, so the rows below the threshold hold next to no products.
    rain = np.where(rains() > 20, rains(), rains() / 200)
    flow = linear(rain) + 0.004 * rain**2 + 0.002 * rain * np.roll(rain, 1)
    model = fit_fmd(rain, flow, thresholds=[0.6], quadratic_lags=3).model
    expected = [[0.004, 0.002, 0], [0, 0, 0], [0, 0, 0]]
    assert model.linear[:5] == pytest.approx(KERNEL, abs=1e-3)
    assert np.array(model.quadratic) == pytest.approx(np.array(expected), abs=2e-5)


def test_selection_beats_plain_least_squares_when_floods_are_nonlinear():
    rain = rains()
    flow = linear(rain) + linear(0.02 * (rain - 25).clip(0) ** 2, [0.6, 0.4], 0)
    flow *= np.random.default_rng(2).lognormal(0, 0.03, DAYS)
    selected = np.array(fit_fmd(rain, flow).model.linear[:5])
    plain = least_squares(rain, flow, 5)[1:]
    assert np.abs(selected - KERNEL).max() < np.abs(plain - KERNEL).max() / 10


@pytest.mark.parametrize("by_rain", [False, True])
def test_reused_sums_give_what_refitting_would(by_rain):
    rain = rains(3, 2000)
    flow = linear(rain) * np.random.default_rng(4).lognormal(0, 0.2, 2000)
    rain[[50, 700]], thresholds = np.nan, np.array([4.0, 10, 30])
    found = search_lags(rain, flow, thresholds, 30, by_rain)
    for threshold, coefficients in zip(thresholds, found, strict=True):
        refits = []
        for lags in (len(coefficients) - 1, len(coefficients)):
            size = np.max([np.roll(rain, i) for i in range(lags)], axis=0) if by_rain else flow
            refits.append(least_squares(rain, flow, lags, size <= threshold))
        assert coefficients == pytest.approx(refits[0])
        assert refits[1][1:].min() < 0


def test_standard_errors_allow_for_persistent_residuals():
    estimates, errors = [], []
    for seed in range(60):
        rain = linear(rains(seed, 1500), [0.5, 0.3, 0.2], 0)
        noise = linear(np.random.default_rng(seed + 99).normal(0, 0.3, 1500), [1] * 4, 0)
        flow = linear(rain, [0.3], 5) + noise
        fit = fit_fmd(rain, flow, thresholds=[1e3], most_lags=1, quadratic_lags=0)
        estimates.append(fit.model.linear[0])
        errors.append(fit.standard_errors[0])
    assert np.mean(errors) == pytest.approx(np.std(estimates), rel=0.2)


def test_zero_flows_and_a_delay_are_fitted():
    rain = rains()
    fit = fit_fmd(rain, linear(rain, [0, 0, 0.3, 0.1], 0))
    assert fit.chosen.r_log == pytest.approx(1)
    assert fit.model.linear == pytest.approx([0, 0, 0.3, 0.1], abs=1e-6)


def test_hopeless_records_are_said_plainly():
    rain = rains()
    with pytest.raises(InputError, match="admissible"):
        fit_fmd(rain, 20 - 0.1 * rain)
    with pytest.raises(InputError, match="too few rows"):
        fit_fmd(rain[:20], linear(rain[:20]))
    with pytest.raises(InputError, match="too few rows"):
        fit_wetness(rain[:50], linear(rain[:50]), np.ones(50), 86400)


@pytest.mark.parametrize(("net", "rate"), [(80, lambda w: 1 - w**2), (-80, lambda w: w * (w - 2))])
def test_the_soil_store_solves_its_equation(net, rate):
    exact = solve_ivp(lambda _, w: rate(w) / 200, (0, 80), [0.4], rtol=1e-10).y[0, -1]
    assert soil_wetness(np.array([net]), 200, 0.4)[0] == pytest.approx((0.4 + exact) / 2, abs=1e-5)


def test_wetness_learns_a_bucket_that_it_does_not_share():
    rain, pet = rains(), 3 + 2 * np.sin(np.arange(DAYS) * 2 * np.pi / 365)
    store, spills = 50.0, []
    for fallen, demand in zip(rain, pet, strict=True):
        spills.append(fallen * (store / 250) ** 3)
        store += fallen - spills[-1] - demand * store / 250
    flow = linear(np.array(spills), 0.3 * 0.7 ** np.arange(40), 0)
    model = fit_wetness(rain[:4000], flow[:4000], pet[:4000], 86400).model
    assert nash_sutcliffe(flow[4000:], model.predict(rain, pet)[4000:]) > 0.95
    dry, wet = (model.unit_hydrograph(wetness, 20, 500).sum() for wetness in (0.2, 0.9))
    assert 0 <= dry < wet
