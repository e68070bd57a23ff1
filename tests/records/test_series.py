import numpy as np
from numpy.testing import assert_allclose

from perai.records.series import Rain, Sampled, Series

RAIN = Rain(np.array([0.0, 3600, 7200]), np.array([0.0, 36, 54]))


def test_a_series_is_linear_inside_and_level_outside():
    series = Series(np.array([0.0, 10]), np.array([1.0, 3]))
    assert_allclose(series.at(np.array([-5.0, 5, 50])), [1, 2, 3])
    assert Series.constant(4).at(1e9) == 4


def test_a_window_gives_the_same_values_as_the_whole():
    series = Series(np.arange(10.0), np.arange(10.0) ** 2)
    times = np.linspace(2.5, 6, 15)
    assert_allclose(series.window(2.5, 6).at(times), series.at(times))


def test_samples_do_not_depend_on_the_window():
    wave = Sampled(np.sin, 0.5)
    assert wave.window(0, 10).at(3.3) == wave.window(3.1, 3.4).at(3.3)


def test_rain_between_two_times_is_dry_beyond_the_record():
    assert RAIN.between(1800, 5400).depth == 27
    assert RAIN.between(-1e4, 1e5).depth == 54


def test_intensity_steps_hold_the_depth():
    rate = RAIN.intensity()
    assert_allclose(rate.at(np.array([-1.0, 1800, 5400, 7201])), [0, 0.01, 0.005, 0])
    assert_allclose(np.trapezoid(rate.values, rate.times), 54)
