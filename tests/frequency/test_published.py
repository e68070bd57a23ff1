import numpy as np
import pandas as pd
import pytest
from scipy import stats

from perai.frequency import fit, plotting_positions
from perai.frequency.choosing import chi_square
from tests.support import DATA

BOMBAY = pd.read_csv(DATA / "raes-bombay.csv")
UCCLE = pd.read_csv(DATA / "raes-uccle.csv")["rain_mm"]
KAMBLE = pd.read_csv(DATA / "kamble-annual-maxima.csv").groupby(["station", "duration_days"])


def kamble(name):
    """The rows that are not misprints."""
    return pd.read_csv(DATA / f"kamble-{name}.csv").query("status == 'ok'")


def maxima(row):
    return KAMBLE.get_group((row.station, row.duration_days))["rainfall_mm"]


def prairie(distribution):
    samples, quantiles = (
        pd.read_csv(DATA / f"prairie-frequency-{name}.csv").eval(
            "value = depth_mm.fillna(count_days)", engine="python"
        )
        for name in ("samples", "quantiles")
    )
    chosen = quantiles[quantiles["distribution"] == distribution]
    assert len(chosen) == 200
    for (series, tail), rows in chosen.groupby(["series", "tail"]):
        sample = samples["value"][samples["series"] == series]
        yield sample, tail == "min", rows["return_period_yr"].to_numpy(), rows["value"].to_numpy()


def test_bombay_by_the_line():
    found = fit(BOMBAY["annual_mm"].dropna(), "normal", "plot")
    assert found.exceeded([0.1, 0.2, 0.5, 0.9]) == pytest.approx([2686, 2472, 2063, 1440], abs=1)
    assert found.r_squared == pytest.approx(0.98, abs=0.005)


def test_bombay_by_moments():
    found = fit(BOMBAY["annual_mm"].dropna(), "normal")
    rounding_of_k = 0.005 * found.parameters["sd"]
    assert found.exceeded([0.1, 0.2, 0.5, 0.9]) == pytest.approx(
        [2643, 2444, 2063, 1483], abs=rounding_of_k
    )


def test_bombay_october_has_nil_years():
    found = fit(BOMBAY["october_mm"], "normal", "plot", transform="log", nil=10)
    assert found.exceeded(np.arange(1, 8) / 10) == pytest.approx(
        [164, 105, 75, 56, 41, 29, 18], abs=1
    )
    assert found.exceeded(0.9) == 0


def test_uccle():
    found = fit(UCCLE, "gumbel", "plot", positions="gringorten")
    assert found.quantile([2, 5, 10, 20]) == pytest.approx([35.9, 47.3, 54.9, 62.1], rel=0.01)
    iwai = fit(UCCLE, "iwai")
    assert iwai.quantile([5, 20, 100]) == pytest.approx([46.95, 62.85, 81.63], abs=0.005)
    assert iwai.parameters == pytest.approx(
        {"b": -10.230, "x0": 35.419, "inverse_a": 0.27509}, rel=5e-5
    )


@pytest.mark.parametrize(("n", "factors"), [(10, [1.85, 4.32]), (50, [1.47, 3.49])])
def test_small_sample_factors(n, factors):
    values = UCCLE[:n]
    depths = fit(values, small_sample=True).quantile([10, 100])
    assert (depths - values.mean()) / values.std() == pytest.approx(factors, abs=0.005)


def test_rarity():
    found = fit(283.7 + 66.08 * stats.zscore(np.arange(9), ddof=1), "normal")
    assert found.exceedance(182) == pytest.approx(0.94, abs=0.005)
    assert found.rarity(182) == (pytest.approx(16.2, abs=0.1), "low", "very abnormal")
    words = [found.rarity(x).words for x in found.quantile([5.9, 6.1, 11, 31, 101])]
    assert words == ["normal", "abnormal", "very abnormal", "exceptional", "very exceptional"]


def test_plotting_positions():
    first = {
        "california": 0.1,
        "hazen": 0.05,
        "weibull": 1 / 11,
        "gringorten": 0.56 / 10.12,
        "sevruk-geiger": 0.625 / 10.25,
        "cunnane": 0.6 / 10.2,
    }
    assert {name: plotting_positions(10, name)[0] for name in first} == pytest.approx(first)


def test_kamble_quantiles():
    rows = list(kamble("quantiles").itertuples())
    found = [float(fit(maxima(r), r.distribution).quantile(r.return_period_yr)) for r in rows]
    assert len(rows) == 455
    assert found == pytest.approx([r.published_mm for r in rows], abs=0.06)


def test_kamble_frequency_lines():
    rows = list(kamble("frequency-line-points").itertuples())
    found = [
        fit(maxima(r), "normal", transform="sqrt").exceeded(r.exceedance_pct / 100) for r in rows
    ]
    assert len(rows) == 113
    assert np.sqrt(found) == pytest.approx([r.published_sqrt_mm for r in rows], abs=0.02)


def test_kamble_chi_square():
    rows = kamble("chi-square")
    pairs = zip(
        rows.filter(like="observed").values, rows.filter(like="expected").values, strict=True
    )
    assert len(rows) == 113
    assert [chi_square(*pair) for pair in pairs] == pytest.approx(
        list(rows["published_chi2"]), abs=0.1
    )


def test_prairie_gumbel():
    for sample, minima, periods, published in prairie("gumbel"):
        found = fit(sample, minima=minima)
        # The thesis rounds Euler's constant, which moves annual totals by 0.003 mm.
        rounding = (np.euler_gamma - 0.5772) * found.parameters["scale"] * (-1 if minima else 1)
        assert found.quantile(periods) + rounding == pytest.approx(published, abs=0.006)


def test_prairie_log_pearson():
    """The thesis approximates z and K, and keeps the skew's sign for minima. perai does neither,
    so its parameters go through the thesis's formulas, and its quantiles are held to scipy's."""
    for sample, minima, periods, published in prairie("lp3"):
        found = fit(sample[sample > 0], "log-pearson3", minima=minima)
        mean, deviation, skew = found.parameters.values()
        w, k = np.sqrt(2 * np.log(periods)), skew / 6
        z = w - np.polyval([0.010328, 0.802853, 2.515517], w) / np.polyval(
            [0.001308, 0.189269, 1.432788, 1], w
        )
        factor = z + (z**2 - 1) * (k - k**3) + (z**3 - 6 * z) * k**2 / 3 + z * k**4 + k**5 / 3
        as_printed = 10 ** (mean + (-1 if minima else 1) * factor * deviation)
        assert as_printed == pytest.approx(published, abs=0.006)
        exact = stats.pearson3(skew, mean, deviation).ppf(
            1 / periods if minima else 1 - 1 / periods
        )
        assert found.quantile(periods) == pytest.approx(10**exact)
