import numpy as np
import pytest
from scipy.optimize import brentq

from perai.records.series import Rain
from perai.runoff.catchment import Catchment, LandUse
from perai.runoff.kinematic import Plane
from perai.runoff.losses import QuadraticLoss
from tests.support import by_hour, run_text

HOUR = 3600.0
PLANE = Plane(roughness=0.2, slope=0.01, length=100)


def test_plane_rises_levels_and_recedes_as_the_analytic_solution():
    rate, stop, alpha, m = 36e-3 / HOUR, 2 * HOUR, 0.5, 5 / 3
    outflow = PLANE.outflow(Rain(np.array([0, stop]), np.array([0, 72.0])))
    times = np.arange(60, stop, 60.0)
    expected = np.minimum(alpha * (rate * times) ** m / 100, rate)
    assert outflow.at(times) == pytest.approx(expected, rel=1e-8)

    def receding(time):
        depth = brentq(
            lambda h: alpha * h**m / rate + alpha * m * h ** (m - 1) * (time - stop) - 100, 0, 1
        )
        return alpha * depth**m / 100

    times = stop + np.array([10.0, 600, 3600, 36000])
    assert outflow.at(times) == pytest.approx([receding(time) for time in times], rel=1e-6)


def test_loss_curve_applies_within_an_interval():
    effective = QuadraticLoss(50).effective(Rain(np.array([0, HOUR]), np.array([0, 200.0])))
    times = np.array([0.1, 0.25, 0.5, 1]) * HOUR
    assert effective.total_at(times) == pytest.approx([2, 12.5, 50, 150], abs=1e-3)


def test_all_effective_rain_arrives():
    rain = Rain(np.array([0, 1, 2, 5, 6]) * HOUR, np.array([0, 30, 35, 35, 90.0]))
    runoff = Catchment(1e6, land_uses=(LandUse(1, QuadraticLoss(60), PLANE),)).runoff(rain)
    flow = runoff.flow.window(0, 1000 * HOUR)
    assert np.trapezoid(flow.values, flow.times) == pytest.approx(90**2 / 240 * 1e3, rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "values"), [("depth", (0, 36, 0)), ("intensity", (0, 36, 0)), ("total", (0, 36, 36))]
)
def test_36_mm_in_an_hour_on_a_square_kilometre(kind, values):
    case = f"""
        time = {{ start = 2024-05-01T00:00:00, duration = "2 h", output_step = "15 min" }}
        storm.rain = {{ file = "rain.csv", kind = "{kind}" }}
        catchments.field.area = "1 km2"
    """
    rows = "".join(f"2024-05-01 0{hour}:00,{value}\n" for hour, value in enumerate(values))
    results = run_text(case, rain=f"time,rain\n{rows}")
    flows = by_hour(results)["field.flow_m3s"]
    assert flows[[0.25, 0.5, 0.75, 1.25, 2.0]].tolist() == pytest.approx([10, 10, 10, 0, 0])
    assert results.summary["indicators"]["field.volume_m3"] == pytest.approx(36_000)
