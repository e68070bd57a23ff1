"""Input that would give a plausible, wrong answer if taken as it stands. All is invented."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import perai
from perai.report.run_data import RunData
from perai.report.timelines import with_movements
from tests.support import CASES, faults_of, write_case

STARTER = (CASES / "starter" / "case.toml").read_text(encoding="utf-8")
MAXIMA = [88, 131, 74, 102, 95, 168, 81, 117, 109, 92, 143, 98, 124]
PONDS = """
time = { duration = "6 h", output_step = "10 min" }
nodes.a = { bed = 0, area = "10 ha", initial_level = 3.05 }
nodes.b = { bed = 0, area = "10 ha", initial_level = 1.5 }
structures.g = { type="gate", from="a", to="b", width=2, sill=0, max_opening=1, policy="p" }
policies.p.rules = [{ when = "during(02:05, 05:00)", opening = 0.3 }, { opening = 0 }]
"""


@pytest.fixture(autouse=True)
def _in_a_starter_case(tmp_path, monkeypatch):
    monkeypatch.chdir(write_case(tmp_path, STARTER))


def daily(changes):
    days = pd.date_range("1990", "2019-12-31", name="date")
    rain = pd.Series(np.random.default_rng(1).gamma(0.4, 18, len(days)).round(1), days)
    for day, value in changes.items():
        rain.loc[day] = value
    rain.rename("rain_mm").to_csv("rain.csv")
    return "rain.csv"


def annual(heading, values=MAXIMA):
    pd.Series(values, pd.RangeIndex(2000, 2000 + len(values), name="year"), name=heading).to_csv(
        "annual.csv"
    )
    return "annual.csv"


def design(cli, file, *more):
    keys = (f"annual_maxima={file}", "return_period=50", "pattern=mononobe", *more)
    status, *streams = cli("check", ".", *(f"--set=storm.{key}" for key in keys))
    return status, " ".join("".join(streams).split())


def test_impossible_rain_is_refused_by_command_and_case(cli):
    file = daily({"1991-05-16": 9999})
    for status, *_, said in (cli("frequency", file, "--json"), design(cli, file)):
        assert status == 2
        assert "rain.csv, line 502: 9999 mm is above the world's" in said
        assert "--missing 9999" in said
    for remedy in ("--missing=9999", "--exclude=1991"):
        assert cli("frequency", file, remedy, "--json")[0] == 0


def test_a_likely_code_its_poor_fit_and_a_moved_limit_are_named(cli):
    file = daily({"1991-05-16": 999.9})
    said = cli("frequency", file, "--return-periods=100", "--json")[2]
    assert "lower limit is shown at the value itself" in said
    for each in (said, design(cli, file, "method=gumbel")[1]):
        assert "line 502: 999.9 mm looks like a code" in each
        assert "fits poorly" in each
    assert "line" not in cli("frequency", daily({"1991-05-16": 99.9}), "--json")[2]


@pytest.mark.parametrize("method", ["gumbel", "iwai"])
def test_a_dry_year_is_named_whether_or_not_the_fit_fails(cli, method):
    file = daily({"1991": 0})
    assert "every value from 1991-01-01" in cli("frequency", file, "--method", method, "--json")[2]
    assert "every value from 1991-01-01" in design(cli, file, f"method={method}")[1]


@pytest.mark.parametrize(("heading", "rows"), [("cumulative_mm", 4), ("rain_mm", 21)])
def test_a_case_asks_whether_rain_is_a_running_total(cli, heading, rows):
    text = f"time_h,{heading}\n" + "".join(f"{n},{n * n / 4}\n" for n in range(rows))
    assert 'kind = "total"' in faults_of(STARTER, {"storm.rain": "cum.csv"}, cum=text)[0]
    Path("cum.csv").write_text(text)
    rain = '--set=storm.rain={file="cum.csv",kind="total"}'
    storm = json.loads(cli("storm", ".", rain, "--json")[1])["storms"]["rain"]
    assert storm["rain_mm"] == (rows - 1) ** 2 / 4


def test_a_tide_with_codes(cli):
    hours = np.arange(840)
    feet = (4 + 3 * np.cos(2 * np.pi * hours / 12.42)).round(2)
    feet[100:105] = 99.99
    times = pd.date_range("2024", periods=840, freq="h", name="time")
    pd.Series(feet, times, name="Level (ft)").to_csv("tide.csv")
    _, output, said = cli("tide", "tide.csv", "--utc-offset=-03:30", "--json")
    assert "line 102: 99.99 (30.477 m), here and on 4 more lines" in said
    assert "explains only" in said
    assert output == cli("tide", "tide.csv", "--utc-offset=-3.5", "--json")[1]
    assert "-14 to 14" in cli("tide", "tide.csv", "--utc-offset=800")[2]


@pytest.mark.parametrize(
    ("heading", "quantity"),
    [("level_m", "level"), ("Peak discharge (cfs)", "flow"), ("Q (m3/s)", "flow")],
)
def test_levels_and_flows_do_not_pass_for_rain(cli, heading, quantity):
    file = annual(heading, [each / 100 - 1 for each in MAXIMA])
    for status, *_, said in (
        cli("frequency", file),
        cli("records", "check", file),
        cli("idf", file),
        design(cli, file),
    ):
        assert status == 2
        assert f"--quantity {quantity}" in said
        assert "negative" not in said


def test_rain_may_have_any_heading_if_the_user_says_so(cli):
    file = annual("Low Level Dam")
    assert cli("frequency", file, "--quantity=rain", "--json")[0] == 0
    assert cli("records", "check", file, "--quantity=rain", "--json")[0] == 0
    assert design(cli, f'{{file="{file}",kind="depth"}}')[0] == 0


def test_levels_below_the_datum_are_not_nil(cli):
    file = annual("level_m", [each / 100 - 1 for each in MAXIMA])
    said = cli("frequency", file, "--quantity=level")[2]
    assert "values below zero" in said
    assert "nil" not in said


def test_intensities_do_not_pass_for_depths(cli):
    depths = pd.DataFrame({f"{h} h": np.array(MAXIMA) * (h / 24) ** 0.3 for h in (1, 3, 24)})
    depths.to_csv("depths.csv", index=False)
    (depths / [1, 3, 24]).to_csv("rates.csv", index=False)
    assert "--kind intensity" in cli("idf", "rates.csv")[2]
    expected = cli("idf", "depths.csv")[1].splitlines()[:5]
    for option in ("--kind=intensity", "--unit=mm/h"):
        assert cli("idf", "rates.csv", option)[1].splitlines()[:5] == expected


def test_the_span_of_annual_maxima_is_stated(cli):
    options = ("--return-period=50", "--duration=1 h", "--pattern=uniform", "--json")
    found = json.loads(cli("storm", "--annual-maxima", annual("rain_mm"), *options)[1])
    assert "depths in 1 h" in found["notes"][0]
    assert not found["warnings"]
    said = design(cli, daily({}), 'pattern=[["6 h", 1]]')[1]
    assert "24 h maxima are made to fall in 6 h" in said


@pytest.mark.parametrize(
    ("when", "until", "is_crossed"),
    [
        ("level(a) > 2", "level(a) < 4", True),
        ("level(a) < level(b) + 0.3", "level(a) - level(b) > 0.1", True),
        ("level(a) > 4", "level(a) < 2", False),
        ("level(a) > 2", "level(a) < 2", False),
        ("level(a) > 2", "level(a) > 4", False),
        ("level(a) > 2 AND level(b) < 2", "level(b) > 4", False),
        ("level(a) > 2", "level(b) < 4", False),
    ],
)
def test_thresholds_the_wrong_way_round(cli, tmp_path, when, until, is_crossed):
    rule = "--set=policies.p.rules.0"
    status, *said = cli(
        "check", write_case(tmp_path, PONDS), f"{rule}.when={when}", f"{rule}.until={until}"
    )
    assert status == 0
    assert ("both true" in "".join(said)) == is_crossed


@pytest.mark.parametrize(
    ("key", "value", "hint"),
    [
        ("reaches.drain.to", "Pool", 'reach end "Pool" meant'),
        ("structures.gate.to", "see", 'Did you mean "sea"?'),
        ("time.duration", 48, '"48 h"'),
        ("structures.gat.bays", 3, 'mean "gate" for "gat"?'),
        ("nodes.pol.initial_level", 1, 'mean "pool"?'),
    ],
)
def test_hints(key, value, hint):
    (fault,) = faults_of(STARTER, {key: value})
    assert hint in fault


def test_a_gate_with_no_motor_is_drawn_jumping(tmp_path):
    results = perai.run(write_case(tmp_path, PONDS), tmp_path / "out", report=False)
    with RunData.open_dataset(results) as dataset:
        run = RunData(results, dataset)
        trace = with_movements(run, "g", run.traces(["g.opening_m"])["g.opening_m"])
    hours, changes = trace.times * run.unit.hours, np.flatnonzero(np.diff(trace.high))
    assert hours[changes] == pytest.approx([2 + 5 / 60, 5])
    assert (hours[changes + 1] == hours[changes]).all()
