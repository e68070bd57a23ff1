import re
from datetime import datetime

import numpy as np
import pytest

import perai
from perai.study.compare_axes import random_tide_axis
from perai.study.compare_plan import plan_comparison
from perai.study.compare_values import cells_of, parse_values
from tests.study.ponds import INFLOW, POLICY, POND
from tests.support import CASES, write_case


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("10, 40,1e2", [10, 40, 100.0]),
        ("a.csv,../b.csv,bob's.csv,none", ["a.csv", "../b.csv", "bob's.csv", None]),
        ('"a,b",\'c,d\',"e\\",f"', ["a,b", "c,d", 'e",f']),
        ('[1, 2],{ a = "],", b = [3] },[]', [[1, 2], {"a": "],", "b": [3]}, []]),
        ("2,5,10..35 step 10", [2, 5, 10, 20, 30]),
        ("0.1..0.3 step 0.1", [0.1, 0.2, 0.3]),
        ("3..1 step -1", [3, 2, 1]),
        ("-6 h..6 h step 6 h", ["-6 h", "0 h", "6 h"]),
        ("1..2 h step 20 min", ["60 min", "80 min", "100 min", "120 min"]),
        ("50%..100% step 25%", ["50%", "75%", "100%"]),
        ("1 m3/s .. 2 m3/s step 1 m3/s", ["1 m3/s", "2 m3/s"]),
    ],
)
def test_values_and_ranges(text, values):
    parsed = parse_values(text)
    assert parsed == values
    assert list(map(type, parsed)) == list(map(type, values))


def test_no_cell_is_a_formula():
    cells = cells_of(["=1+1", " @x", "-6 h", "-2+cmd|' /C x'!A0", -1, True, {"a": [1]}])
    assert cells == ["'=1+1", "'@x", "-6 h", "'-2+cmd|' /C x'!A0", "-1", "true", "{a = [1]}"]


def plan(folder, text="", vary=None):
    return plan_comparison(perai.load_case(write_case(folder, POND + text)), vary or {})


STORM = """
[catchments.farm]
area = "1 km2"
outlet = "pond"
runoff = { method = "kinematic", roughness = 0.7, slope = 0.004, length = 500 }
[storm]
depth = 10
pattern = "uniform"
duration = "1 h"
"""
TIDES = "[compare]\nrandom_tide = 3\n"


@pytest.mark.parametrize(
    ("text", "vary", "message"),
    [
        ("", {}, "nothing varies"),
        ("", {"nodes.pond.inflo": "1,2,3", POLICY: "shut,open"}, 'Did you mean "inflow"'),
        ("", {INFLOW: "1,2", POLICY: "shut,opne"}, 'Did you mean "open"'),
        ("", {INFLOW: "1,gone.csv"}, "no such file"),
        ("", {"structures.gate.width": "500..0 step -1"}, "above 0"),
        ("", {INFLOW: "1,,2"}, "empty"),
        ("", {INFLOW: []}, "empty"),
        ("", {INFLOW: 3}, "give a list"),
        ("", {INFLOW: "1,1.0"}, "more than once"),
        ("", {INFLOW: "[1,2"}, "no partner"),
        ("", {INFLOW: "1..5"}, "not a range"),
        ("", {INFLOW: "1..5 step 0"}, "never gets"),
        ("", {INFLOW: "1 h..5 h step 1"}, "needs a unit"),
        ("", {INFLOW: "1 m..5 m step 1 h"}, "measures a length"),
        ("", {INFLOW: "0..1e12 step 1"}, "at most 100,000"),
        ("", {INFLOW: range(2000), "structures.gate.width": range(1, 2001)}, "4,000,000 members"),
        ("", {"compare.seed": "1,2"}, "cannot vary"),
        ("", {POLICY: "open,shut", "structures.gate.opening": "1,2"}, "no effect"),
        ("[compare]\nsed = 1", {}, 'Did you mean "seed"'),
        ('[compare]\npolicy_axis = "rule"', {INFLOW: "1,2"}, 'no axis "rule"'),
        ("[compare.variants.status]\na = {}", {}, "name is taken"),
        ("[compare.variants.wet]\na = {}", {"wet": "b"}, 'no variant "b"'),
        ("[compare.variants.wet]\na = {}\nb.nodes.pond.bed = true", {}, "With wet = b"),
        ("[compare.variants.wet]\na.nodes.pond.inflow = 2", {INFLOW: "1,2"}, "both set this"),
        (TIDES, {"nodes.sea.level": [0]}, "no boundary level depends on the date"),
        (TIDES + STORM + 'timing = { tide = "sea" }', {"time.duration": ["2 d"]}, "ties it"),
    ],
)
def test_a_fault_is_reported_once_before_running(tmp_path, text, vary, message):
    with pytest.raises(perai.InputError, match=re.escape(message)) as caught:
        plan(tmp_path, text, vary)
    assert len(caught.value.faults) == 1


def test_dated_rain_cannot_meet_random_tides(tmp_path):
    with pytest.raises(perai.InputError, match="the rain has dates"):
        plan(tmp_path, TIDES + STORM + "start = 2000-01-01T02:00:00")


def test_variants_set_several_keys_and_can_be_the_policy_axis(tmp_path):
    text = """
[compare.vary]
nodes.sea.tide.mean = [0, 1]
[compare.variants.scheme]
now = {}
wide = { structures.gate = { width = 5, policy = "open" }, nodes.sea.tide.latitude = 9 }
other = { "nodes.sea.tide" = { constituents = { S2 = [1, 0] } } }
"""
    made = plan(tmp_path, text)
    wide, other = (made.case.with_values(made.grid.changes(member)) for member in (4, 5))
    assert made.policy_axis == "scheme"
    assert (wide["structures.gate.width"], wide["structures.gate.sill"]) == (5, -1.5)
    assert wide["nodes.sea.tide"] == {"mean": 1, "latitude": 9, "constituents": {"M2": [0.5, 0]}}
    assert other["nodes.sea.tide"] == {"mean": 1, "constituents": {"S2": [1, 0]}}
    chosen = plan(tmp_path, text, {"scheme": "wide", "nodes.sea.tide.mean": [3]})
    assert [axis.cells for axis in chosen.grid.axes] == [[3], ["wide"]]


def test_random_tides_are_seeded_with_one_in_each_part_of_the_cycle():
    start = datetime(2024, 1, 1)
    axis = random_tide_axis(start, 50, seed=3)
    # Springs recur when S2, of 30°/h, has gained a turn on M2.
    cycle = 360 / (30 - 28.9841042)
    assert (np.array(axis.cells) // (cycle / 50)).tolist() == list(range(50))
    delays = [(each["time.start"] - start).total_seconds() / 3600 for each in axis.changes]
    assert delays == pytest.approx(axis.cells, abs=1e-4)
    assert axis == random_tide_axis(start, 50, seed=3) != random_tide_axis(start, 50, seed=4)


def test_the_shipped_study_is_sound_when_copied(cli, tmp_path):
    cli("init", "perai-study", tmp_path)
    made = plan_comparison(perai.load_case(tmp_path), {})
    assert len(made.grid) == 144
    assert made.policy_axis == "structures.barrage.policy"
    assert {each.path.name for each in made.files} == {
        path.name for path in (CASES / "perai-barrage").glob("*.csv")
    }
