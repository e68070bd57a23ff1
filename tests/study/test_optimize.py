"""Searches of whole cases."""

import re
import tomllib

import numpy as np
import pandas as pd
import pytest

import perai
from perai.study import optimize as study
from perai.study.batch import Outcome
from perai.study.optimize_goals import Goal
from perai.study.optimize_plan import plan_search
from tests.study.sluice import DAY, SLUICE, flow_per_metre, sluice
from tests.support import CASES, write_case

MORNING_ONLY = {"morning": [0, 2]}


def test_it_finds_the_largest_opening_that_the_worst_scenario_allows(tmp_path):
    case = sluice(tmp_path, budget=400, population=10, scenarios={"nodes.high.level": [3.0, 3.5]})
    summary = perai.optimize(case, workers=1).summary
    best = 30 / flow_per_metre(3.5)
    chosen = [each["chosen"] for each in summary["variables"].values()]
    assert chosen[0] == pytest.approx(best, rel=0.01)
    assert float(chosen[1].removesuffix(" cm")) == pytest.approx(100 * best, rel=0.01)
    assert summary["unseen"]["scenarios"] == [{"nodes.high.level": 3.25}]
    volume = summary["unseen"]["policies"]["optimized"]["figures"]["mean(gate.forward_volume_m3)"]
    assert volume == pytest.approx(best * flow_per_metre(3.25) * DAY, rel=0.01)
    # "half" passes more, but breaks the constraint.
    assert summary["beats_existing"]
    assert '"plan", the best existing policy within the constraints' in summary["verdict"][0]


def test_the_front_of_volume_against_peak_flow_is_a_steady_release(tmp_path):
    case = sluice(tmp_path, minimize="gate.peak_flow_m3s", constraints=[], budget=500)
    found = perai.optimize(case, tmp_path / "out", workers=1)
    peak, volume = (found.front[each["name"]] for each in found.summary["objectives"])
    greatest = 2 * flow_per_metre()
    assert (peak - volume / DAY).mean() < 0.02 * greatest
    assert peak.min() < 0.1 * greatest < 0.9 * greatest < peak.max()
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "out" / "front.csv"), found.front)
    policies = tomllib.loads((tmp_path / "out" / "front.toml").read_text())["policies"]
    assert [p["parameters"]["morning"] for p in policies.values()] == list(found.front["morning"])
    assert "The front" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_the_seed_decides_the_answer_and_the_workers_do_not(tmp_path):
    one, three, other = (
        perai.optimize(sluice(tmp_path, budget=18, seed=seed), workers=workers)
        for seed, workers in [(4, 1), (4, 3), (5, 1)]
    )
    assert one.summary == three.summary
    assert one.evaluations.equals(three.evaluations)
    assert not one.evaluations.equals(other.evaluations)
    assert one.evaluations.iloc[0, 2:4].tolist() == [0.2, 60]


def test_a_pasted_policy_gives_the_reported_figures_even_with_an_inherited_file(tmp_path):
    text = SLUICE.replace(
        'schedule = [["0 h", "morning"], ["12 h", "30%"]]',
        'schedule = "plan.csv"\nrules = [{ when = "elapsed < 6 h", opening = "morning" }]',
    ).replace('"schedule[1].opening" = ["0 cm", "2 m"]', "")
    write_case(tmp_path / "base", text, plan="time_h,opening_m\n0,0.1\n12,0.5\n")
    folder = write_case(tmp_path / "mine", 'extends = "../base"\n')
    found = perai.optimize(folder, tmp_path / "out", report=False)
    with (folder / "case.toml").open("a") as stream:
        stream.write((tmp_path / "out" / "policy.toml").read_text())
    case = perai.load_case(folder)
    assert case["policies.optimized"] == found.values["policies.optimized"]
    indicators = perai.run(case.with_values(found.values)).summary["indicators"]
    reported = found.summary["searched"]["policies"]["optimized"]["by_scenario"]
    assert {name: [indicators[name]] for name in reported} == {
        name: pytest.approx(values, rel=1e-6) for name, values in reported.items()
    }
    assert perai.optimize(case).summary["policy"]["name"] == "optimized_2"


def test_a_failed_run_is_never_good(tmp_path, monkeypatch):
    def failing_when_wide(batch, members, *more):
        return [
            Outcome(failure="=too wide")
            if m.get("policies.plan.parameters.morning", 0) > 1
            else run
            for m, run in zip(members, run_all(batch, members, *more), strict=True)
        ]

    run_all = study.run_all
    monkeypatch.setattr(study, "run_all", failing_when_wide)
    case = sluice(tmp_path, variables=MORNING_ONLY, constraints=[], budget=30)
    summary = perai.optimize(case, tmp_path / "out", report=False).summary
    assert 0.8 < summary["variables"]["morning"]["chosen"] <= 1
    assert any("candidates failed" in each for each in summary["warnings"])
    table = pd.read_csv(tmp_path / "out" / "evaluations.csv").query("morning > 1")
    assert set(table["failure"]) == {"failed: =too wide"}
    assert not table["feasible"].any()


def test_it_admits_a_bound_and_a_better_existing_policy(tmp_path):
    variables = {"morning": {"min": 0.3, "max": 0.5, "step": 0.1}}
    summary = perai.optimize(sluice(tmp_path, variables=variables)).summary
    assert summary["variables"]["morning"]["chosen"] == 0.5
    assert not summary["beats_existing"]
    assert re.search('does not beat .* "half"', summary["verdict"][0])
    assert "not been checked" in summary["verdict"][-1]
    assert "upper bound" in summary["warnings"][0]
    assert "the search started from 0.3" in summary["warnings"][1]


def test_it_admits_a_constraint_that_breaks_in_an_unseen_scenario(tmp_path):
    summary = perai.optimize(sluice(tmp_path, unseen={"nodes.high.level": [6.0]})).summary
    assert summary["found"]
    assert not summary["beats_existing"]
    assert "does not keep the constraints" in summary["verdict"][-1]


def test_goals_take_the_mean_or_the_worst_and_may_follow_the_current_policy(tmp_path):
    limits = ["gate.peak_flow_m3s <= current + 5", "mean(gate.peak_flow_m3s) >= 1"]
    scenarios = {"nodes": {"high": {"level": "3..3.5 step 0.5"}}}
    case = sluice(tmp_path, over="worst", constraints=limits, scenarios=scenarios, budget=24)
    half = perai.optimize(case).summary["searched"]["policies"]["half"]
    low, high = flow_per_metre(3), flow_per_metre(3.5)
    expected = {
        "min(gate.forward_volume_m3)": low * DAY,
        "max(gate.peak_flow_m3s - current)": (1 - 0.6) * high,
        "mean(gate.peak_flow_m3s)": (low + high) / 2,
    }
    assert half["figures"] == pytest.approx(expected, rel=0.002)
    assert not half["feasible"]


@pytest.mark.parametrize(
    ("times", "bounds", "step"),
    [
        (["0 h", "start", "360 min", "9 h", "20 h"], ["0 h", "24 h"], "4 h"),
        (["01:00", "03:00", "06:00", "09:00", "20:00"], ["00:00", "23:00"], "30 min"),
    ],
)
def test_a_timetable_stays_in_order(tmp_path, times, bounds, step):
    names = ["start" if each == "start" else f"schedule[{n}].time" for n, each in enumerate(times)]
    variables = {name: {"min": bounds[0], "max": bounds[1], "step": step} for name in names[1:4]}
    policy = {"parameters": {"start": "3 h"}, "schedule": [[each, 1] for each in times]}
    plan = plan_search(sluice(tmp_path, {"policies.plan": policy}, variables=variables))
    space, hours = plan.space, plan.variables[0].seconds / 3600
    assert np.array(space.start) * hours == pytest.approx([3, 6, 9])
    for draw in np.random.default_rng(1).uniform(space.low, space.high, (100, 3)):
        point = space.settle(draw)
        assert int(times[0][:2]) < point[0] * hours < point[1] * hours < point[2] * hours < 20
        assert all(value % plan.variables[0].step == 0 for value in point)
    assert perai.check(plan.case.with_values(plan.changes(point))) == []


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("maximize", "gate.forward_volum_m3", 'Did you mean "gate.forward_volume_m3"?'),
        ("maximize", [], "there is no objective"),
        ("constraints", ["gate.peak_flow <= 3"], 'Did you mean "gate.peak_flow_m3s"?'),
        ("constraints", ["gate.peak_flow_m3s < 3"], "is not a constraint"),
        ("variables", {"mornin": [0, 1]}, 'Did you mean "morning"?'),
        ("variables", {"morning": [1, 0]}, "lower bound first"),
        ("variables", {"morning": 1}, "these are not bounds"),
        ("variables", {"morning": [0, 3]}, "cannot open to 3"),
        ("variables", {"morning": ["1 h", "2 h"]}, "as bare numbers"),
        ("variables", {"morning": {"min": 0, "max": 1, "step": 0}}, "does not fit"),
        ("variables", {"schedule[0].opening": [0, 1]}, 'set by the parameter "morning"'),
        ("variables", {"schedule[1].time": ["-2 h", "-1 h"]}, "stay in order"),
        ("variables", {"schedule[1].time": [1, 2]}, 'in "h"'),
        ("scenarios", {"nodes.high.levle": [3, 4]}, 'Did you mean "level"?'),
        ("scenarios", {"structures.gate.policy": ["half"]}, "for the search to set"),
        ("scenarios", {"nodes.high.level": "3..5 step 0.001"}, "at most 1,000"),
        ("unseen", {"nodes.high.level": [3.0]}, "the search sees all of these"),
        ("policy", "plam", 'Did you mean "plan"?'),
        ("against", ["halve"], 'Did you mean "half"?'),
        ("budget", 5, "Give at least 12"),
    ],
)
def test_faults_are_named_before_the_search(tmp_path, monkeypatch, key, value, message):
    monkeypatch.delattr(study, "search")
    with pytest.raises(perai.InputError, match=re.escape(message)) as caught:
        perai.optimize(sluice(tmp_path, **{key: value}), tmp_path / "out")
    assert caught.value.faults[0].key.startswith("optimize")
    assert not (tmp_path / "out").exists()


def test_at_perai_it_beats_every_shipped_policy_in_unseen_floods():
    """The shipped search, cut down to two scenarios and 60 candidates.

    So few scenarios call for a margin on the constraints; the answer must keep the shipped ones.
    """
    smaller = {
        "optimize.scenarios.storm.start": ["30 h"],
        "optimize.unseen.storm.start": ["27 h"],
        "optimize.constraints[2]": "barrage.backward_volume_m3 <= 10000",
        "optimize.constraints[3]": "mean(barrage.travel_m) <= current - 3",
        "optimize.budget": 120,
    }
    case = perai.load_case(CASES / "perai-optimize")
    policies = perai.optimize(case.with_values(smaller)).summary["unseen"]["policies"]
    found = policies.pop("optimized")["figures"]
    for limit in map(Goal.constraint, case["optimize.constraints"]):
        assert limit.excess(found[limit.name]) == 0, limit
    hours = "mean(town.hours_outside_band)"
    assert set(policies) == {"tidal", "cautious", "drawdown", "timetable"}
    assert found[hours] < 0.9 * min(each["figures"][hours] for each in policies.values())
