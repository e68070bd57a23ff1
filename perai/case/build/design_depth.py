"""The depth of a design storm, from annual maxima or from curves."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from perai.case.build.context import Context
from perai.case.curve_sources import read_duration_maxima
from perai.case.schema.storm import IdfTable, StormTable
from perai.case.schema.values import ColumnTable
from perai.frequency import Fit, compare_fits, fit
from perai.frequency.choosing import poor_fit_warnings
from perai.rainfall.idf import DepthCurve, MalaysianCurve, fit_curves
from perai.rainfall.maxima import annual_extremes, peaks_over
from perai.rainfall.plausibility import explained_by, vet
from perai.records.errors import Fault, InputError
from perai.records.gauge_record import GaugeRecord
from perai.records.gauges import read_record
from perai.records.series import Floats

DAY = 86400.0


@dataclass(frozen=True)
class DesignDepth:
    """Before any factor. `fit` is None where the depth is read from curves."""

    depth: float
    return_period: float
    method: str
    fit: Fit | None = None
    events_per_year: float = 1.0
    window: float | None = None
    """The seconds over which a raw record was summed; None for maxima that were given."""


def design_depth(context: Context, table: StormTable, source: ColumnTable) -> DesignDepth:
    assert table.return_period is not None
    options: dict[str, Any] = {
        key: getattr(table, key)
        for key in table.given("positions", "transform", "nil", "small_sample")
    }
    window, suspects = None, []
    if source.file is None:
        values = np.array(source.values)
    else:
        record = read_record(context.path(source.file), source.read_options())
        suspects = vet(record, "rain")
        if record.times is not None and record.step != "year":
            window = DAY if table.pattern == "mononobe" else table.duration or DAY
        values, more = _sample(context, table, record, window)
        options |= more
    with explained_by(suspects):
        fitted = _fit(table, source, values, options)
    for warning in (*suspects, *fitted.warnings, *poor_fit_warnings(fitted)):
        context.warn(warning)
    depth = float(fitted.quantile(table.return_period))
    if not 0 < depth < 1e5:
        raise InputError(f"the fit gives {depth:.4g} mm. Choose another return period or method.")
    years = len(values) / options.get("events_per_year", 1)
    if table.return_period > 4 * years:
        context.warn(f"{years:.0f} years say little about the {table.return_period:g}-year depth.")
    rate = len(values) / years
    return DesignDepth(depth, table.return_period, fitted.label, fitted, rate, window)


def _fit(table: StormTable, source: ColumnTable, values: Floats, options: dict[str, Any]) -> Fit:
    assert table.return_period is not None
    try:
        if table.method == "best":
            return compare_fits(values, table.return_period, **options).recommended
        method = table.method or ("gpd" if table.threshold else "iwai")
        return fit(values, method, table.estimator, **options)
    except InputError as error:
        raise InputError(f"{source.file}: {error}" if source.file else str(error)) from None


def _sample(
    context: Context, table: StormTable, record: GaugeRecord, window: float | None
) -> tuple[Floats, dict[str, float]]:
    if table.threshold is not None:
        peaks = peaks_over(record, table.threshold, window)
        return peaks.values, {
            "threshold": table.threshold,
            "events_per_year": peaks.events_per_year,
        }
    if window is None and table.nil is None:
        remedy = "Correct it, leave it blank if the year is missing, or give the storm a nil."
        zeros = [
            Fault(f"0 mm is no annual maximum. {remedy}", record.file, int(line))
            for line in record.lines[record.values == 0]
        ]
        if zeros:
            raise InputError(*zeros[:10])
    completeness = 0.9 if table.completeness is None else table.completeness
    extremes = annual_extremes(
        record,
        window,
        year_start=table.year_start or 1,
        completeness=completeness,
    )
    if extremes.left_out:
        context.warn(
            "these years are missing or incomplete, and are left out: "
            f"{', '.join(map(str, list(extremes.left_out)[:20]))}."
        )
    for note in extremes.notes:
        context.warn(note)
    return extremes.values, {}


def build_curves(context: Context, table: StormTable, idf: IdfTable) -> tuple[DepthCurve, str]:
    if idf.file is None:
        return MalaysianCurve(
            idf.scale or 0, idf.kappa or 0, idf.theta or 0, idf.eta or 0
        ), "the Malaysian formula"
    path = context.path(idf.file)
    completeness = 0.9 if table.completeness is None else table.completeness
    maxima = read_duration_maxima(
        path,
        idf.read_options(),
        duration_unit=idf.duration_unit,
        year_start=table.year_start or 1,
        completeness=completeness,
        keep_suspect=idf.keep_suspect,
    )
    for warning in maxima.warnings:
        context.warn(warning)
    hours = (table.duration or 0) / 3600
    if maxima.depths and not min(maxima.depths) <= hours <= max(maxima.depths):
        context.warn(f"{hours:g} h is outside the durations that the curves were fitted to.")
    with context.blaming(path):
        curves = fit_curves(maxima.depths, table.method or "gev", table.estimator)
    return curves, f"IDF curves, {curves.label}"
