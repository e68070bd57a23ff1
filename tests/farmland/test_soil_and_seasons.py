import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from perai.farmland import seasons
from perai.farmland.crops import Crop, farm_coefficients, mixed, stage_coefficients
from perai.farmland.drainage import irrigation_interval
from perai.farmland.soil_water import Soil, legacy_balance, lower_quartile, water_balance

SOIL = Soil(185, 115, 167)


@settings(max_examples=60)
@given(
    arrays(float, (2, 3, 52), elements=st.floats(0, 400)),
    st.floats(1, 300),
    st.floats(1, 300),
    st.floats(0.01, 1),
)
def test_the_balance_closes(weather, wilting, available, share):
    soil, (rain, demand) = Soil(wilting + available, wilting, wilting + share * available), weather
    storage, actual, drained = water_balance(soil, rain, demand)
    change = np.diff(storage.ravel(), prepend=soil.capacity)
    assert np.abs(change - (rain - actual - drained).ravel()).max() < 1e-11
    assert (storage <= soil.capacity).all() and (storage >= soil.wilting - 1e-9).all()
    stress = np.minimum((storage - soil.wilting) / (soil.critical - soil.wilting), 1)
    assert actual == pytest.approx(demand * stress, abs=1e-7)


def test_the_published_balance_takes_too_much_from_wet_soil():
    rain, demand = np.zeros((1, 52)), np.full((1, 52), 10.0)
    assert water_balance(SOIL, rain, demand).storage[0, 0] == 175
    assert legacy_balance(SOIL, rain, demand).storage[0, 0] == pytest.approx(
        (185 + 115 * 10 / 52) / (1 + 10 / 52)
    )


@pytest.mark.parametrize(("years", "expected"), [(10, 3), (12, 3.5), (1000, 250.5)])
def test_lower_quartile(years, expected):
    assert lower_quartile(np.arange(years, 0, -1.0)) == expected


def year(*wet):
    weeks = np.zeros(52)
    for first, last in wet:
        weeks[first - 1 : last] = 30
    return np.tile(weeks, (3, 1))


def found(weekly, calendar):
    spans = seasons.find_seasons(seasons.season_rows(weekly, calendar), 20, calendar)
    return [
        tuple((place[0] + calendar.first_week - 1) % 52 + 1 for place in s)
        if s.is_present[0]
        else None
        for s in spans
    ]


def test_seasons_run_on_into_the_next_year():
    calendar = seasons.Calendar(35, 10, 25, major_ends_from=1)
    assert found(year((1, 4), (13, 18), (41, 52)), calendar) == [(41, 5), (13, 19)]
    assert found(year((1, 4), (14, 15), (35, 37), (44, 52)), calendar) == [(35, 5), (14, 16)]
    assert found(year((1, 4), (27, 30), (41, 52)), calendar) == [(41, 5), None]
    assert found(year(), calendar) == [None, None]
    assert found(year((1, 52)), seasons.Calendar(10)) == [(10, 10)]


def test_crop_failure():
    is_dry = np.zeros((5, 20), bool)
    is_dry[1, 3], is_dry[2, 6:9], is_dry[3, 8:11] = True, True, True
    spans = seasons.Spans(np.array([2, 2, 2, 2, -1]), np.full(5, 10))
    assert seasons.crop_fails(spans, is_dry).tolist() == [False, True, True, False, True]


def test_crop_mixes():
    first, second = Crop(360, (10,) * 4, (1.0,) * 4, 0.3), Crop(3, (30,) * 4, (0.6,) * 4, 0.1)
    assert mixed([first, second]).stage_days == (15,) * 4 and mixed([first, second]).sown == 362
    assert farm_coefficients([first, second], 0.2)[[5, 200]] == pytest.approx(
        [0.3 + 0.06 + 0.12, 0.2]
    )
    assert stage_coefficients(0.48, 1, 0.44) == pytest.approx((0.48, 0.74, 1, 0.72))


def test_irrigation_interval():
    assert irrigation_interval(40, np.array([5.0, 5]), np.array([1.0, 6])).tolist() == [10, np.inf]
