import subprocess
import sys

import lmo
import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from perai import InputError
from perai.frequency import METHODS, POSITIONS, compare_fits, fit, goodness, interval
from tests.support import DATA

UCCLE = pd.read_csv(DATA / "raes-uccle.csv")["rain_mm"].to_numpy()
PAIRS = [(method, name) for method, names in METHODS.items() for name in names]
PEAKS = {"threshold": 19.5, "events_per_year": 3}
SCIPY = {
    "normal": lambda mean, sd: stats.norm(mean, sd),
    "gumbel": lambda location, scale: stats.gumbel_r(location, scale),
    "gev": lambda location, scale, shape: stats.genextreme(-shape, location, scale),
    "pearson3": lambda mean, sd, skew: stats.pearson3(skew, mean, sd),
    "exponential": lambda threshold, scale, events_per_year: stats.expon(threshold, scale),
    "gpd": lambda threshold, scale, shape, events_per_year: stats.genpareto(
        shape, threshold, scale
    ),
}


def fitted(values, method, estimator=None, **options):
    peaks = PEAKS if method in ("exponential", "gpd") else {}
    return fit(values, method, estimator, **peaks, **options)


def in_scipy(found):
    return SCIPY[found.method](**found.parameters)


@pytest.mark.parametrize(("method", "estimator"), PAIRS)
def test_contract(method, estimator):
    found = fitted(UCCLE, method, estimator)
    periods = np.array([2, 10, 100])
    depths = found.quantile(periods)
    assert (np.diff(depths) > 0).all()
    assert found.exceedance(depths) == pytest.approx(1 / periods)
    assert found.rarity(depths[2])[:2] == (pytest.approx(100), "high")
    assert found.refit(UCCLE[::-1]).parameters == found.parameters
    values, probabilities = found.empirical()
    assert list(values) == sorted(UCCLE)
    assert np.corrcoef(found.variate(probabilities), values)[0, 1] > 0.94
    assert (found.r_squared is None) == (estimator != "plot")
    assert found.label in found.summary()
    low, high = interval(found, periods)
    assert ((low < depths) & (depths < high)).all()
    with_nil = fitted([*UCCLE, *[0] * 50], method, estimator, nil=0)
    assert with_nil.parameters == {**found.parameters, "nil_share": 0.5}
    assert with_nil.quantile(1000) == pytest.approx(found.quantile(500), rel=1e-3)
    if "threshold" not in found.parameters:
        lows = fit(UCCLE + 100, method, estimator, minima=True)
        assert lows.exceedance(lows.quantile(periods)) == pytest.approx(1 - 1 / periods)
        assert lows.variate(0.1) < lows.variate(0.9)
        low, high = interval(lows, 5)
        assert low < lows.quantile(5) < high < lows.quantile(1.5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("method", "estimator"), PAIRS)
@pytest.mark.parametrize("values", [[20, 20, 20, 20, 50], [20, 50, 50, 50, 50]])
def test_four_equal_values_get_an_answer_with_a_warning_or_a_remedy(values, method, estimator):
    try:
        found = fitted(values, method, estimator)
    except InputError as error:
        assert 'Use "' in str(error) or 'Use method = "' in str(error)
        return
    assert "Only 2 of the 5 values differ" in found.summary()
    assert np.isfinite([found.quantile(100), *interval(found, 100), found.exceedance(1e6)]).all()
    assert np.isfinite([v for v in vars(goodness(found)).values() if v is not None]).all()


@pytest.mark.parametrize("method", SCIPY)
def test_l_moments_against_lmo(method):
    distribution = in_scipy(fitted(UCCLE, method, "l-moments"))
    orders = {"exponential": [1], "gev": [1, 2, 3], "pearson3": [1, 2, 3]}.get(method, [1, 2])
    legendre = [np.polynomial.Legendre.basis(r - 1, domain=[0, 1]) for r in orders]
    ours = [integrate.quad(lambda p, f=f: distribution.ppf(p) * f(p), 0, 1)[0] for f in legendre]
    assert ours == pytest.approx(lmo.l_moment(UCCLE, orders), rel=1e-6)


@pytest.mark.parametrize("method", SCIPY)
def test_likelihood_against_scipy(method):
    ours = in_scipy(fitted(UCCLE, method, "likelihood"))
    fixed = {"floc": PEAKS["threshold"]} if method in ("exponential", "gpd") else {}
    theirs = ours.dist(*ours.dist.fit(UCCLE, **fixed))
    assert ours.logpdf(UCCLE).sum() >= theirs.logpdf(UCCLE).sum() - 1e-6
    assert ours.ppf([0.5, 0.99]) == pytest.approx(theirs.ppf([0.5, 0.99]), rel=1e-3)


@pytest.mark.parametrize("method", ["normal", "gumbel", "pearson3", "gpd"])
def test_moments_are_those_of_the_sample(method):
    ours = in_scipy(fitted(UCCLE, method, "moments"))
    assert (ours.mean(), ours.std()) == pytest.approx((UCCLE.mean(), UCCLE.std(ddof=1)))


@pytest.mark.parametrize("method", SCIPY)
def test_quantiles_and_distances_against_scipy(method):
    found = fitted(UCCLE, method)
    theirs, scores = in_scipy(found), goodness(found)
    chance = -np.log(0.99) / 3 if "threshold" in found.parameters else 0.01
    assert found.quantile(100) == pytest.approx(theirs.isf(chance))
    test = stats.kstest(UCCLE, theirs.cdf)
    assert scores.ks == pytest.approx(test.statistic)
    assert scores.ks_p == pytest.approx(test.pvalue, abs=0.02)
    assert scores.ks_critical == pytest.approx(stats.kstwo(50).isf(0.05), abs=1e-3)


def test_minima_of_rain_stop_at_zero_and_say_so():
    found = fit(UCCLE, minima=True)
    assert found.quantile(100) == 0
    assert "given as zero" in found.summary()
    assert fit(UCCLE - 30, minima=True).quantile(100) < -30


def test_anderson_darling_slsc_and_jackknife():
    from statsmodels.stats.diagnostic import normal_ad

    scores = goodness(fit(UCCLE, "normal"), return_period=2)
    assert scores.anderson_darling == pytest.approx(normal_ad(UCCLE)[0])
    # The two-year value is the mean, whose jackknife error is its standard error.
    assert scores.jackknife_error == pytest.approx(stats.sem(UCCLE))
    cunnane = stats.norm.ppf(stats.mstats.plotting_positions(np.arange(50)))
    misfit = stats.zscore(np.sort(UCCLE), ddof=1) - cunnane
    assert scores.slsc == pytest.approx(np.sqrt(np.mean(misfit**2)) / 4.6527, rel=1e-4)


def test_the_steadiest_of_the_close_fits_is_recommended():
    comparison = compare_fits(UCCLE)
    scores = {row.fit.method: row.goodness for row in comparison.rows}
    assert comparison.recommended.label == "Gumbel by moments"
    assert scores["normal"].jackknife_error < scores["gumbel"].jackknife_error
    assert scores["normal"].slsc > 0.04
    assert "smallest jackknife error of the 100-year value" in comparison.reason


def test_a_comparison_lists_failures_and_admits_that_nothing_fits():
    comparison = compare_fits([0, 0, 0, 0, 50])
    assert "Set nil to 0" in comparison.failures["Log-normal by moments"]
    assert comparison.reason.startswith("No fit has")
    assert {row.fit.method for row in compare_fits(UCCLE, **PEAKS).rows} == {"exponential", "gpd"}


@pytest.mark.parametrize("positions", POSITIONS)
@pytest.mark.parametrize("method", ["normal", "gumbel"])
@pytest.mark.parametrize("minima", [False, True])
def test_the_plotted_line_is_the_regression_through_the_plotted_points(positions, method, minima):
    found = fit(UCCLE, method, "plot", positions=positions, minima=minima)
    values, probabilities = found.empirical()
    line = stats.linregress(found.variate(probabilities), values)
    assert found.exceeded(0.2) == pytest.approx(line.intercept + line.slope * found.variate(0.8))
    assert found.r_squared == pytest.approx(line.rvalue**2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit([10, 20, 30]), "3 values are too few"),
        (lambda: compare_fits([7] * 9), "every value is 7"),
        (lambda: fit([1, 2, np.nan, 4, 5]), "value 3 .* missing"),
        (lambda: fit(np.arange(30_000)), "not the whole record"),
        (lambda: fit(UCCLE, "gumble"), 'Did you mean "gumbel"'),
        (lambda: fit(UCCLE, "gev", "moments"), "Choose from l-moments, likelihood"),
        (lambda: fit(UCCLE, positions="weibul"), 'Did you mean "weibull"'),
        (lambda: fit(UCCLE, transform="log"), 'goes with method "normal"'),
        (lambda: fit(UCCLE, "gev", small_sample=True), "small-sample"),
        (lambda: fit(UCCLE, nil=70), "needs 5"),
        (lambda: fit(UCCLE, "gpd"), "needs the threshold"),
        (lambda: fit(UCCLE, **PEAKS), "one value a year"),
        (lambda: fit(UCCLE, "gpd", threshold=30, events_per_year=1), "below the threshold"),
        (lambda: fitted(UCCLE, "gpd").quantile(1.01), "under 1.05 years"),
        (lambda: fit(UCCLE).quantile(1), "above 1 year"),
        (lambda: fit(UCCLE).exceeded(80), "as 0.8"),
        (lambda: interval(fit(UCCLE), 10, level=90), "as 0.9"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_fitting_does_not_import_scipy_stats():
    code = (
        "import sys; from perai.frequency import compare_fits; compare_fits([3, 5, 6, 9, 17]); "
        "sys.exit('scipy.stats' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
