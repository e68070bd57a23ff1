"""Run as a script, this prints the coverage of every method in a longer simulation."""

import numpy as np
import pytest
from scipy import stats

from perai import InputError
from perai.frequency import fit, interval

PERIODS = np.array([10, 100])
PEAKS = {"threshold": 50, "events_per_year": 3}
TRUTHS = {
    "normal": stats.norm(100, 20),
    "lognormal": stats.lognorm(0.4, 0, 80),
    "gumbel": stats.gumbel_r(80, 25),
    "iwai": stats.lognorm(0.5, 20, 60),
    "gev": stats.genextreme(-0.1, 80, 25),
    "pearson3": stats.pearson3(1, 100, 30),
    "log-pearson3": stats.pearson3(0.4, 2, 0.15),
    "exponential": stats.expon(50, 20),
    "gpd": stats.genpareto(0.1, 50, 20),
}


def coverage(method, trials, resamples):
    """The share of 90 % intervals, from samples of 30, that hold the true quantile."""
    random, truth = np.random.default_rng(1), TRUTHS[method]
    peaks = method in ("exponential", "gpd")
    back = (lambda y: 10**y) if method == "log-pearson3" else np.asarray
    true = back(truth.isf(-np.log1p(-1 / PERIODS) / 3 if peaks else 1 / PERIODS))
    held = []
    for seed, sample in enumerate(back(truth.rvs((trials, 30), random_state=random))):
        options = PEAKS | {"events_per_year": 30 / random.gamma(30, 1 / 3)} if peaks else {}
        try:
            found = fit(sample, method, **options)
        except InputError:
            assert method == "iwai"
            continue
        low, high = interval(found, PERIODS, seed=seed, resamples=resamples)
        held.append((low <= true) & (true <= high))
    return np.mean(held, axis=0)


@pytest.mark.parametrize("method", ["gumbel", "lognormal", "gev", "gpd"])
def test_coverage(method):
    three_standard_errors = 3 * np.sqrt(0.9 * 0.1 / 400)
    assert coverage(method, 400, 200) == pytest.approx([0.9, 0.9], abs=three_standard_errors)


def test_normal_limits_are_those_of_the_noncentral_t():
    sample = TRUTHS["normal"].rvs(30, random_state=2)
    factors = stats.nct(29, stats.norm.isf(0.01) * np.sqrt(30)).ppf([0.05, 0.95]) / np.sqrt(30)
    found = interval(fit(sample, "normal"), 100, resamples=20_000)
    assert found == pytest.approx(sample.mean() + factors * sample.std(ddof=1), rel=0.003)


def test_the_seed_decides_the_limits():
    found = fit(TRUTHS["gev"].rvs(30, random_state=2), "gev")
    assert interval(found, 100) == interval(found, 100) != interval(found, 100, seed=1)


if __name__ == "__main__":
    for name in TRUTHS:
        print(name, coverage(name, 3000, 1000).round(3), flush=True)
