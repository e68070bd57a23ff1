import numpy as np
import pytest
from scipy.integrate import solve_ivp

import perai
from perai.case.model_files import read_model
from perai.records.series import Rain, Series
from perai.runoff.coupling import conserving_curve
from perai.runoff.kinematic import Channel
from perai.runoff.losses import CurveNumberLoss, InitialAndConstantLoss, QuadraticLoss
from perai.runoff.paddy import Notch
from tests.support import CASES, faults_of, run_text

HOUR = 3600.0
CASE = """
time = { duration = "200 days", output_step = "6 h" }
storm = { depth = 150, pattern = [["2 h", 0.3], ["9 h", 0], ["10 h", 0.7]], start = "5 h" }
catchments.hill = { area = "2 km2", base_flow = 0.1, outlet = "lake" }
nodes.lake = { area = "1 km2", bed = 0, initial_level = 0 }
"""
PLANE = {"method": "kinematic", "roughness": 0.3, "slope": 0.02, "length": 200}
NOTCH = {"method": "notch", "width": 0.5, "field_area": "0.2 ha"}
QUADRATIC = {"method": "quadratic", "max_loss": 100}
CHANNEL = {"roughness": 0.04, "slope": 0.002, "length": 3000, "alpha": 3, "beta": 1.5}
# Each with the depth in mm that must arrive.
METHODS = {
    "at once": ({}, 150),
    "plane": ({"runoff": PLANE, "loss": QUADRATIC}, 56.25),
    "notch": ({"runoff": NOTCH}, 150),
    "curve number": (
        {"runoff": PLANE, "loss": {"method": "curve_number", "number": 80}},
        137.3**2 / 200.8,
    ),
    "initial and constant": (
        {"loss": {"method": "initial_constant", "initial": 9, "rate": "4 mm/h"}},
        150 - 9 - 4 * 2.6,
    ),
    "channel": ({"runoff": PLANE, "channel": CHANNEL}, 150),
    "channel alone": ({"channel": CHANNEL}, 150),
    "recession": (
        {"loss": QUADRATIC, "subsurface": {"share": 0.4, "recession": "3 days"}},
        56.25 + 0.4 * 93.75,
    ),
    "unit hydrograph": (
        {
            "loss": QUADRATIC,
            "subsurface": {"share": 1, "unit_hydrograph": [["6 h", 0.6], ["2 d", 0.4]]},
        },
        150,
    ),
    "land uses": (
        {
            "loss": QUADRATIC,
            "land_uses": [
                {"share": 0.5, "runoff": PLANE},
                {"share": 0.3, "runoff": NOTCH},
                {"share": 0.2, "loss": {"method": "none"}},
            ],
        },
        75,
    ),
}


@pytest.mark.parametrize("name", METHODS)
def test_every_method_conserves_volume(name):
    keys, depth = METHODS[name]
    results = run_text(CASE, {f"catchments.hill.{key}": value for key, value in keys.items()})
    arrived = results.series["lake.level_m"].iloc[-1] * 1e6 - 0.1 * 200 * 86400
    assert arrived / 2e3 == pytest.approx(depth, rel=1e-3)
    assert results.summary["peaks"]["hill.flow_m3s"]["min"] >= 0.1


def test_notch_follows_its_equation():
    times, drain = np.arange(0, 12 * HOUR, 600), 1.7 * 0.3 / 3000
    exact = solve_ivp(
        lambda t, h: 1e-5 * (t < 3 * HOUR) - drain * h**1.5,
        (0, times[-1]),
        [0],
        t_eval=times,
        rtol=1e-10,
        atol=1e-12,
    )
    flows = Notch(0.3, 3000).outflow(Rain(np.array([0, 3 * HOUR]), np.array([0, 108.0]))).at(times)
    assert flows == pytest.approx(drain * exact.y[0] ** 1.5, rel=1e-4)


def test_channel_rises_as_mannings_formula_until_equilibrium():
    inflow, times = (
        Series(np.array([0, 0, 9 * HOUR]), np.array([0, 6.0, 6])),
        np.array([300.0, 900, 8 * HOUR]),
    )
    areas = 6 / 3000 * times[:2]
    rising = areas * ((areas / 3) ** (1 / 1.5)) ** (2 / 3) * 0.002**0.5 / 0.04
    assert Channel(**CHANNEL).route(inflow, 1e6).at(times) == pytest.approx([*rising, 6])


@pytest.mark.parametrize(
    ("loss", "keys"),
    [(QuadraticLoss, (50,)), (CurveNumberLoss, (75,)), (InitialAndConstantLoss, (20, 1 / HOUR))],
)
def test_losses_recover_between_storms(loss, keys):
    rain = Rain(np.array([0, 2, 2000, 2002]) * HOUR, np.array([0, 60, 60, 120.0]))

    def by_storm(**more):
        return np.diff(loss(*keys, **more).effective(rain).total_at(rain.times))[[0, 2]]

    first, second = by_storm()
    assert second > first + 10
    assert by_storm(recovery=48 * HOUR) == pytest.approx([first, first])
    assert first < by_storm(recovery=2000 * HOUR)[1] < second


def test_the_coupling_curve_keeps_each_days_volume():
    means = np.array([0, 0.2, 30, 4, 0, 0, 9.0])
    curve = conserving_curve(np.arange(8.0), means)
    volumes = (curve.values[:-2:2] + 2 * curve.values[1::2] + curve.values[2::2]) / 4
    assert volumes == pytest.approx(means)
    assert curve.values.min() >= 0


def test_fitted_kernels_drive_the_river_for_a_year():
    folder = CASES / "daily-catchment"
    summary = perai.run(folder).summary
    record = np.genfromtxt(folder / "record.csv", delimiter=",", skip_header=2, usecols=(1, 2, 3))[
        -366:
    ]
    daily = read_model(folder / "model.json").simulate(
        record[:, 0], np.ones(366, int), record[:, 2]
    )
    volumes = [summary["indicators"][f"{name}.volume_m3"] for name in ("kulim", "jarak", "kereh")]
    assert volumes[0] == pytest.approx(daily.sum() * 129e3, rel=1e-9)
    assert volumes[0] == pytest.approx(record[:, 1].sum() * 129e3, rel=0.1)
    assert summary["balance"]["inflow_m3"] == pytest.approx(sum(volumes), rel=1e-9)
    assert summary["balance"]["relative_error"] < 1e-8


def test_a_storm_beyond_the_fitted_range_is_warned_of():
    fitted = {
        "catchments.hill.runoff": {
            "method": "fitted",
            "file": CASES / "daily-catchment" / "model.json",
        }
    }
    results = run_text(CASE, fitted | {"storm.depth": 900})
    assert "catchments.hill" in results.summary["warnings"][0]
    assert results.series["hill.flow_m3s"].min() >= 0
    assert "losses of its own" in faults_of(CASE, fitted | {"catchments.hill.loss": QUADRATIC})[0]


def test_a_storm_at_the_start_is_no_part_of_the_steady_flow():
    results = run_text("""
        time = { duration = "3 h", output_step = "10 min" }
        storm = { depth = 50, pattern = [["1 h", 1]] }
        catchments.yard = { area = "10 ha", outlet = "pond" }
        nodes = { pond = { area = "1 ha", bed = 0 }, ditch = { level = -1 } }
        structures.spill = { type = "weir", from = "pond", to = "ditch", sill = 1, width = 1 }
    """)
    assert results.series["pond.level_m"].iloc[[0, -1]].tolist() == pytest.approx([0, 0.5])
