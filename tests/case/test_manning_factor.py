"""A factor on a reach does what multiplying each of its roughnesses does."""

import pytest

from tests.support import CHANNEL, faults_of, run_text


def zoned(factor):
    points = [
        (0, 6, 0.06),
        (10, 1, 0.06),
        (30, 1, 0.03),
        (32, 0, 0.03),
        (42, 0, 0.03),
        (44, 6, 0.03),
    ]
    rows = [
        f"{chainage},{offset},{bed + height},{manning * factor}"
        for chainage, bed in ((0, 5), (5000, 0))
        for offset, height, manning in points
    ]
    return "\n".join(["chainage_m,offset_m,elevation_m,manning", *rows])


def level(values, **files):
    return run_text(CHANNEL, values, **files).series["middle.level_m"].iloc[-1]


def test_the_factor_scales_the_reachs_own_roughness():
    scaled = level({"reaches.river.manning_factor": 1.5})
    assert scaled == pytest.approx(level({"reaches.river.manning": 0.045}), abs=1e-6)
    assert scaled > level({}) + 0.2


def test_the_factor_scales_every_zone_of_a_survey():
    surveyed = {"reaches.river.sections": "survey.csv"}
    scaled = level(surveyed | {"reaches.river.manning_factor": 1.5}, survey=zoned(1))
    assert scaled == pytest.approx(level(surveyed, survey=zoned(1.5)), abs=1e-6)


def test_a_factor_of_zero_is_refused():
    (fault,) = faults_of(CHANNEL, {"reaches.river.manning_factor": 0})
    assert "manning_factor: 0 is out of range" in fault
