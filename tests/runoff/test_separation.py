import numpy as np
import pytest

from perai.runoff.loss_fitting import fit_curve_number, fit_max_loss
from perai.runoff.separation import Flaw, separate_storms, wet_spells


def separate(rain, flow, recession=10):
    rain, flow = np.array(rain, float), np.array(flow, float)
    return separate_storms(rain, flow, wet_spells(rain, 0.1, 2), 10, recession)


def pulse(steps=14, **depths):
    """Keywords such as at_1=20 place the rain."""
    return [depths.get(f"at_{step}", 0) for step in range(steps)]


def test_a_dry_gap_parts_spells_and_drizzle_does_not_join_them():
    rain = np.array([0, 1, 0, 1, 0.05, 0, 1, np.nan])
    assert wet_spells(rain, 0.1, 2) == [(1, 3), (6, 6)]


@pytest.mark.parametrize("delay", [0, 4])
@pytest.mark.parametrize("slope", [0, 0.05, -0.05])
def test_a_triangle_on_a_sloping_base_has_its_own_area(delay, slope):
    flow = 1 + slope * np.arange(14)
    flow[1 + delay : 6 + delay] += [1, 2, 3, 2, 1]
    (storm,) = separate(pulse(at_1=20), flow)
    assert (storm.rain, storm.surface, storm.flaw) == (20, pytest.approx(9), None)


@pytest.mark.parametrize(
    ("rain", "flow", "flaw"),
    [
        (pulse(at_0=20), np.ones(14), Flaw.GAP),
        (pulse(at_12=20), np.ones(14), Flaw.GAP),
        (pulse(at_1=20), pulse(at_4=np.nan), Flaw.GAP),
        (pulse(at_1=20), pulse(at_2=21), Flaw.EXCESS),
        (pulse(at_1=20, at_5=9), pulse(at_2=3, at_3=4, at_4=3), Flaw.OVERLAP),
        (pulse(at_1=20, at_5=1), pulse(at_2=3, at_3=4, at_4=3), None),
    ],
)
def test_storms_that_would_mislead_are_marked(rain, flow, flaw):
    assert [each.flaw for each in separate(rain, flow)] == [flaw]


def test_the_curve_number_of_a_published_table():
    # USDA TR-55, table 2-1: runoff in inches at a curve number of 80.
    rain, runoff = 25.4 * np.array([[2, 3, 4, 6], [0.56, 1.25, 2.04, 3.78]])
    assert fit_curve_number(rain, runoff).value == pytest.approx(80, abs=0.05)


def test_the_standard_error_is_the_spread_of_repeated_fits():
    random, total = np.random.default_rng(1), np.linspace(20, 200, 40)
    fits = [fit_max_loss(total, total**2 / 480 * random.normal(1, 0.2, 40)) for _ in range(200)]
    values = [each.value for each in fits]
    assert np.mean(values) == pytest.approx(120, rel=0.02)
    assert np.mean([each.standard_error for each in fits]) == pytest.approx(np.std(values), rel=0.2)
