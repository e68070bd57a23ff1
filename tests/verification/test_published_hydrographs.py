"""The 72 hydrographs of JICA (1988), from inputs that were inferred from eight of them."""

import numpy as np
import pandas as pd
import pytest

from tests.support import CASES, DATA, by_hour, run_text

PUBLISHED = pd.read_csv(DATA / "perai-hydrographs.csv")
DEPTHS = {5: 127.0, 10: 142.3, 20: 156.8, 40: 170.9}
SETTINGS = [(loss, roughness) for loss in (100, 150, 200) for roughness in (0.7, 1.0, 1.5)]


@pytest.mark.parametrize("period", DEPTHS)
@pytest.mark.parametrize(("storm", "pattern"), [("I", 1), ("II", 2)])
def test_nine_catchments(storm, pattern, period):
    published = PUBLISHED.query("storm_type == @storm and return_period_yr == @period")
    catchments = {
        letter: {
            "area": "1 ha",
            "base_flow": "0.0003 m3/s/ha",
            "loss": {"method": "quadratic", "max_loss": loss},
            "runoff": {"method": "kinematic", "roughness": n, "slope": 0.00449, "length": 1000},
        }
        for letter, (loss, n) in zip("ABCDEFGHI", SETTINGS, strict=True)
    }
    values = {
        "time": {"duration": f"{published['hour'].max()} h", "output_step": "1 h"},
        "storm.depth": DEPTHS[period],
        "storm.pattern": CASES / "perai-barrage" / f"pattern-type-{pattern}.csv",
        "catchments": catchments,
    }
    series = by_hour(run_text("", values)).loc[published["hour"]]
    for letter in catchments:
        ours, theirs = series[f"{letter}.flow_m3s"].to_numpy(), published[letter].to_numpy()
        assert ours.max() == pytest.approx(theirs.max(), rel=0.025), letter
        assert 1 - np.sum((ours - theirs) ** 2) / np.sum((theirs - theirs.mean()) ** 2) >= 0.95
