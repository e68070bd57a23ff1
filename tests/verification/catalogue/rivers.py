"""Whole rivers and flumes, against measurements and other methods."""

import numpy as np
import pandas as pd

import perai
from tests.support import CASES, OUTSIDE, balance_error, run_text, trapezoids
from tests.verification.catalogue.entry import Curve, Outcome, entry

POINTS = ("head", "km7", "km14", "km21")


def at_four_points(ours, known):
    hours = ours["elapsed_h"].to_numpy()
    columns = {point: f"{point}.level_m" for point in POINTS}
    curves = [Curve(hours, ours[c].to_numpy(), known[c].to_numpy(), p) for p, c in columns.items()]
    return Outcome(
        max(np.abs(c.ours - c.known).max() for c in curves), "Time (h)", "Level (m)", curves
    )


@entry(
    "Tidal river",
    source="A Preissmann solution at 125 m and 60 s",
    measure="Largest error in level from hour 24 on (m)",
    limit=0.02,
)
def tidal_river():
    """A flood of 300 m³/s meets the tide in a widening river: `cases/tidal-river`."""
    results = perai.run(CASES / "tidal-river")
    assert balance_error(results) < 1e-8
    reference = pd.read_csv(CASES / "tidal-river" / "reference.csv", comment="#")
    return at_four_points(results.series.query("elapsed_h >= 24"), reference)


@entry(
    "The two schemes",
    source="The semi-implicit scheme",
    measure="Largest difference in level (m)",
    limit=0.02,
)
def explicit_scheme():
    """The tidal river again, by the published explicit leapfrog."""
    case = perai.load_case(CASES / "tidal-river")
    explicit = perai.run(case.with_values({"time.scheme": "explicit"}))
    assert balance_error(explicit) < 1e-8
    return at_four_points(explicit.series, perai.run(case).series)


@entry(
    "Dam-break flume",
    source="Depths measured in the CADAM flume",
    measure="Depth error, averaged over time, at the worst gauge (m)",
    limit=0.05,
    needs_outside=True,
)
def flume():
    """A reservoir 0.75 m deep breaks onto a dry bed, runs over a triangular sill and reflects
    from both ends. The bores arrive up to a second before the measured ones. The measurements
    are not ours to show, so only perai's depths are drawn."""
    beds = [(0, 0), (25.5, 0), (28.5, 0.4), (31.5, 0), (38, 0)]
    gauges = {"G4": (19.5, 0), "G10": (25.5, 0), "G13": (28.5, 0.4), "G20": (35.5, 0)}
    values = {
        "time": {"duration": "40 s", "output_step": "0.1 s"},
        "reaches.flume": {"from": "back", "to": "front", "manning": 0.0125, "cell_size": 0.1},
        "reaches.flume.sections": trapezoids(*[(x, bed, 1.75) for x, bed in beds]),
        "reaches.flume.initial_level": [(15.5, 0.75), (15.5, 0), (28.5, 0), (28.5, 0.15)],
        "stations": {name: {"reach": "flume", "chainage": x} for name, (x, _) in gauges.items()},
    }
    results = run_text("", values)
    assert balance_error(results) < 1e-8
    seconds, curves, errors = results.series["elapsed_h"].to_numpy() * 3600, [], []
    for name, (x, bed) in gauges.items():
        path = OUTSIDE / "dam-break" / f"{name}_Experimental.csv"
        times, depths = pd.read_csv(path, usecols=[0, 1]).dropna().to_numpy().T
        ours = results.series[f"{name}.level_m"].to_numpy() - bed
        # The measured points crowd on the fronts, so the mean is over time, not over points.
        order, measured = np.argsort(times), seconds >= times.min()
        errors.append(
            np.abs(ours - np.interp(seconds, times[order], depths[order]))[measured].mean()
        )
        curves.append(Curve(seconds, ours, None, f"{x} m: mean error {errors[-1]:.3f} m"))
    return Outcome(max(errors), "Time (s)", "Depth (m)", curves)


@entry(
    "The Garonne",
    source="MASCARET's steady profile, which treats compound sections differently",
    measure="RMS difference in level (m)",
    limit=0.25,
    needs_outside=True,
)
def garonne():
    """49 km of surveyed compound sections at 1838 m³/s. The survey and the profile are not ours to
    show, so only perai's levels are drawn."""
    results = perai.run(perai.load_case(OUTSIDE / "garonne").with_values({"time.duration": "1 h"}))
    mascaret = pd.read_csv(OUTSIDE / "garonne" / "mascaret-steady-1838.csv")
    levels = results.dataset["level"][0]
    x = levels["point_chainage"].values
    misfit = np.interp(mascaret["chainage_m"], x, levels) - mascaret["level_m"]
    return Outcome(
        np.sqrt(np.mean(misfit**2)),
        "Chainage (km)",
        "Level (m)",
        [Curve(x / 1000, levels.values, None)],
    )
