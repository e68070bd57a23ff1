"""A member of a batch is its own single run, whatever it shares a block with."""

import itertools
import random

import numpy as np
import pytest

import perai
from perai.case.loading import blank_case
from perai.records.reuse import Store, reusable, reusing
from perai.study.batch import Batch
from perai.study.threads import run_all
from tests.support import CASES
from tests.verification.random_networks import random_case


def every(axes):
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def alone(case, changes):
    simulation = perai.Simulation(case.with_values(changes))
    simulation.advance()
    return simulation


STUDIES = {
    "tidal-river": {
        "reaches.river.manning": [0.025, 0.04],
        "nodes.head.inflow.scale": [0.0, 0.5, 3.0],
        "time.duration": ["30 h", "48 h"],
    },
    "perai-barrage": {
        "structures.barrage.policy": ["tidal", "drawdown", "timetable"],
        "storm.return_period": [2, 100],
        "nodes.sea.tide.mean": [0.2, 0.7],
        "time.duration": ["60 h"],
    },
    "recipe-salt-exclusion": {"time.duration": ["20 h", "30 h"], "time.step": ["60 s", "90 s"]},
    "recipe-pump-station": {"time.step": ["20 s", "40 s", "60 s"]},
    "starter": {"time.scheme": ["explicit", "semi-implicit"], "storm.depth": [20, 90, 200]},
}


@pytest.mark.parametrize("name", STUDIES)
def test_members_equal_their_single_runs_to_the_last_bit(name):
    case, members = perai.load_case(CASES / name), every(STUDIES[name])
    singles = [alone(case, changes) for changes in members]
    keep = list(singles[0].series.columns[1:])
    for single, outcome in zip(singles, run_all(Batch(case), members, keep, 1), strict=True):
        assert outcome.indicators == single.indicators
        for column in keep:
            assert np.array_equal(outcome.series[column], single.series[column])


def test_a_rule_that_looks_ahead_reads_its_own_member_s_flood():
    rules = [{"when": "peak_flow_ahead(jarak, 6 h) > 60", "opening": 3}, {"opening": 0.2}]
    changes = {"policies.tidal.rules": rules, "time.duration": "48 h"}
    case = perai.load_case(CASES / "perai-barrage").with_values(changes)
    members = every({"storm.return_period": [2, 20, 200]})
    for changes, outcome in zip(members, run_all(Batch(case), members, (), 1), strict=True):
        assert outcome.indicators == alone(case, changes).indicators


@pytest.mark.parametrize("seed", range(12))
def test_so_do_members_of_random_networks(seed):
    case = blank_case({}).with_values(random_case(seed))
    reach = next(iter(case["reaches"]))
    members = every({f"reaches.{reach}.manning_factor": [0.5, 1, 2, 4]})
    for changes, outcome in zip(members, run_all(Batch(case), members, (), 1), strict=True):
        assert outcome.indicators == alone(case, changes).indicators


def test_neighbours_and_workers_change_nothing():
    case = perai.load_case(CASES / "starter")
    members = every({"storm.depth": range(20, 220, 10), "structures.gate.bays": [1, 3]})
    expected = [outcome.indicators for outcome in run_all(Batch(case), members, (), 1)]
    order = random.Random(1).sample(range(len(members)), len(members))
    shuffled = run_all(Batch(case), [members[n] for n in order], (), 3)
    assert [outcome.indicators for outcome in shuffled] == [expected[n] for n in order]


def test_a_failed_member_names_its_cause_and_harms_no_other():
    case = perai.load_case(CASES / "tidal-river").with_values({"time.duration": "12 h"})
    drowned = {"nodes.sea": {}, "initial.level": 1, "nodes.head.inflow": 9e6}
    sound = [{"nodes.sea": {}, "initial.level": 1, "nodes.head.inflow": n} for n in range(1, 9)]
    members = [drowned, {"reaches.river.manning": -1}, *sound]
    first, second, *rest = run_all(Batch(case), members, (), 1)
    assert "reach river, chainage" in first.failure
    assert "reaches.river.manning" in second.failure
    assert not first.indicators
    assert [each.indicators for each in rest] == [alone(case, each).indicators for each in sound]


def test_a_long_member_goes_on_from_one_window_of_its_series_to_the_next():
    case = perai.load_case(CASES / "starter").with_values({"time.duration": "25 days"})
    members = every({"storm.start": ["1 h", "9.9 days", "15 days", "21 days"]})
    for changes, outcome in zip(members, run_all(Batch(case), members, (), 1), strict=True):
        assert outcome.indicators == alone(case, changes).indicators


def test_a_shared_warning_reaches_every_member():
    case = perai.load_case(CASES / "starter").with_values({"time.duration": "2 h"})
    outcomes = run_all(Batch(case), every({"structures.gate.bays": [1, 2, 3]}), (), 1)
    assert all(any("falls within the run" in text for text in each.warnings) for each in outcomes)


def test_a_variant_leaves_its_case_unchanged():
    case = perai.load_case(CASES / "perai-barrage")
    before = case.to_dict()
    case.with_values({"policies.tidal.rules.0.opening": 1, "storm.depth": 5, "title": None})
    assert case.to_dict() == before


def test_the_store_forgets_what_it_has_no_room_for():
    built = []

    @reusable
    def table(number):
        built.append(number)
        return np.zeros(750_000)

    with reusing(Store()):
        for number in (1, 2, 1, 3, 1, 2):
            table(number)
    table(1)
    assert built == [1, 2, 3, 2, 1]


def test_hours_outside_a_band():
    ramp = {"level": [["0 h", 0], ["10 h", 10]]}
    band = {"node": "sea", "target_band": [2, 7]}
    case = {"time": {"duration": "10 h"}, "nodes": {"sea": ramp}, "stations": {"s": band}}
    assert alone(blank_case(case), {}).indicators["s.hours_outside_band"] == pytest.approx(5)
