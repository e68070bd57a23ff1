import numpy as np
import pandas as pd
import pytest

import perai
from tests.support import CASES, OUTSIDE, balance_error, needs_outside


def zigzag(values):
    """The largest swing in any run of five changes that alternate in sign."""
    changes = np.lib.stride_tricks.sliding_window_view(np.diff(values, axis=0), 5, axis=0)
    alternates = (changes[..., 1:] * changes[..., :-1] < 0).all(axis=-1)
    return np.abs(changes).min(axis=-1)[alternates].max(initial=0)


def test_tidal_river_follows_its_reference():
    results = perai.run(CASES / "tidal-river")
    reference = pd.read_csv(CASES / "tidal-river" / "reference.csv", comment="#")
    ours = results.series.query("elapsed_h >= 24")
    for point in ("head", "km7", "km14", "km21"):
        column = f"{point}.level_m"
        assert ours[column].to_numpy() == pytest.approx(reference[column].to_numpy(), abs=0.02)
    assert balance_error(results) < 1e-8


@pytest.mark.parametrize("policy", ["tidal", "cautious", "drawdown", "timetable"])
def test_perai_policies(policy):
    case = perai.load_case(CASES / "perai-barrage")
    results = perai.run(case.with_values({"structures.barrage.policy": policy}))
    assert balance_error(results) < 1e-8
    assert results.summary["warnings"] == []
    indicators = results.summary["indicators"]
    runoff = sum(indicators[f"{name}.volume_m3"] for name in ("kulim", "jarak", "kereh"))
    assert results.summary["balance"]["inflow_m3"] == pytest.approx(runoff, rel=1e-9)


@needs_outside
def test_garonne():
    results = perai.run(OUTSIDE / "garonne")
    mascaret = pd.read_csv(OUTSIDE / "garonne" / "mascaret-steady-1838.csv")
    levels = results.dataset["level"]
    start = np.interp(mascaret["chainage_m"], levels["point_chainage"], levels[0])
    assert np.sqrt(np.mean((start - mascaret["level_m"]) ** 2)) < 0.25
    assert np.abs(levels[4] - levels[0]).max() < 1e-4  # the inflow is constant for two hours
    assert zigzag(levels.values) < 0.002
    assert balance_error(results) < 1e-8


@needs_outside
def test_adour():
    results = perai.run(OUTSIDE / "adour")
    assert zigzag(results.dataset["level"].values) < 0.01
    assert balance_error(results) < 1e-8
    assert any("overhang" in warning for warning in results.summary["warnings"])
    assert any("above the end" in warning for warning in results.summary["warnings"])
