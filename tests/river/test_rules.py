import numpy as np
import pytest

from tests.support import GATE, by_hour, run_text

# `high` rises by 0.1 m an hour to 4 m at 10 h, and falls back by 20 h.
RISE_AND_FALL = {"nodes.high.level": [["0 h", 3], ["10 h", 4], ["20 h", 3], ["24 h", 3]]}


def log(rules, **policy):
    results = run_text(GATE, RISE_AND_FALL | {"policies.plan": {"rules": rules, **policy}})
    return results.operations[["elapsed_h", "to_m"]].to_numpy()


def close_to(*rows):
    return pytest.approx(np.array(rows), abs=1 / 3600)


def test_until_makes_a_band():
    band = {"when": "level(high) > 3.83", "until": "level(high) < 3.21", "opening": "50%"}
    assert log([band, {"opening": 0}]) == close_to((8.3, 1), (17.9, 0))


def test_target_stays_when_no_rule_holds():
    assert log([{"when": "3.31 < level(high) < 3.5", "opening": 2}]) == close_to((3.1, 2))


def test_a_rule_latches_while_an_earlier_one_wins():
    rules = [
        {"when": "level(high) > 3.5", "opening": 2},
        {"when": "level(high) > 3.9", "until": "level(high) < 3.2", "opening": 1},
        {"opening": 0},
    ]
    assert log(rules) == close_to((5, 2), (15, 1), (18, 0))


@pytest.mark.parametrize(("urgent", "closes"), [(False, 12.21), (True, 10.79)])
def test_dwell_delays_all_but_urgent_rules(urgent, closes):
    rules = [{"when": "level(high) > top", "opening": 2}, {"opening": 0, "urgent": urgent}]
    movements = log(rules, min_dwell="3 h", parameters={"top": "392.1 cm"})
    assert movements == close_to((9.21, 2), (closes, 0))


@pytest.mark.parametrize(
    "condition",
    [
        "head(gate) >= 1",
        "level(high) - level(low) > 100 cm",
        "not level(high) <= 3.5",
        "2 * -level(high) < -7 and flow(gate) >= 0",
        "max(level(low), level(high) / 2, 1) > 9 or abs(2.5 - level(high)) > min(1, 2)",
    ],
)
def test_equivalent_conditions(condition):
    assert log([{"when": condition, "opening": 2}, {"opening": 0}]) == close_to((5, 2), (15, 0))


def test_timetable_from_a_file_with_dates():
    values = {"policies.plan": {"schedule": "plan.csv"}, "structures.gate.initial_opening": 0.3}
    plan = "time,opening\n2000-01-01 04:30,100%\n2000-01-01 12:00,0.5\n"
    openings = by_hour(run_text(GATE, values, plan=plan))["gate.opening_m"]
    assert openings[[0, 4, 4.5, 11.5, 12, 24]].tolist() == [0.3, 0.3, 2, 2, 0.5, 0.5]


def test_log_names_the_rule():
    rules = [{"when": "level(high) > 3.5", "opening": 2, "label": "=flood"}, {"opening": 0}]
    results = run_text(GATE, RISE_AND_FALL | {"policies.plan.rules": rules})
    assert results.operations["rule"].tolist() == [
        "plan.rules[0]: =flood",
        "plan.rules[1]: otherwise",
    ]
    assert results.summary["indicators"]["gate.movements"] == 2
    assert results.summary["indicators"]["gate.travel_m"] == 4
