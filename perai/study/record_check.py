"""Check gauges' records, each by itself and against the others."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from perai.rainfall.consistency import LAGS
from perai.rainfall.homogeneity import buishand, mann_kendall
from perai.records.errors import Fault, InputError
from perai.records.gauge_record import GaugeRecord, Quantity
from perai.records.series import Floats
from perai.study.record_check_neighbours import compare
from perai.study.record_check_periods import period_values
from perai.study.record_check_rows import gaps, put_in_order, screen
from perai.study.record_check_types import SEVERITIES, Finding, GaugeCheck, RecordCheck

MOST_GAUGES, MOST_YEARS = 50, 1000
_COMPLETE = 0.95
_NAMED_AS = {
    "rain": r"rain\w*|precip\w*|prcp",
    "flow": r"flow|discharge|runoff",
    "level": r"level|stage|tide",
    "other": r"pet|eto?|evap\w*|temp\w*|tmin|tmax|wind|snow\w*|snwd|id|storm|event|status|flag",
}


def gauges_of(records: Sequence[GaugeRecord], quantity: Quantity) -> list[GaugeRecord]:
    """One file's columns, less those that are empty or are named as something else."""

    def holds_other(record: GaugeRecord) -> bool:
        words = re.findall(r"[^\W\d_]+", record.name.lower())
        named = [k for k, names in _NAMED_AS.items() if any(re.fullmatch(names, w) for w in words)]
        return bool(named) and quantity not in named

    filled = [record for record in records if np.isfinite(record.values).any()]
    return [record for record in filled if not holds_other(record)] or filled or list(records)


def check_records(records: Sequence[GaugeRecord], quantity: Quantity = "rain") -> RecordCheck:
    """`records` are raw: rows as they come, with their duplicates and negative values."""
    _require_usable(records)
    gauges, findings = [], []
    for record, label in zip(records, _labels(records), strict=True):
        gauge, found = _check_gauge(record, label, quantity)
        gauges.append(gauge)
        findings += found + _homogeneity_findings(gauge)
    lags, offsets, curves, found = compare(gauges, quantity)
    findings = sorted(findings + found, key=lambda finding: SEVERITIES.index(finding.severity))
    return RecordCheck(quantity, gauges, findings, lags, offsets, curves)


def _require_usable(records: Sequence[GaugeRecord]) -> None:
    if not 0 < len(records) <= MOST_GAUGES:
        raise InputError(
            f"There are {len(records)} gauges, and a check takes 1 to {MOST_GAUGES}. "
            "Give fewer files, or choose with --column."
        )
    for record in records:
        if not np.isfinite(record.values).any():
            message = "there are no values. Choose another column with --column."
            raise InputError(Fault(message, record.file, key=record.name))
    spans = [(r.times.min(), r.times.max()) for r in records if r.times is not None]
    if spans and np.ptp(np.array(spans).astype("datetime64[Y]").astype(int)) > MOST_YEARS:
        raise InputError(
            f"{records[0].file}: the dates run from {np.min(spans)} to {np.max(spans)}, "
            f"more than {MOST_YEARS} years. Correct the date that is mistyped."
        )


def _labels(records: Sequence[GaugeRecord]) -> list[str]:
    """A file's name if it has one gauge, and a column's if there is one file."""
    files = Counter(record.file for record in records)
    if len(files) == 1:
        return [record.name or Path(record.file).name for record in records]
    names = Counter(Path(file).name for file in files)
    short = {file: Path(file).name if names[Path(file).name] == 1 else file for file in files}
    return [short[r.file] + (f": {r.name}" if files[r.file] > 1 else "") for r in records]


def _check_gauge(
    record: GaugeRecord, label: str, quantity: Quantity
) -> tuple[GaugeCheck, list[Finding]]:
    timeline, findings = put_in_order(record, quantity)
    usable, screened = screen(timeline)
    findings += screened + gaps(timeline)
    if timeline.times is None:
        nothing = np.empty(0)
        gauge = GaugeCheck(label, timeline, usable, nothing.astype(int), nothing, nothing)
        return gauge, findings
    first, last = timeline.times[[0, -1]].astype("datetime64[Y]")
    periods = np.arange(first, last + 1)
    years = periods.astype(int) + 1970
    coverage = period_values(timeline, timeline.values, periods, _COMPLETE)[1]
    annual = period_values(timeline, usable, periods, _COMPLETE)[0]
    whole = np.isfinite(annual)
    tests = buishand(annual[whole]), mann_kendall(years[whole], annual[whole])
    return GaugeCheck(label, timeline, usable, years, coverage, annual, *tests), findings


def _homogeneity_findings(gauge: GaugeCheck) -> list[Finding]:
    timeline, years, findings = gauge.timeline, gauge.complete_years, []
    place = timeline.record.file, timeline.record.name

    def note(check: str, first: int, what: str, remedy: str) -> None:
        start, end = str(years[first]), str(years[-1])
        rows = timeline.rows_between(np.datetime64(start), np.datetime64(end) + 1)
        lines = timeline.first_and_last_line(rows)
        text = f"{start} to {end}: {what}."
        findings.append(
            Finding(check, "note", *place, text, remedy, *lines, start, end, len(years) - first)
        )

    if (test := gauge.buishand) and (level := max(test.q_level or 0, test.r_level or 0)) >= 95:
        note(
            "homogeneity",
            test.split,
            f"the annual mean is {timeline.amount(test.mean_after, 4)}, against "
            f"{timeline.amount(test.mean_before, 4)} before (Buishand's test, at {level} %)",
            f"If the gauge or its site changed, split the record at {years[test.split]}.",
        )
    if (trend := gauge.trend) and trend.p_value < 0.05:
        note(
            "trend",
            0,
            f"annual values {'rise' if trend.tau > 0 else 'fall'} by "
            f"{timeline.amount(abs(trend.slope), 3)} a year "
            f"(Mann–Kendall, p = {trend.p_value:.2g})",
            "A frequency analysis assumes no trend: compare it with one of the recent years alone.",
        )
    return findings


def as_json(check: RecordCheck) -> dict[str, Any]:
    labels = [gauge.label for gauge in check.gauges]
    return {
        "quantity": check.quantity,
        "findings": [asdict(finding) for finding in check.findings],
        "gauges": [
            _gauge_json(gauge) | {"days_early": offset}
            for gauge, offset in zip(check.gauges, check.day_offsets, strict=True)
        ],
        "lag_correlations": [
            {
                "first": labels[pair.first],
                "second": labels[pair.second],
                "days": pair.days,
                "second_days_early": pair.lag,
                "by_lag": _keyed(LAGS, pair.correlations),
            }
            for pair in check.lags
        ],
        "double_mass": [
            {
                "gauge": labels[curve.gauge],
                "neighbours": [labels[each] for each in curve.neighbours],
                "own": _keyed(curve.years, curve.own),
                "reference": _keyed(curve.years, curve.reference),
                "break_year": curve.split and int(curve.years[curve.split]),
                "slopes": curve.slopes,
            }
            for curve in check.double_mass
        ],
    }


def _gauge_json(gauge: GaugeCheck) -> dict[str, Any]:
    record, test = gauge.timeline.record, None
    if gauge.buishand:
        test = asdict(gauge.buishand)
        test["split_year"] = int(gauge.complete_years[test.pop("split")])
        test["deviations"] = _keyed(gauge.complete_years, gauge.buishand.deviations)
    return {
        "label": gauge.label,
        "file": record.file,
        "name": record.name,
        "unit": record.unit,
        "step": record.step,
        "understood": record.notes,
        "period": gauge.period,
        "values": gauge.value_count,
        "flagged": len(gauge.flagged),
        "coverage": _keyed(gauge.years, gauge.coverage),
        "annual": _keyed(gauge.years, gauge.annual),
        "buishand": test,
        "trend": gauge.trend and asdict(gauge.trend),
    }


def _keyed(keys: Any, values: Floats) -> dict[str, float | None]:
    return {
        str(key): float(f"{value:.9g}") if math.isfinite(value) else None
        for key, value in zip(keys, values, strict=True)
    }
