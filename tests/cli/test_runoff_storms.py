import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from perai.records.series import Rain
from perai.runoff.kinematic import Plane
from perai.runoff.losses import QuadraticLoss
from tests.support import OUTSIDE, needs_outside, run_text

BASE = 0.036  # mm/h, which is 0.01 m³/s per km²


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def invent(max_loss=100, scale=1.0):
    """Twelve storms ten days apart, run off a plane, in record.csv."""
    random, hours = np.random.default_rng(1), np.arange(241) * 3600.0
    rains, flows = [], []
    for depth in np.linspace(40, 260, 12):
        rain = np.zeros(240)
        rain[10:22] = depth * random.dirichlet(np.full(12, 3))
        effective = QuadraticLoss(max_loss).effective(Rain(hours, np.append(0, rain.cumsum())))
        flow = Plane(0.3, 0.02, 300).outflow(effective).at((np.arange(2400) + 0.5) * 360)
        rains.append(rain)
        flows.append(BASE + scale * flow.reshape(240, 10).mean(axis=1) * 3.6e6)
    times = pd.date_range("2020-01-01 01:00", periods=12 * 240, freq="h", name="time")
    columns = {"rain_mm": np.concatenate(rains), "flow_mm": np.concatenate(flows)}
    pd.DataFrame(columns, times).round(6).to_csv("record.csv")


@pytest.mark.parametrize("max_loss", [40, 100, 200])
def test_a_known_loss_is_recovered(cli, max_loss):
    invent(max_loss)
    found = json.loads(cli("runoff", "storms", "record.csv", "--json")[1])
    assert len(found["storms"]) == 12
    assert found["quadratic"]["max_loss_mm"] == pytest.approx(max_loss, rel=0.02)
    assert found["base_flow_m3s_per_km2"] == pytest.approx(0.01, rel=0.01)
    assert found["warnings"] == []
    assert not list(Path().glob("*.html"))


def test_the_printed_lines_run_in_a_case(cli):
    invent()
    status, out, _ = cli("runoff", "storms", "record.csv")
    assert status == 0
    assert "Surface flow" in Path("record-storms.html").read_text(encoding="utf-8")
    lines = out.split("For a catchment:")[1].split("Report")[0]
    dry = '[time]\nduration = "2 h"\n[storm]\nrain = "0 mm/h"\n'
    case = f'{dry}[catchments.c]\narea = "100 km2"{lines}'
    assert run_text(case).series["c.flow_m3s"].iloc[0] == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize(
    ("scale", "options", "words"),
    [
        (1, ("--least-depth", 500), "Lower --least-depth"),
        (1, ("--least-depth", "nan"), "give a depth above 0"),
        (1, ("--dry-gap", "12"), "--dry-gap"),
        (1, ("--recession", "0 h"), "above zero"),
        (100, (), "more ran off than fell"),
        (0, (), "barely rises"),
    ],
)
def test_what_cannot_be_fitted_is_refused(cli, scale, options, words):
    invent(scale=scale)
    status, _, errors = cli("runoff", "storms", "record.csv", *options)
    assert status == 2
    assert words in errors


@needs_outside
def test_small_storms_of_a_real_record_come_with_warnings(cli):
    record = OUTSIDE / "records" / "pyungkwang-hourly.csv"
    status, _, errors = cli("runoff", "storms", record, "--least-depth", 10)
    assert status == 0
    assert "extrapolation" in errors
