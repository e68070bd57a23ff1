"""An [optimize] table and its results, as each released format stored them."""

import json
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import perai

FOLDER = Path(__file__).parent / "optimization-1"
SUMMARY = json.loads((FOLDER / "summary.json").read_text(encoding="utf-8"))


def test_a_stored_search_still_gives_its_keys_and_columns():
    now = perai.optimize(FOLDER)
    assert now.summary.keys() >= SUMMARY.keys() - {"files"}
    assert now.summary["unseen"]["scenarios"] == SUMMARY["unseen"]["scenarios"]
    assert set(now.evaluations) >= set(pd.read_csv(FOLDER / "evaluations.csv"))
    assert set(now.front) >= set(pd.read_csv(FOLDER / "front.csv"))


def test_a_stored_policy_gives_its_stored_figures():
    pasted = tomllib.loads((FOLDER / "policy.toml").read_text(encoding="utf-8"))["policies"]
    values = {"policies": pasted, "structures.gate.policy": "optimized"}
    case = perai.load_case(FOLDER).with_values(values | SUMMARY["unseen"]["scenarios"][0])
    (then,) = SUMMARY["unseen"]["policies"]["optimized"]["by_scenario"]["shore.peak_level_m"]
    now = perai.run(case).summary["indicators"]["shore.peak_level_m"]
    assert now == pytest.approx(then, abs=0.02)
