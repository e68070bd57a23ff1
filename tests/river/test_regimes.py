import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import perai
from tests.support import (
    CASES,
    CHANNEL,
    balance_error,
    by_hour,
    faults_of,
    run_text,
    trapezoids,
    write_case,
)
from tests.verification.random_networks import check_network

STEEP_NORMAL_DEPTH = brentq(
    lambda h: (10 * h) ** (5 / 3) / (10 + 2 * h) ** (2 / 3) * 0.05**0.5 / 0.03 - 50, 0.1, 5
)


@pytest.mark.parametrize("seed", range(40))
def test_random_network(seed):
    assert check_network(seed).summary["complete"]


def test_a_dry_channel_wets_to_the_steady_state():
    wetted = run_text(CHANNEL, {"initial.dry": True})
    assert (wetted.dataset["level"][0] == wetted.dataset["bed"]).all()
    assert wetted.dataset["level"][-1].values == pytest.approx(
        run_text(CHANNEL).dataset["level"][-1].values, abs=1e-3
    )


@pytest.mark.parametrize(
    ("fall", "depth"), [(5, (25 / 9.80665) ** (1 / 3)), (250, STEEP_NORMAL_DEPTH)]
)
def test_an_outfall_is_critical_on_a_mild_slope_and_uniform_on_a_steep_one(fall, depth):
    values = {
        "nodes.mouth.outfall": True,
        "reaches.river.sections": trapezoids((0, fall, 10), (5000, 0, 10)),
    }
    assert run_text(CHANNEL, values).series["mouth.level_m"].to_numpy() == pytest.approx(
        depth, rel=0.02
    )


def test_a_bank_spills_by_the_weir_law_and_drains_back():
    values = {
        "time.duration": "48 h",
        "nodes.head.inflow": 0,
        "nodes.mouth.level": [["0 h", 7], ["2 h", 8.05], ["24 h", 8.05], ["30 h", 7], ["48 h", 7]],
        "nodes.polder": {"bed": 6, "area": "5 ha"},
        "structures.dike": {
            "type": "bank",
            "reach": "river",
            "to": "polder",
            "crest": [[4700, 8], [5000, 8]],
        },
    }
    results = run_text(CHANNEL, values)
    series, indicators = by_hour(results), results.summary["indicators"]
    assert series["dike.flow_m3s"][5] == pytest.approx(1.7 * 300 * 0.05**1.5, rel=0.1)
    assert series["polder.level_m"][[0, 24, 48]].tolist() == pytest.approx([6, 8.05, 8], abs=2e-3)
    assert indicators["dike.forward_volume_m3"] - indicators[
        "dike.backward_volume_m3"
    ] == pytest.approx(1e5, rel=1e-3)
    assert indicators["dike.backward_volume_m3"] >= 2400
    assert balance_error(results) < 1e-8


def test_explicit_scheme_refuses_a_long_step_and_gives_the_bound():
    values = {
        "time.scheme": "explicit",
        "time.step": "60 s",
        "initial.level": 10,
        "nodes.mouth.level": 10,
    }
    (fault,) = faults_of(CHANNEL, values)
    assert "time.step: 60 s is above" in fault
    assert f"= {250 / (9.80665 * 10) ** 0.5:.3g} s" in fault


def test_explicit_scheme_works_gates():
    case = perai.load_case(CASES / "starter")
    usual, explicit = perai.run(case), perai.run(case.with_values({"time.scheme": "explicit"}))
    peaks = [each.summary["indicators"]["village.peak_level_m"] for each in (usual, explicit)]
    assert peaks[1] == pytest.approx(peaks[0], abs=0.02)
    assert balance_error(explicit) < 1e-8


def test_diagnostics_find_the_steep_part():
    sections = trapezoids((0, 30, 10), (2000, 29, 10), (2500, 1, 10), (5000, 0, 10))
    results = run_text(CHANNEL, {"reaches.river.sections": sections, "reaches.river.cell_size": 50})
    found = results.summary["diagnostics"]
    assert found["froude"]["river"]["max"] > 1.5
    assert 2000 <= found["froude"]["river"]["chainage_m"] <= 2500
    assert 2000 <= found["step_cuts"][0]["chainage_m"] <= 2500


def test_a_failure_says_where_and_when_and_keeps_what_there_is(cli, tmp_path):
    case = write_case(tmp_path, CHANNEL)
    assert cli("run", case, "--no-report")[0] == 0
    earlier = (case / "results" / "series.csv").read_bytes()
    pipe = (
        "[" + ",".join(f'{{chainage={x},bed=0,shape="circle",diameter=9}}' for x in (0, 5000)) + "]"
    )
    settings = [f"reaches.river.sections={pipe}", "nodes.mouth={}", "initial.dry=true"]
    status, _, errors = cli("run", case, *(f"--set={each}" for each in settings))
    assert status == 1
    assert "1000 m deep at reach river, chainage" in errors and "h into the run" in errors
    kept = case / "results" / "incomplete"
    assert json.loads((kept / "summary.json").read_text())["complete"] is False
    assert "incomplete" in (kept / "report.html").read_text(encoding="utf-8")
    series = pd.read_csv(kept / "series.csv", index_col=0)
    assert 10 < len(series) < 37 and np.isfinite(series).all(axis=None)
    assert (case / "results" / "series.csv").read_bytes() == earlier
    assert cli("run", case, "--no-report")[0] == 0
    assert not kept.exists()
