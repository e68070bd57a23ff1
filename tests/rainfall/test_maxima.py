import numpy as np
import pandas as pd
import pytest

from perai import InputError
from perai.rainfall.maxima import annual_extremes, peaks_over
from perai.records.gauge_record import GaugeRecord

DAY = 86400.0


def daily(rain, first="2000-01-01", last="2002-12-31", background=0.0):
    series = pd.Series(background, pd.date_range(first, last))
    for day, depth in rain.items():
        series[day] = depth
    times = series.index.to_numpy().astype("datetime64[s]")
    return GaugeRecord(
        "rain.csv", "rain", times, series.to_numpy(), np.arange(len(times)) + 2, "mm", DAY
    )


NEW_YEAR = daily({"2000-12-31": 100, "2001-01-01": 90, "2001-06-01": 40, "2002-03-01": 5})


def test_peaks_on_31_december_and_1_january():
    assert annual_extremes(NEW_YEAR).values.tolist() == [100, 90, 5]
    assert annual_extremes(NEW_YEAR, 2 * DAY).values.tolist() == [190, 40, 5]


def test_a_water_year_keeps_a_winter_storm_whole():
    extremes = annual_extremes(NEW_YEAR, 2 * DAY, year_start=10)
    assert (extremes.years.tolist(), extremes.values.tolist()) == ([2000, 2001], [190, 5])
    assert extremes.left_out == {
        1999: "only 74 % of it is recorded",
        2002: "only 25 % of it is recorded",
    }


def test_sliding_totals_agree_with_pandas():
    depths = np.random.default_rng(1).gamma(0.2, 20, 1096)
    depths[[*range(360, 372), *range(725, 737)]] = 0
    record = daily({}, background=depths)
    expected = pd.Series(depths, record.times).rolling(5).sum().resample("YE").max()
    assert annual_extremes(record, 5 * DAY).values == pytest.approx(expected.to_numpy())


def test_gaps_are_neither_zeros_nor_silent():
    record = daily({"2001-06-01": 40, "2001-06-02": np.nan, "2001-06-03": 30}, background=1.0)
    assert "2001 span a gap" in annual_extremes(record, 3 * DAY).notes[0]
    assert annual_extremes(record, 3 * DAY, minima=True).values.tolist() == [3, 3, 3]
    with pytest.raises(InputError, match="whole number of steps"):
        annual_extremes(record, 3600)


def test_peaks_are_one_for_each_event():
    peaks = peaks_over(NEW_YEAR, 30)
    assert peaks.values.tolist() == [100, 40]
    assert peaks.events_per_year == pytest.approx(2 / 3, rel=1e-3)
