"""A case, its results and its restart file, as each released format stored them."""

from pathlib import Path

import pytest

import perai

FOLDER = Path(__file__).parent


def test_stored_results_open_whole():
    results = perai.open_results(FOLDER / "results-1")
    peak = results.summary["indicators"]["town.peak_level_m"]
    assert 0.5 < results.series["town.level_m"].max() <= peak
    assert results.dataset["level"].shape == (7, 8)
    assert results.operations["structure"].unique().tolist() == ["gate"]


def test_a_stored_case_gives_its_stored_results():
    now, then = perai.run(FOLDER / "case-1"), perai.open_results(FOLDER / "results-1")
    assert set(now.series) >= set(then.series)
    assert now.summary["indicators"].keys() >= then.summary["indicators"].keys()
    levels = then.series.filter(like="level_m")
    assert now.series[levels.columns].to_numpy() == pytest.approx(levels.to_numpy(), abs=0.02)


def test_a_stored_restart_file_carries_on():
    case = perai.load_case(FOLDER / "case-1").with_values({"time.duration": "12 h"})
    whole = perai.run(case).series["town.level_m"]
    rest = perai.run(case.with_values({"initial.restart": FOLDER / "results-1" / "restart.npz"}))
    assert not [each for each in rest.summary["warnings"] if "restart" in each]
    assert rest.series["town.level_m"].to_numpy() == pytest.approx(whole[6:].to_numpy(), abs=0.02)
