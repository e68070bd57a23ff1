from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest
import utide

from perai.river.tide import predict_tide
from tests.support import OUTSIDE, needs_outside

PENANG = {"M2": (0.614, 153.0), "S2": (0.364, 186.9), "K1": (0.198, 237.0), "O1": (0.051, 178.8)}


def test_utide_recovers_the_constituents():
    start = datetime(2024, 2, 28, 6, tzinfo=timezone(timedelta(hours=8)))
    seconds = np.arange(24 * 60) * 3600.0
    levels = predict_tide(start, 0.2, PENANG, 5.4).at(seconds)
    times = np.datetime64("2024-02-27T22:00") + seconds.astype("timedelta64[s]")
    fit = utide.solve(
        times, levels, lat=5.4, constit=list(PENANG), trend=False, conf_int="none", verbose=False
    )
    for name, amplitude, phase in zip(fit.name, fit.A, fit.g, strict=True):
        assert (amplitude, phase) == pytest.approx(PENANG[name], rel=1e-4)


@pytest.mark.parametrize("latitude", [0.0, None])
def test_any_latitude_gives_a_tide(latitude):
    start, seconds = datetime(2024, 1, 1, tzinfo=UTC), np.arange(48) * 3600.0
    usual = predict_tide(start, 0, PENANG, 5.4).at(seconds)
    assert predict_tide(start, 0, PENANG, latitude).at(seconds) == pytest.approx(usual, abs=0.01)


@needs_outside
def test_phase_matches_a_real_gauge():
    observed = pd.read_csv(OUTSIDE / "records" / "vlissingen-tide.csv")
    times = pd.to_datetime(observed.iloc[:, 0], utc=True)
    tide = predict_tide(times[0], 0, {"M2": (1.762, 30.3), "S2": (0.486, 87.2)}, 51.4)
    predicted = tide.at((times - times[0]).dt.total_seconds().to_numpy())
    assert np.corrcoef(predicted, observed.iloc[:, 1])[0, 1] > 0.94
