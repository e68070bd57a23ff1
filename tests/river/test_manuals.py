"""Timers, calendars, forecasts and targets."""

import numpy as np
import pytest

import perai
from tests.support import CASES, GATE, balance_error, by_hour, run_text

RAMP = {"nodes.high.level": [["0 h", 3], ["4 h", 3], ["10 h", 4.2], ["20 h", 3.2], ["24 h", 3.2]]}
POND = {
    "nodes.high": {
        "area": "5 ha",
        "bed": 0,
        "initial_level": 3,
        "inflow": [["0 h", 5], ["8 h", 5], ["8.1 h", 15], ["24 h", 15]],
    }
}


def hours(rule, values=None, **policy):
    plan = {"rules": [{**rule, "opening": 1}, {"opening": 0}], **policy}
    return (
        run_text(GATE, RAMP | {"policies.plan": plan} | (values or {}))
        .operations["elapsed_h"]
        .tolist()
    )


def about(*expected):
    return pytest.approx(expected, abs=1 / 3600)


@pytest.mark.parametrize("step", ["7 s", "300 s"])
@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ({"when": "level(high) > 3.9"}, (8.5, 13)),
        ({"when": "level(high) > 3.9", "for_at_least": "13 min"}, (8.5 + 13 / 60, 13)),
        ({"when": "level(high) > 3.9", "for_at_least": "5 h"}, ()),
        (
            {"when": "level(high) > 3.9", "hold_for": "7 h", "until": "level(high) < 3.9"},
            (8.5, 15.5),
        ),
        ({"when": "level(high) > 3.9", "hold_for": "1 h", "until": "level(high) < 3.9"}, (8.5, 13)),
        ({"when": "elapsed > 1.234 h and elapsed < 100 min"}, (1.234, 100 / 60)),
        ({"when": "rise(high, 1 h) > 0.1"}, (4.5, 10 + 1 / 3)),
        ({"when": "rise(high) < -5 cm/h"}, (10 + 0.25 * 5 / 6, 20.125)),
        ({"when": "level_ahead(high, 3 h) > 3.9"}, (5.5, 10)),
        ({"when": "peak_level_ahead(high, 3 h) > 3.9"}, (5.5, 13)),
        ({"when": "during(22:10, 06:05)"}, (0, 6 + 5 / 60, 22 + 1 / 6)),
        ({"when": "during(2000-01-01T03:20, 2000-01-01 07:00)"}, (10 / 3, 7)),
    ],
)
def test_switching_times_do_not_depend_on_the_step(rule, expected, step):
    assert hours(rule, {"time.step": step}) == about(*expected)


def test_clock_times_and_seasons_are_local():
    time = {"start": "2023-12-30T18:00:00+08:00", "duration": "70 days", "output_step": "1 day"}
    values = {"time": time, "nodes.high.level": 3}
    assert hours({"when": "during(31 Dec, Feb)"}, values) == about(6, 6 + 61 * 24)
    assert hours({"when": "during(Jan 2, 2 January) and during(06:00, 07:30)"}, values) == about(
        60, 61.5
    )


def test_rain_over_the_last_hours_and_runoff_ahead():
    values = {
        "storm": {"depth": 60, "pattern": [["2 h", 1]], "start": "5 h"},
        "catchments.hill.area": "1 km2",
    }
    assert hours({"when": "rain(3 h) > 45"}, values) == about(6.5, 8.5)
    assert hours({"when": "flow_ahead(hill, 90 min) > 1"}, values) == about(3.5, 5.5)


def test_one_gate_answers_another_at_once():
    values = {
        "structures.first": {
            "type": "pump",
            "from": "low",
            "to": "high",
            "flow": 1,
            "policy": "clock",
        },
        "policies.clock.schedule": [["2.2 h", "on"], ["3.3 h", "off"]],
    }
    assert hours({"when": "is_open(first)"}, values) == about(2.2, 2.2, 3.3, 3.3)


def test_a_control_interval_binds_all_but_urgent_rules():
    assert hours({"when": "level(high) > 3.89"}, interval="20 min") == about(8 + 2 / 3, 13 + 1 / 3)
    assert hours({"when": "level(high) > 3.89", "urgent": True}, interval="20 min") == about(
        8.45, 13 + 1 / 3
    )


@pytest.mark.parametrize(
    ("timing", "expected"),
    [
        ({"schedule": [["1 h", 1], ["3 h", 0]], "repeat": "10 h"}, (1, 3, 11, 13, 21, 23)),
        ({"schedule": [["22:00", 1], ["05:30", 0]]}, (0, 5.5, 22)),
        ({"schedule": [["early", 1], ["5 h", 0]], "parameters": {"early": "90 min"}}, (1.5, 5)),
        ({"schedule": [["-1 h", 1], ["2.5 h", 0]], "high_water": "low"}, (3, 6.5, 15, 18.5)),
    ],
)
def test_timetables(timing, expected):
    values = {"policies.plan": timing, "nodes.low.tide": {"constituents": {"S2": [1, 120]}}}
    assert run_text(GATE, values).operations["elapsed_h"].tolist() == pytest.approx(
        expected, abs=0.01
    )


def test_an_opening_from_a_table_with_a_deadband():
    rules = [{"lookup": {"by": "level(high)", "table": [[3.2, 0], ["420 cm", "100%"]]}}]
    fine = by_hour(run_text(GATE, RAMP | {"policies.plan.rules": rules}))["gate.opening_m"]
    assert fine[[2, 7.5, 10, 15, 22]].tolist() == pytest.approx([0, 1, 2, 1, 0], abs=2e-3)
    coarse = run_text(GATE, RAMP | {"policies.plan": {"rules": rules, "deadband": 0.3}}).operations
    assert (
        len(coarse) <= 14 and (coarse["to_m"] - coarse["from_m"]).abs().iloc[:6].min() >= 0.3 - 1e-6
    )


def test_a_flow_is_held_as_the_head_changes():
    flows = run_text(GATE, RAMP | {"policies.plan.rules": [{"flow": 20}]}).series["gate.flow_m3s"]
    assert flows.to_numpy() == pytest.approx(20, rel=0.005)


def held(values=None, datum=0):
    rules = [{"level": 3.2 + datum, "pid": {"gain": 2, "integral_time": "30 min"}}]
    raised = {
        "nodes.high.bed": datum,
        "nodes.high.initial_level": 3 + datum,
        "nodes.low.level": 2.5 + datum,
        "structures.gate.sill": datum,
    }
    return (
        by_hour(run_text(GATE, POND | raised | {"policies.plan.rules": rules} | (values or {})))[
            "high.level_m"
        ]
        - datum
    )


def test_pid_holds_a_level_whatever_the_datum_and_step():
    levels = held()
    assert levels[[7.5, 24]].tolist() == pytest.approx([3.2, 3.2], abs=2e-3)
    assert held(datum=1000).to_numpy() == pytest.approx(levels.to_numpy(), abs=1e-6)
    assert held({"time.step": "7 s"}).to_numpy() == pytest.approx(levels.to_numpy(), abs=2e-3)


def test_pid_does_not_wind_up_while_the_gate_is_shut():
    levels = held({"nodes.high.inflow": [["0 h", 0], ["15 h", 0], ["15.01 h", 2], ["24 h", 2]]})
    assert levels.max() < 3.25


def test_pid_can_hold_the_level_below_the_gate():
    values = {
        "nodes.low": {"area": "5 ha", "bed": 0, "initial_level": 2, "inflow": -3},
        "policies.plan.rules": [{"level": 2.4, "at": "low"}],
    }
    assert run_text(GATE, values).series["low.level_m"].iloc[-1] == pytest.approx(2.4, abs=2e-3)


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ([{}, {"when": "head(gate) > 1"}], "plan.rules[0] always holds"),
        ([{"when": "head(gate) > 1 and head(gate) < 50 cm"}], "cannot be true"),
        ([{"when": "level(high) > 9 or opening(gate) > 2"}], "cannot be true"),
        (
            [{"when": "head(gate) > 1"}, {"when": "2 < head(gate) and flow(gate) > 0"}],
            "an earlier rule holds",
        ),
        (
            [
                {"when": "flow(gate) > head(gate) * 1 m2/s"},
                {"when": "head(gate) * 1 m2/s < flow(gate)"},
            ],
            "an earlier rule",
        ),
        ([{"when": "head(gate) > 1", "until": "head(gate) > 0.5"}], "its until is true"),
        ([{"when": "head(gate) > 2"}, {"when": "head(gate) > 1"}, {}], ""),
        ([{"when": "head(gate) > 1"}, {"when": "head(gate) > 2", "until": "head(gate) < 0"}], ""),
    ],
)
def test_rules_that_never_fire(tmp_path, rules, reason):
    (tmp_path / "case.toml").write_text(GATE)
    warnings = perai.check(
        perai.load_case(tmp_path).with_values(
            {"policies.plan.rules": [{**rule, "opening": 1} for rule in rules]}
        )
    )
    assert len(warnings) == bool(reason)
    assert all(reason in each and f"rules[{len(rules) - 1}]" in each for each in warnings)


def recipe(name):
    results = perai.run(CASES / f"recipe-{name}")
    assert balance_error(results) < 1e-8 and results.summary["warnings"] == []
    return by_hour(results), results.summary["indicators"]


def test_tide_gate_recipe():
    _, indicators = recipe("tide-gate")
    assert indicators["gate.backward_volume_m3"] < 0.01 * indicators["gate.forward_volume_m3"]


def test_pool_level_recipe():
    levels = recipe("pool-level")[0]["pool.level_m"]
    assert [levels.loc[40:47].mean(), levels.loc[84:].mean()] == pytest.approx([1.2, 1.5], abs=0.02)


def test_flood_drawdown_recipe():
    series, _ = recipe("flood-drawdown")
    assert series["town.level_m"].loc[24:30].min() < 0 < series["town.level_m"].loc[:17].min()


def test_salt_exclusion_recipe():
    _, indicators = recipe("salt-exclusion")
    assert indicators["intake.hours_salty"] == 0 and indicators["fish_pass.forward_volume_m3"] > 1e5


def test_pump_station_recipe():
    series, indicators = recipe("pump-station")
    assert indicators["farm.hours_flooded"] == 0
    assert set(np.unique(series["pumps.setting"])) == {0, 0.5, 1}
