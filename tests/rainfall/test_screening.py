"""Faults are planted in invented records, which must otherwise pass."""

import numpy as np
import pytest

from perai.rainfall import screening


def invented_rain(count, seed=1, wet=0.4, mean=9.0, resolution=0.1):
    random = np.random.default_rng(seed)
    depths = random.gamma(0.7, mean / 0.7, count) * (random.random(count) < wet)
    return np.round(depths / resolution) * resolution


def test_the_envelope_lies_just_above_the_world_records():
    # An hour at Holt, a day at Foc-Foc and a year at Cherrapunji.
    for hours, record in ((1, 305), (24, 1825), (8766, 26470)):
        assert record < screening.greatest_rain(hours) < 1.5 * record


@pytest.mark.parametrize(("hours", "wet", "mean"), [(24, 0.4, 9), (1, 0.1, 1), (730, 1, 150)])
def test_sound_records_pass(hours, wet, mean):
    for seed in range(10):
        rain = invented_rain(int(10 * 8766 / hours), seed, wet, mean, 0.2)
        assert not screening.beyond_tail(rain, "rain", hours).any()
        assert screening.constant_spans(rain, "rain", hours) == []
        assert screening.dry_spans(rain, hours) == []
        assert screening.copied_spans(rain, hours) == []


@pytest.mark.parametrize("false", [[900], [800, 801, 802, 803], [160, 300, 700, 1500]])
def test_false_values_do_not_hide_one_another(false):
    rain = invented_rain(7300)
    rain[100 : 100 + len(false)] = false
    found = rain[screening.beyond_tail(rain, "rain", 24)]
    assert list(found) == [value for value in false if value > 500]


def test_a_level_is_judged_on_both_sides_whatever_its_datum():
    level = 300 + np.sin(np.arange(2000) / 2)
    level[[5, 900]] = 0, 310
    assert list(np.flatnonzero(screening.beyond_tail(level, "level", 1))) == [5, 900]


def test_a_stuck_gauge_differs_from_drizzle():
    rain = invented_rain(9000, wet=0.1, mean=1)
    rain[99:113], rain[499:513] = [0, *[0.1] * 12, 0], [0, *[7.7] * 12, 0]
    assert screening.constant_spans(rain, "rain", 1) == [(500, 512)]


def test_a_year_of_zeros_differs_from_a_dry_season():
    rain = invented_rain(3650)
    rain[999:1366] = [1, *[0] * 365, 1]
    assert screening.dry_spans(rain, 24) == [(1000, 1365)]
    monsoon = invented_rain(3650) * (np.arange(3650) % 365 < 120)
    assert screening.dry_spans(monsoon, 24) == []


def test_a_copied_month_is_traced_to_its_original():
    rain = invented_rain(7300, wet=0.7)
    rain[5000:5031] = rain[1000:1031]
    ((original, copy),) = screening.copied_spans(rain, 24)
    assert copy.start - original.start == 4000
    assert copy == pytest.approx((5000, 5031), abs=3)
