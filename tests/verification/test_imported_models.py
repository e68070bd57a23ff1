"""Other people's HEC-RAS and SWMM models, beside those programs' own results."""

import numpy as np
import pandas as pd
import pytest

import perai
from tests.benchmarks.swmm_examples import peaks
from tests.support import OUTSIDE, balance_error, needs_outside

pytestmark = needs_outside
RAS = OUTSIDE / "hec-ras"


def run(file, folder):
    return perai.run(perai.import_model(RAS / file, folder).case)


def columns(results):
    labels = results.summary["case"]["labels"]
    return {labels[name]: f"{name}.level_m" for name in results.summary["case"]["stations"]}


def test_tidal_channel(tmp_path):
    results = run("tidal-channel/IdealBackwater.prj", tmp_path)
    theirs = pd.read_csv(RAS / "tidal-channel/gauges.csv", skiprows=[1, 2]).iloc[60:, 2:]
    ours = results.series[[columns(results)[name.split()[-1]] for name in theirs]].iloc[60:]
    assert np.sqrt(np.mean((ours.to_numpy() - theirs.to_numpy()) ** 2)) < 0.02


def test_white_river(tmp_path):
    errors = []
    for plan in "12":
        results = run(f"white-river/14320639.p0{plan}", tmp_path / plan)
        theirs = pd.read_csv(RAS / f"white-river/hecras_steady_f0{plan}.csv", dtype=str)
        for row in theirs.itertuples():
            ours = results.profiles.loc[row.profile, columns(results)[row.rs]]
            errors.append(ours - 0.3048 * float(row.wse_ft))
    assert len(errors) == 71 * 5
    assert np.median(np.abs(errors)) < 0.1


@pytest.mark.parametrize("file", ["muncie/Muncie.g05", "mississippi/MissFldwy.prj"])
def test_large_models_run_with_a_closed_balance(tmp_path, file):
    results = run(file, tmp_path)
    assert results.summary["complete"] and balance_error(results) < 1e-9
    assert max(v for k, v in results.summary["indicators"].items() if "peak_flow" in k) > 10


@pytest.mark.parametrize("name", ["extran2", "extran3", "extran4"])
def test_swmm_comes_to_our_answer_as_it_is_refined(name):
    table = peaks(OUTSIDE / "swmm" / f"{name}.inp", is_refined=True)
    gaps = abs(table["perai"] / table["fine"] - 1)
    assert gaps.median() < 0.02


@pytest.mark.parametrize("name", ["user5_F01", "gate_control_2"])
def test_other_swmm_models_run(tmp_path, name):
    case = perai.import_model(OUTSIDE / "swmm" / f"{name}.inp", tmp_path).case
    assert balance_error(perai.run(case.with_values({"time.duration": "1 h"}))) < 1e-9
