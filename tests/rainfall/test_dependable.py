import numpy as np
import pandas as pd
import pytest

from perai.rainfall.dependable import dependable_rain, from_ranks, period_totals
from perai.records.errors import InputError
from perai.records.gauge_record import GaugeRecord

USUAL = np.array([0.8, 0.5, 0.2])


def invented(start, end, frequency="D"):
    times = pd.date_range(start, end, freq=frequency)
    return pd.Series(np.random.default_rng(4).gamma(0.4, 10, len(times)), times)


def record_of(rain, step=86400.0):
    times = rain.index.to_numpy().astype("datetime64[s]")
    return GaugeRecord("f", "rain", times, rain.to_numpy(), np.arange(len(rain)), "mm", step)


@pytest.mark.parametrize(("frequency", "step"), [("D", 86400.0), ("6h", 21600.0)])
def test_ten_day_totals_agree_with_pandas(frequency, step):
    rain = invented("1966-01-01", "1973-12-31 23:00", frequency)
    periods = period_totals(record_of(rain, step), ten_day=True)
    third = np.minimum((rain.index.day - 1) // 10, 2)
    expected = rain.groupby([rain.index.month, third, rain.index.year]).sum()
    assert np.concatenate([each.totals for each in periods]) == pytest.approx(expected.to_numpy())
    assert periods[5].label == "Feb 21–end"
    assert periods[5].years.tolist() == list(range(1966, 1974))


def test_a_period_with_a_gap_or_cut_short_is_left_out():
    rain = invented("2001-03-15", "2004-12-30")
    rain["2002-06-30"] = np.nan
    years = {p.label: p.years.tolist() for p in period_totals(record_of(rain), ten_day=False)}
    assert years["Mar"] == [2002, 2003, 2004]
    assert years["Jun"] == [2001, 2003, 2004]
    assert years["Dec"] == [2001, 2002, 2003]


def test_monthly_totals_serve_for_months_only():
    rain = invented("2001-01-01", "2006-12-01", "MS")
    record = record_of(rain, "month")
    assert period_totals(record, ten_day=False)[1].totals.tolist() == rain.iloc[1::12].tolist()
    with pytest.raises(InputError, match="--dependable month"):
        period_totals(record, ten_day=True)


def test_nine_ranked_years_give_the_eighth_fifth_and_second_largest():
    totals = np.array([70.0, 0, 12, 95, 31, 3, 44, 58, 20])
    assert from_ranks(totals, USUAL)[0] == pytest.approx([3, 31, 70])
    with pytest.raises(InputError, match="9 ranked years do not reach a probability of 5 %"):
        from_ranks(totals, np.array([0.95]))


def test_a_short_period_has_no_figure_and_a_short_record_is_refused():
    periods = period_totals(record_of(invented("2001-02-01", "2005-12-31")), ten_day=False)
    january, february, *_ = dependable_rain(periods, USUAL)
    assert (january.depths, january.basis) == (None, "too few years")
    assert february.depths[1] == pytest.approx(np.median(periods[1].totals))
    short = period_totals(record_of(invented("2001-01-01", "2003-12-31")), ten_day=False)
    with pytest.raises(InputError, match="more than 3 of the years"):
        dependable_rain(short, USUAL)
