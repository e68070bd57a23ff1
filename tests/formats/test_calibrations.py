"""A [calibrate] table and what it gave, as each released format stored them."""

import json
from pathlib import Path

import pandas as pd
import pytest

import perai

FOLDER = Path(__file__).parent / "calibration-1"


def keys_of(table, above=()):
    inner = (keys_of(each, (*above, key)) for key, each in table.items() if isinstance(each, dict))
    return {(*above, key) for key in table}.union(*inner)


def test_a_stored_table_gives_its_stored_results():
    now = perai.calibrate(FOLDER)
    then = json.loads((FOLDER / "calibrated" / "summary.json").read_text(encoding="utf-8"))
    del then["files"]
    assert keys_of(now.summary) >= keys_of(then)
    fitted = now.summary["parameters"]["gate"]["value"]
    assert fitted == pytest.approx(then["parameters"]["gate"]["value"], rel=0.005)
    assert set(now.series) >= set(pd.read_csv(FOLDER / "calibrated" / "fit.csv"))


def test_a_stored_fitted_case_runs():
    flows = perai.run(FOLDER / "calibrated" / "calibrated.toml").series["gate.flow_m3s"]
    stored = pd.read_csv(FOLDER / "calibrated" / "fit.csv")["after"]
    assert flows.iloc[-1] == pytest.approx(stored.iloc[-1], rel=0.005)
