"""Generated rain through a case, year after year."""

import shutil

import numpy as np
import pytest

import perai
from perai.case.rain_models import read_rain_model
from tests.support import CASES, write_case

POND = """
[time]
start = 2025-01-01T00:00:00
duration = "12 years"
output_step = "1 h"
[storm]
generated = { model = "rain.json", seed = 4, patterns = ["burst.csv"] }
[catchments.fields]
area = "10 ha"
outlet = "pond"
[nodes.pond]
bed = 0
area = "1 ha"
[nodes.river]
level = -1
[structures.weir]
type = "weir"
from = "pond"
to = "river"
sill = 0
width = 1
[stations]
farm = { node = "pond", flood_level = 0.7 }
"""


@pytest.fixture
def pond(tmp_path):
    for name in ("rain.json", "burst.csv"):
        shutil.copy(CASES / "perai-century" / name, tmp_path)
    return write_case(tmp_path, POND)


def test_yearly_peaks_and_their_frequency(pond):
    results = perai.run(pond)
    days = read_rain_model(pond / "rain.json").generate(2025, 12, 4).depths
    assert results.summary["balance"]["inflow_m3"] == pytest.approx(100 * days.sum(), rel=1e-4)
    assert "synthetic" in results.summary["case"]["sources"]["illustrative"][0]
    peaks, found = (
        np.array(results.summary["yearly_peak_levels_m"]["farm"]),
        results.summary["indicators"],
    )
    sampled = results.series.groupby(results.series["elapsed_h"] // 8766)["farm.level_m"].max()
    assert peaks == pytest.approx(sampled.iloc[:12], rel=0.02)
    assert found["farm.level_2y_m"] == pytest.approx(np.median(peaks), abs=0.002)
    assert found["farm.years_flooded"] == (peaks > 0.7).sum()
    assert "farm.level_10y_m" in found and "farm.level_20y_m" not in found


def test_members_give_the_frequencies_of_their_own_runs(pond):
    case = perai.load_case(pond).with_values(
        {"time.duration": "5 years", "time.output_step": "1 day"}
    )
    study = perai.compare(case, {"structures.weir.width": [1, 2, 3]}, workers=1, out=pond / "out")
    levels = study.table["farm.level_5y_m"]
    assert levels[0] == perai.run(case, pond / "one").summary["indicators"]["farm.level_5y_m"]
    assert levels.is_monotonic_decreasing
    for folder in ("out", "one"):
        assert "Yearly floods" in (pond / folder / "report.html").read_text(encoding="utf-8")


def test_what_would_understate_floods_is_warned_of(pond):
    changes = {
        "storm.generated.patterns": [],
        "catchments.fields.loss": {"method": "quadratic", "max_loss": 9},
    }
    first, second = perai.check(perai.load_case(pond).with_values(changes))
    assert "falls evenly" in first and "never recovers" in second
