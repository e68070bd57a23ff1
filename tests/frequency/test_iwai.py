import numpy as np
import pandas as pd
import pytest

from perai import InputError
from perai.frequency import IwaiFit, fit, fit_iwai
from tests.support import CASES, DATA

UCCLE = pd.read_csv(DATA / "raes-uccle.csv")["rain_mm"]


def kamble(station, days):
    table = pd.read_csv(DATA / "kamble-annual-maxima.csv")
    return table[(table["station"] == station) & (table["duration_days"] == days)]["rainfall_mm"]


def test_uccle():
    found = fit_iwai(UCCLE)
    assert (found.b, found.x0) == pytest.approx((-10.230, 35.419), abs=5e-4)
    assert found.inverse_a == pytest.approx(0.27509, abs=5e-6)
    expected = [46.95, 54.95, 62.85, 73.43, 81.63]
    assert found.quantile([5, 10, 20, 50, 100]) == pytest.approx(expected, abs=0.005)


def test_published_reduced_variates():
    variates = np.log10(IwaiFit(b=0, x0=1, inverse_a=1).quantile([5, 10, 20, 50, 100, 1000]))
    assert variates == pytest.approx([0.5951, 0.9062, 1.1630, 1.4520, 1.6450, 2.1850], abs=3e-4)


@pytest.mark.parametrize(
    ("station", "days", "cause"),
    [("Washi", 1, "x \\+ b ≤ 0"), ("Paranda", 4, "x \\+ b ≤ 0"), ("Kallam", 2, "b = 42925")],
)
def test_series_that_break_it_name_methods_that_work(station, days, cause):
    values = kamble(station, days)
    with pytest.raises(InputError, match=f'{cause}.*"gumbel" or "lognormal"'):
        fit_iwai(values)
    assert fit(values, "gumbel").quantile(50) > values.median()
    assert fit(values, "lognormal").quantile(50) > values.median()


@pytest.mark.parametrize(
    ("values", "message"),
    [([10, 20, 30], "too few"), ([7] * 9, "every value is 7"), ([0, 1, 2, 3, 4], "above zero")],
)
def test_unusable_series(values, message):
    with pytest.raises(InputError, match=message):
        fit_iwai(values)


def test_the_invented_perai_maxima_fit_the_inferred_depths():
    maxima = pd.read_csv(CASES / "perai-barrage" / "maxima.csv", comment="#")["rain_mm"]
    depths = fit_iwai(maxima).quantile([5, 10, 20, 40])
    assert depths == pytest.approx([127.0, 142.3, 156.8, 170.9], abs=0.5)
