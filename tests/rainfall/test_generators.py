import json

import numpy as np
import pytest
from scipy import stats

from perai.case.rain_models import rain_model_text, read_rain_model
from perai.rainfall import interpolation
from perai.rainfall.amounts import RAIN_FAMILIES, Amount, fit_amount
from perai.rainfall.splitting import split_days
from perai.records.gauge_record import ReadOptions
from perai.records.series import Rain
from perai.study.analysis import read_daily
from perai.study.rain_fitting import RainOptions, fit_rain
from tests.support import CASES, OUTSIDE, needs_outside


@pytest.mark.parametrize(
    ("family", "law"),
    [("gamma", stats.gamma), ("weibull", stats.weibull_min), ("lognormal", stats.lognorm)],
)
def test_amounts_are_fitted_as_scipy_fits_them_and_the_true_family_wins(family, law):
    values = law.rvs(0.7, scale=9, size=5000, random_state=1)
    shape, _, scale = law.fit(values, floc=0)
    found = fit_amount(values, RAIN_FAMILIES).amount
    assert (found.family, found.shape, found.scale) == (
        family,
        pytest.approx(shape, rel=1e-3),
        pytest.approx(scale, rel=1e-3),
    )
    amount, points = Amount(family, 9, 0.7), np.array([0.1, 0.5, 0.99])
    assert amount.quantile(points) == pytest.approx(law.ppf(points, 0.7, scale=9))
    assert amount.log_density(points) == pytest.approx(law.logpdf(points, 0.7, scale=9))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"order": 2, "block": "10-day"},
        {"kind": "continuous"},
        {"kind": "event"},
        {"kind": "weekly", "threshold": 7},
        {"threshold": 5},
    ],
    ids=str,
)
def test_each_model_keeps_the_mean_and_is_saved_whole(tmp_path, options):
    daily, _ = read_daily(CASES / "dry-zone" / "rain.csv.gz", ReadOptions())
    model, analysis = fit_rain(daily, RainOptions(years=400, **options), "rain")
    annual = analysis.summary["annual"]
    assert annual["generated"]["mean"] == pytest.approx(annual["recorded"]["mean"], rel=0.03)
    (tmp_path / "model.json").write_text(rain_model_text(model, "rain"))
    saved = read_rain_model(tmp_path / "model.json")
    assert saved == model
    long, short, other = (saved.generate(2001, *each).depths for each in ((9, 1), (3, 1), (3, 2)))
    assert (long[:1000] == short[:1000]).all() and (short != other).any()


@needs_outside
def test_hong_kong(cli):
    summary = json.loads(
        cli("rain", "fit", OUTSIDE / "agency-files" / "daily_HKO_RF_ALL.csv", "--json")[1]
    )
    annual = summary["annual"]
    assert annual["generated"]["years"] == 1000
    assert annual["generated"]["mean"] == pytest.approx(annual["recorded"]["mean"], rel=0.03)
    assert max(abs(row["generated_wet"] - row["recorded_wet"]) for row in summary["periods"]) < 0.02


def test_splitting_keeps_each_days_rain():
    depths = np.random.default_rng(1).exponential(9, 300) * (np.arange(300) % 3 > 0)
    patterns = [
        Rain(3600.0 * np.array([0, 1, hours]), np.array([0, 0.8, 1])) for hours in (2, 24, 72)
    ]
    rain = split_days(depths, patterns, 1)
    assert np.diff(rain.total_at(86400.0 * np.arange(301))) == pytest.approx(depths, abs=1e-9)
    assert np.diff(rain.total_at(3600.0 * np.arange(7201))).reshape(-1, 24).max(
        axis=1
    ) == pytest.approx(0.8 * depths, rel=0.05)


def test_kriging_between_two_gauges():
    between, away = np.array([[0, 30.0], [30, 0]]), np.array([10, 20.0])
    ab, ac, bc = np.exp(-0.02 * np.array([30, 10, 20]))
    assert interpolation.kriging_weights(between, away, 0.02)[0] == pytest.approx(
        0.5 + (ac - bc) / (2 * (1 - ab))
    )


def test_kriging_agrees_with_pykrige():
    from pykrige.ok import OrdinaryKriging

    (x, y, values), target = np.random.default_rng(1).uniform(0, 50, (3, 7)), (20.0, 25.0)
    parameters = {"sill": 1, "range": 3 / 0.02, "nugget": 0}
    theirs = OrdinaryKriging(x, y, values, "exponential", parameters).execute("points", *target)[0]
    between = np.hypot(np.subtract.outer(x, x), np.subtract.outer(y, y))
    assert interpolation.kriging_weights(
        between, np.hypot(x - 20, y - 25), 0.02
    ) @ values == pytest.approx(theirs[0])


def test_distances_and_gauges_at_one_place():
    places = np.array([[0.0, 0], [0, 0], [1, 0]])
    between = interpolation.distances(places, places)
    assert between[0, 2] == pytest.approx(111.195, abs=0.001)
    assert interpolation.inverse_distance_weights(between[0], 2).tolist() == [0.5, 0.5, 0]
    assert interpolation.inverse_distance_weights(np.array([1.0, 2]), 2).tolist() == [0.8, 0.2]
    assert interpolation.kriging_weights(between, np.full(3, 55.6), 0.01) == pytest.approx(
        [0.25, 0.25, 0.5]
    )
