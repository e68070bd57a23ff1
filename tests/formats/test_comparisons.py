"""A [compare] table, its results and its journal, as each released format stored them."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import perai
from perai.study.compare_journal import Journal

FOLDER = Path(__file__).parent / "comparison-1"
SUMMARY = json.loads((FOLDER / "summary.json").read_text(encoding="utf-8"))
TABLE = pd.read_csv(FOLDER / "comparison.csv")


def test_a_stored_study_gives_its_stored_results():
    now = perai.compare(FOLDER)
    assert now.summary["axes"] == SUMMARY["axes"]
    assert now.summary.keys() >= SUMMARY.keys() - {"files"}
    assert set(now.table) >= set(TABLE)
    assert set(now.hydrographs) >= set(pd.read_csv(FOLDER / "hydrographs.csv"))
    levels = now.table["bank.peak_level_m"].to_numpy()
    assert levels == pytest.approx(TABLE["bank.peak_level_m"].to_numpy(), abs=0.02)


def test_a_stored_journal_opens(tmp_path):
    journal = Journal(tmp_path, SUMMARY["inputs_hash"])
    shutil.copy(FOLDER / "journal.jsonl", journal.path)
    levels = {member: each.indicators["bank.peak_level_m"] for member, each in journal.saved()}
    assert levels == pytest.approx(TABLE["bank.peak_level_m"][:3].to_dict())
