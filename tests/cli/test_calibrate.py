import json
import shutil
import tomllib

import pandas as pd
import pytest

import perai
from tests.support import CHANNEL, write_case

TABLES = """
[calibrate.parameters]
n = { key = "reaches.river.manning", bounds = [0.01, 0.1] }
inflow = { key = "nodes.head.inflow.scale", bounds = [0.5, 2], label = "<b>$x$</b>" }

[calibrate.observations]
middle = { series = "middle.level_m", file = "gauge.csv", column = "level_m" }
flow = { series = "middle.flow_m3s", file = "gauge.csv", column = "flow_m3s" }
"""


@pytest.fixture
def case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_case(
        tmp_path / "case",
        CHANNEL.replace("inflow = 50", 'inflow = "inflow.csv"') + TABLES,
        inflow="time_h,flow_m3s\n0,40\n6,40",
        other="time_h,flow_m3s\n0,60\n6,60",
        gauge="time_h,level_m,flow_m3s\n1,4.31,49\n2,4.29,51\n3,,50\n4,4.30,50",
    )


def assert_runs_as_fitted(folder):
    fit = pd.read_csv(folder / "fit.csv", parse_dates=["time"]).query("gauge == 'middle'")
    levels = perai.run(folder / "calibrated.toml").series["middle.level_m"]
    assert levels[fit["time"]].to_numpy() == pytest.approx(fit["after"].to_numpy(), abs=1e-3)
    assert fit["after"].to_numpy() == pytest.approx(4.3, abs=0.005)


def test_the_fitted_case_extends_the_original_and_moves_with_it(cli, case, tmp_path):
    status, output, _ = cli("calibrate", "case")
    assert status == 0
    assert output.splitlines()[-1] == "Report: case/calibrated/report.html"
    folder = shutil.move(case, tmp_path / "moved") / "calibrated"
    written = tomllib.loads((folder / "calibrated.toml").read_text())
    assert written.keys() == {"format", "extends", "nodes", "reaches"}
    assert written["reaches"]["river"].keys() == {"manning"}
    assert_runs_as_fitted(folder)
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;$x$" in page
    assert page.count('role="img"') == 4
    status, _, errors = cli("calibrate", folder / "calibrated.toml", "--out", folder)
    assert (status, "would replace the case it starts from" in errors) == (2, True)


@pytest.mark.parametrize("setting", ["nodes.head.inflow=other.csv", "stations.top=none"])
def test_settings_are_kept_in_the_fitted_case(cli, case, tmp_path, setting):
    folder = tmp_path / "far" / "away"
    options = ["--out", folder, "--set", setting, "--json", "--no-report", "--workers", 1]
    status, output, _ = cli("calibrate", "case", *options)
    assert (status, json.loads(output)["format"]) == (0, 1)
    assert not (folder / "report.html").exists()
    assert_runs_as_fitted(folder)
    assert ("top" in perai.load_case(folder / "calibrated.toml")["stations"]) == ("csv" in setting)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("=none", "there is nothing to fit"),
        (".parameters.n.key=reaches.river.maning", 'Did you mean "manning"?'),
        (".parameters.n.key=reaches.rivr.manning", 'id you mean "river"'),
        (".parameters.n.key=time.duration", "cannot be fitted"),
        (".parameters.n.key=reaches.river.from", "Give text in quotes"),
        (".parameters.n.key=nodes.head.inflow.scale", "already fitted by n"),
        (".parameters.n.bounds=[0.1,0.01]", "Put them in order"),
        (".parameters.n.bounds=[-1,1]", "with its bound of -1, reaches.river.manning"),
        (".parameters.n.bounds=[0,nan]", "not a usable number"),
        ('.parameters.n.bounds=[0,"1 m"]', "only one of the bounds has a unit"),
        (".parameters.n.start=0.5", "start is outside the bounds"),
        (".observations.middle.series=midle.level_m", 'Did you mean "middle.level_m"?'),
        (".observations.middle.file=absent.csv", "absent.csv"),
        (".observations.middle.column=flow_m3s", "a length is needed"),
        (".observations.middle.error=0", "Give one above 0"),
        (".observations.middle.delay=9 h", "its rows go from 10 to 13 h"),
        ('.observations.a b={series="top.level_m",file="gauge.csv"}', "a name is letters"),
        (".warm_up=6 h", "not before the run's end"),
        (".warm_up=4 h", "more readings to fit (2) than parameters (2)"),
        (".validate_from=7 h", "between 0 and 6 h"),
    ],
)
def test_bad_input_is_named(cli, case, setting, message):
    status, output, errors = cli("calibrate", "case", "--set", f"calibrate{setting}")
    assert (status, output) == (2, "")
    assert message in errors
    assert not (case / "calibrated").exists()
