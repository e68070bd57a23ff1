"""The drainage coefficient at one station, or mapped across several."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from perai.farmland.drainage import LITRES_PER_SECOND_PER_HECTARE, drainage_coefficient
from perai.frequency import Fit, compare_fits, fit, goodness
from perai.rainfall.events import find_runs, in_months, moving_totals
from perai.rainfall.interpolation import distances, inverse_distance_weights
from perai.records.daily import DAY, to_daily
from perai.records.errors import InputError
from perai.records.gauge_record import GaugeRecord, ReadOptions
from perai.records.gauges import read_gauges, read_record
from perai.records.series import Floats
from perai.study.analysis import Analysis, rows_of
from perai.study.frequency_sample import Sampling, draw_sample

_KAMBLE = ("normal", "gumbel", "lognormal", "log-pearson3")
_RATES = (1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0)  # mm/h
_MAP_POINTS = 80


@dataclass(frozen=True)
class Design:
    """`infiltration` is in mm/h. With `normal`, every value counts, not each year's greatest."""

    days: int
    infiltration: float
    method: str
    periods: tuple[float, ...]
    normal: Literal["daily", "event"] | None = None
    threshold: float = 0.1
    months: tuple[int, ...] = tuple(range(12))


def read_rain_for(path: Path, options: ReadOptions, days: int) -> GaugeRecord:
    """From a table of maxima by duration, the column of this many days."""
    if options.column is None:
        spans = {
            r.name: re.match(r"\D*(\d+)[\s_-]*d(?:ays?)?(?![a-z])", r.name.lower())
            for r in read_gauges(path, options)
        }
        lengths = {int(match[1]): name for name, match in spans.items() if match}
        if lengths and days not in lengths:
            raise InputError(
                f"no column is for {days} days. Give --days {min(lengths)}, or a --column."
            )
        options = replace(options, column=lengths.get(days))
    return read_record(path, options)


def _sample(record: GaugeRecord, design: Design, warnings: list[str]) -> Floats:
    if design.normal:
        depths = in_months(to_daily(record), list(design.months))
        events, totals = (
            find_runs(depths, design.threshold, True),
            moving_totals(depths, design.days),
        )
        return (
            events.depths[events.lengths == design.days]
            if design.normal == "event"
            else totals[totals >= design.threshold]
        )
    is_annual = record.times is None or record.step == "year"
    sample = draw_sample(record, Sampling(None if is_annual else design.days * DAY))
    if sample.left_out:
        warnings.append(f"{len(sample.left_out)} years are left out, as too little is recorded.")
    warnings += sample.notes
    return sample.values


def _fitted(values: Floats, method: str) -> Fit:
    if method == "best":
        return compare_fits(values).recommended
    if method != "kamble":
        return fit(values, method)
    return min(
        (fit(values, each) for each in _KAMBLE), key=lambda f: goodness(f).chi_square or np.inf
    )


def analyse_drainage(record: GaugeRecord, design: Design) -> Analysis:
    warnings: list[str] = []
    fitted = _fitted(_sample(record, design, warnings), design.method)
    rains = fitted.quantile(design.periods)
    found = drainage_coefficient(rains, design.days, design.infiltration)
    rows = rows_of(
        return_period=design.periods,
        design_rain_mm=rains,
        coefficient_mm_per_day=found,
        coefficient_l_per_s_per_ha=found * LITRES_PER_SECOND_PER_HECTARE,
    )
    findings = {
        "coefficients_mm_per_day": dict(zip(design.periods, found, strict=True)),
        "design_rain_mm": dict(zip(design.periods, rains, strict=True)),
        "days": design.days,
        "infiltration_mm_per_h": design.infiltration,
        "method": fitted.method,
        "fit": fitted.label,
        "values": len(fitted.values),
        "normal": design.normal,
        "taken_as_maxima": record.times is None or record.step == "year",
        "rows": rows,
        "by_infiltration": {
            rate: drainage_coefficient(rains, design.days, rate)
            for rate in sorted({0.0, *_RATES, round(design.infiltration, 6)})
        },
    }
    return Analysis(findings, rows, [*warnings, *fitted.warnings])


def map_drainage(
    records: dict[str, GaugeRecord],
    places: Floats,
    design: Design,
    power: float,
    outline: Floats | None,
) -> Analysis:
    """By inverse distance, over the `outline` or else the box that holds the stations."""
    results = {}
    for name, record in records.items():
        try:
            results[name] = analyse_drainage(record, design)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    rows = [
        {"station": name, "latitude": latitude, "longitude": longitude} | row
        for (name, each), (latitude, longitude) in zip(results.items(), places, strict=True)
        for row in each.rows
    ]
    corners = places if outline is None else outline
    margin = np.maximum(0.1 * np.ptp(corners, axis=0), 0.01) * (1 if outline is None else 0.2)
    axes = np.linspace(corners.min(axis=0) - margin, corners.max(axis=0) + margin, _MAP_POINTS).T
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)
    values = np.array(
        [list(each.findings["coefficients_mm_per_day"].values()) for each in results.values()]
    )
    mapped = inverse_distance_weights(distances(grid, places), power) @ values
    if outline is not None:
        from matplotlib.path import Path as Polygon

        mapped[~Polygon(outline).contains_points(grid)] = np.nan
        if np.isnan(mapped).all():
            raise InputError("the boundary encloses nothing. List its corners in order.")
    findings: dict[str, Any] = {
        "coefficients_mm_per_day": dict(
            zip(design.periods, np.nanmean(mapped, axis=0), strict=True)
        ),
        "days": design.days,
        "infiltration_mm_per_h": design.infiltration,
        "stations": rows,
        "map": {
            "power": power,
            "latitudes": axes[0].round(5),
            "longitudes": axes[1].round(5),
            "mm_per_day": dict(
                zip(
                    design.periods,
                    mapped.T.reshape(-1, _MAP_POINTS, _MAP_POINTS).round(2),
                    strict=True,
                )
            ),
        },
    }
    warnings = [f"{name}: {text}" for name, each in results.items() for text in each.warnings]
    return Analysis(findings, rows, warnings)
