"""Rain at a place with no gauge, and how well each method finds a gauge that is left out."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from perai.rainfall import interpolation
from perai.rainfall.interpolation import SAME_PLACE, Method, distances, estimate
from perai.rainfall.plausibility import vet
from perai.records.errors import Fault, InputError
from perai.records.gauge_record import GaugeRecord, ReadOptions
from perai.records.gauges import read_gauges, read_record
from perai.records.periods import month_of
from perai.records.places import read_places
from perai.records.series import Floats, Integers
from perai.study.analysis import Analysis, Row, correlation, described, mean_of, rows_of

_MOST_GAUGES = 40


def read_stations(
    path: Path, stations: Path, options: ReadOptions
) -> tuple[dict[str, GaugeRecord], Floats, list[str]]:
    """Each column's record by its station's name, their places, and warnings."""
    if options.column:
        raise InputError("--column picks one gauge, but --stations uses them all. Leave it out.")
    headings = [record.name for record in read_gauges(path, options)]
    if not 2 <= len(headings) <= _MOST_GAUGES:
        message = f"give 2 to {_MOST_GAUGES} columns of rain, each headed by its station's name."
        raise InputError(Fault(message, str(path)))
    names, places = read_places(stations, headings)
    if len(set(names)) < len(names):
        raise InputError(Fault("two columns are of one station. Keep one.", str(path)))
    records = {
        n: read_record(path, replace(options, column=h))
        for n, h in zip(names, headings, strict=True)
    }
    pairs = np.argwhere(np.triu(distances(places, places) < SAME_PLACE, 1))
    warnings = [f"{names[i]} and {names[j]} are at one place; both count." for i, j in pairs]
    return records, places, warnings + [each for r in records.values() for each in vet(r, "rain")]


def _left_out(
    values: Floats, seasons: Integers, places: Floats, gauge: int, method: Method, power: float
) -> Row:
    others = np.arange(len(places)) != gauge
    try:
        found = estimate(values[:, others], seasons, places[others], places[gauge], method, power)
    except InputError:
        found = np.full(len(values), np.nan)
    own = np.where(np.isnan(found), np.nan, values[:, gauge])
    found = np.where(np.isnan(own), np.nan, found)
    theirs, ours = described(own), described(found)
    return {
        "method": method,
        "rmse_mm": np.sqrt(mean_of((found - own) ** 2)),
        "correlation": correlation(found, own),
        **{
            f"{who}_{key}_mm": each[key]
            for key in ("mean", "sd")
            for who, each in (("recorded", theirs), ("estimated", ours))
        },
    }


def analyse_ungauged(
    records: dict[str, GaugeRecord], places: Floats, target: Floats, method: Method, power: float
) -> Analysis:
    dated = [record.times for record in records.values() if record.times is not None]
    if not dated:
        raise InputError("the rain has no dates. Add a column of them.")
    times = np.unique(np.concatenate(dated))
    values = np.full((len(times), len(records)), np.nan)
    for column, (own, record) in enumerate(zip(dated, records.values(), strict=True)):
        values[np.searchsorted(times, own), column] = record.values
    # Each month has its own mean and SD, if the record has enough of each.
    seasons = month_of(times) * (len(times) >= 120)
    found = estimate(values, seasons, places, target, method, power)
    trials = [
        {"station": name} | _left_out(values, seasons, places, gauge, each, power)
        for each in interpolation.METHODS
        for gauge, name in enumerate(records)
    ]
    away, between = distances(target[None], places)[0], distances(places, places)
    decay = (
        interpolation.fit_decay(interpolation.standardised(values, seasons)[0], between)
        if method == "kriging"
        else None
    )
    weights = (
        interpolation.inverse_distance_weights(away, power)
        if method != "mean"
        else np.full(len(away), 1 / len(away))
    )
    findings = {
        "method": method,
        "target": target,
        "mean_mm": mean_of(found),
        "steps": int(np.isfinite(found).sum()),
        "decay_per_km": decay,
        "stations": rows_of(
            station=list(records),
            latitude=places[:, 0],
            longitude=places[:, 1],
            distance_km=away,
            weight=weights
            if decay is None
            else interpolation.kriging_weights(between, away, decay),
            mean_mm=[mean_of(each) for each in values.T],
        ),
        "methods": [
            {"method": each}
            | {
                key: mean_of(np.array([t[key] for t in trials if t["method"] == each]))
                for key in ("rmse_mm", "correlation")
            }
            for each in interpolation.METHODS
        ],
        "cross_validation": trials,
    }
    warnings = ["the place lies beyond all the gauges, so the estimate is weak."] * bool(
        away.min() > between.max()
    )
    is_daily = (times == times.astype("M8[D]")).all()
    step = next(iter(records.values())).step
    # Other readers take a time as the end of its interval.
    stamps = (
        times.astype({"month": "M8[M]", "year": "M8[Y]"}.get(str(step), "M8[D]"))
        if is_daily
        else times + np.timedelta64(int(step or 0), "s")
    )
    return Analysis(findings, rows_of(date=stamps, inferred_rain_mm=found.round(3)), warnings)
