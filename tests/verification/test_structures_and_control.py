"""Small cases with exact answers. The split run is in tests/river/test_restart.py."""

import numpy as np
import pandas as pd
import pytest

import perai
from tests.support import CASES, GATE, balance_error, by_hour, faults_of, run_text

SECOND = 1 / 3600
POND = """
time = { duration = "3 h", output_step = "10 s" }
nodes.pond = { area = "1 ha", bed = 0, inflow = 1, initial_level = 0.9 }
nodes.river.level = 3
[structures]
pump = { type = "pump", from = "pond", to = "river", flow = 2, on_level = 1.0, off_level = 0.9 }
"""


def sine(mean, amplitude, hours):
    times = np.arange(0, hours + 0.01, 0.01)
    return [(f"{t} h", mean + amplitude * np.sin(2 * np.pi * t / 12.42)) for t in times]


@pytest.mark.parametrize(("head", "gate", "flap"), [(0.5, 18.79, 18.79), (-0.5, -18.79, 0)])
def test_a_drowned_opening(head, gate, flap):
    shared = {"from": "high", "to": "low", "sill": 0, "width": 5, "coefficients": {"drowned": 0.6}}
    structures = {
        "gate": {"type": "gate", "max_opening": 2, "opening": 2, **shared},
        "flap": {"type": "flap", "height": 2, **shared},
    }
    series = run_text(
        GATE, {"nodes.high.level": 8 + head, "nodes.low.level": 8, "structures": structures}
    ).series
    assert series["gate.flow_m3s"].to_numpy() == pytest.approx(gate, abs=0.005)
    assert series["flap.flow_m3s"].to_numpy() == pytest.approx(flap, abs=0.005)


def test_a_pump_cycles_in_2000_s():
    results = run_text(POND)
    starts = results.operations.query("to_m == 1")["elapsed_h"] * 3600
    assert starts.tolist() == pytest.approx([1000, 3000, 5000, 7000, 9000], abs=1)
    lifted = 9.80665 * 1000 * 2 * 5000 * (3 - 0.95) / 0.7 / 3.6e6
    assert results.summary["indicators"]["pump.energy_kwh"] == pytest.approx(lifted, rel=1e-3)
    assert results.summary["warnings"] == []


@pytest.mark.parametrize("dwell", [600, 0])
def test_a_pump_with_no_band(dwell):
    rules = [{"when": "level(pond) > 1", "opening": "on"}, {"opening": "off"}]
    values = {
        "structures.pump.policy": "plan",
        "policies.plan": {"min_dwell": f"{dwell} s", "rules": rules},
    }
    results = run_text(POND, values)
    gaps = np.diff(results.operations["elapsed_h"]) * 3600
    assert len(gaps) > 5 and gaps.min() >= dwell - 0.01
    assert any("chatters" in warning for warning in results.summary["warnings"]) == (dwell == 0)


def test_open_for_two_hours_on_each_rising_tide():
    rules = [{"when": "level(high) > 0.5", "hold_for": "2 h", "opening": 1}, {"opening": 0}]
    log = run_text(
        GATE, {"nodes.high.level": sine(0, 1, 24), "policies.plan.rules": rules}
    ).operations
    assert log["elapsed_h"].tolist() == pytest.approx([1.035, 3.035, 13.455, 15.455], abs=SECOND)


@pytest.mark.parametrize("step", [7, 60, 300])
def test_closed_from_four_and_a_half_to_twelve(step):
    schedule = [["0 h", 1], ["4.5 h", 0], ["12 h", 1]]
    results = run_text(
        GATE,
        {
            "policies.plan": {"schedule": schedule},
            "time.step": f"{step} s",
            "time.output_step": "1 min",
        },
    )
    flows = by_hour(results)["gate.flow_m3s"]
    assert ((flows == 0) == ((flows.index >= 4.5) & (flows.index < 12))).all()
    assert results.summary["indicators"]["gate.forward_volume_m3"] == pytest.approx(
        flows[0] * 16.5 * 3600, rel=1e-9
    )


def test_a_gate_arrives_at_eight_minutes():
    values = {
        "structures.gate.initial_opening": 0.2,
        "structures.gate.speed": "0.1 m/min",
        "time.output_step": "1 min",
    }
    openings = run_text(GATE, values | {"time.step": "7 s"}).series["gate.opening_m"].to_numpy()
    assert openings[:12] == pytest.approx(np.minimum(0.2 + 0.1 * np.arange(12), 1), abs=1e-9)


def test_a_target_beyond_the_gate_is_refused():
    assert "cannot open to 10" in faults_of(GATE, {"policies.plan.rules.0.opening": 10})[0]


def test_a_basin_exchanges_its_tidal_prism():
    values = {
        "time.duration": "12.42 h",
        "nodes.high.level": sine(0, 1, 12.42),
        "nodes.low": {"area": "1 km2", "bed": -5},
        "structures.gate": {"type": "weir", "from": "high", "to": "low", "sill": -5, "width": 1000},
    }
    results = run_text(GATE, values)
    indicators, sea = (
        results.summary["indicators"],
        results.summary["balance"]["boundaries"]["high"],
    )
    volumes = [
        indicators["gate.forward_volume_m3"],
        indicators["gate.backward_volume_m3"],
        sea["in_m3"],
        sea["out_m3"],
    ]
    assert volumes == pytest.approx([2e6] * 4, rel=1e-3)
    assert balance_error(results) < 1e-8


def test_the_output_step_changes_nothing():
    case = perai.load_case(CASES / "perai-barrage")
    often, seldom = (
        perai.run(case.with_values({"time.output_step": step})) for step in ("1 min", "60 min")
    )
    for key in ("peaks", "indicators", "balance"):
        assert often.summary[key] == seldom.summary[key]
    pd.testing.assert_frame_equal(often.operations, seldom.operations)


def test_stamps_and_tide_across_a_leap_day():
    def tide(start, duration):
        values = {"time": {"start": start, "duration": duration, "output_step": "1 h"}}
        return run_text(
            GATE, values | {"nodes.low.tide": {"constituents": {"S2": [1, 30]}}}
        ).series["low.level_m"]

    levels = tide("2024-02-28T06:00:00", "48 h")
    assert levels.index.equals(pd.date_range("2024-02-28 06:00", "2024-03-01 06:00", freq="h"))
    # S2 follows the sun, so a Greenwich phase of 30° puts high water at 01:00 UTC.
    assert levels.to_numpy() == pytest.approx(
        np.cos(np.radians(30 * (levels.index.hour - 1))), abs=0.005
    )
    assert tide("2024-02-28T14:00:00+08:00", "48 h").to_numpy() == pytest.approx(levels.to_numpy())


def test_a_short_tide_file_is_refused():
    (fault,) = faults_of(
        GATE,
        {"time.duration": "48 h", "nodes.low.level": "tide.csv"},
        tide="time_h,level_m\n0,1\n24,2\n",
    )
    assert "tide.csv" in fault and "48 h" in fault


def test_halving_the_step_moves_nothing_on_the_perai_case():
    case = perai.load_case(CASES / "perai-barrage")
    usual = perai.run(case)
    halved = perai.run(
        case.with_values({"time.step": f"{usual.summary['solver']['longest_step_s'] / 2} s"})
    )
    for column in usual.series.filter(like="level"):
        assert halved.summary["peaks"][column]["max"] == pytest.approx(
            usual.summary["peaks"][column]["max"], abs=0.01
        )
    first, second = (
        run.operations.query("elapsed_h < 24")["elapsed_h"].tolist() for run in (usual, halved)
    )
    assert second == pytest.approx(first, abs=1 / 60)
