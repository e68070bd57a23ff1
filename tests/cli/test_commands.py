import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from perai.case.shipped import is_runnable, shipped_cases
from tests.support import CASES


@pytest.mark.parametrize("name", [n for n, path in shipped_cases().items() if is_runnable(path)])
def test_every_shipped_case_copies_checks_and_runs(cli, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    assert name in cli("init")[1]
    assert cli("init", name)[0] == cli("check", name)[0] == 0
    status, output, _ = cli("run", name, *["--set", "time.duration=30 days"] * ("century" in name))
    assert status == 0
    assert output.splitlines()[-1] == f"Report: {name}/results/report.html"
    summary = json.loads((tmp_path / name / "results" / "summary.json").read_text())
    assert summary["balance"]["relative_error"] < 1e-8
    assert summary["case"]["sources"]["illustrative"]
    assert cli("init", name)[0] == 2


def test_outputs_are_as_promised(cli, tmp_path):
    settings = ["--set", "time.duration=12 h", "--set", "storm.depth=50"]
    assert cli("run", CASES / "starter", "--out", tmp_path, "--no-report", *settings)[0] == 0
    series = pd.read_csv(tmp_path / "series.csv")
    assert series.columns.tolist() == [
        *("time", "elapsed_h", "pool.level_m", "sea.level_m", "head.level_m", "village.level_m"),
        *("village.flow_m3s", "gate.flow_m3s", "gate.opening_m", "farms.flow_m3s"),
    ]
    assert len(series) == 73
    with xr.open_dataset(tmp_path / "results.nc") as dataset:
        assert (dataset["time"].values == pd.to_datetime(series["time"]).to_numpy()).all()
        assert dataset["rain"][-1] == pytest.approx(50)
        assert dataset["level"][:, 0].values == pytest.approx(series["head.level_m"].to_numpy())
        for variable in dataset.data_vars.values():
            assert variable.attrs["units"]
            assert np.isfinite(variable).all()
    assert not (tmp_path / "report.html").exists()


@pytest.mark.parametrize("command", ["check", "run"])
def test_bad_input_exits_with_2(cli, command):
    status, output, errors = cli(
        command, CASES / "starter", "--set", "storm.dept=1", "--set", "title=3"
    )
    assert (status, output) == (2, "")
    assert 'storm.dept: there is no such key. Did you mean "depth"?' in errors
    assert "title: 3 does not fit here" in errors


def test_check_draws_every_part(cli):
    output = cli("check", CASES / "perai-barrage")[1]
    for name in ("sea", "barrage", "kereh_river", "catchment jarak", "station town"):
        assert name in output


def test_help_imports_nothing_heavy():
    script = "import sys, perai.cli; print({'numpy', 'pandas', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
