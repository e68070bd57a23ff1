"""A frequency analysis as JSON and CSV."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from perai.frequency import Fit
from perai.study.folders import replace_own
from perai.study.frequency import COMPARED_PERIOD, FrequencyStudy
from perai.study.frequency_dependable import DependableStudy


def _key(number: float) -> str:
    return f"{number:.12g}"


def _keyed(keys: Iterable[float], values: Iterable[Any]) -> dict[str, Any]:
    return dict(zip(map(_key, keys), values, strict=True))


def _named(fit: Fit) -> dict[str, str]:
    return {"method": fit.method, "estimator": fit.estimator, "label": fit.label}


def frequency_summary(study: FrequencyStudy) -> dict[str, Any]:
    sample, quantiles, comparison = study.sample, study.quantiles, study.comparison
    limits = map(list, zip(quantiles.low.tolist(), quantiles.high.tolist(), strict=True))
    return {
        "quantiles": _keyed(quantiles.periods, quantiles.values.tolist()),
        "intervals": _keyed(quantiles.periods, limits),
        "confidence": study.questions.confidence,
        "seed": study.questions.seed,
        "unit": study.record.unit,
        **_named(study.fit),
        "parameters": study.fit.parameters,
        "r_squared": study.fit.r_squared,
        "exceeded": _keyed(study.exceeded, study.exceeded.values()),
        "rarities": _keyed(study.rarities, (each._asdict() for each in study.rarities.values())),
        "recommended": _named(comparison.recommended) | {"reason": comparison.reason},
        "fits": [
            _named(fit) | asdict(goodness) | {"quantile": float(fit.quantile(COMPARED_PERIOD))}
            for fit, goodness in comparison.rows
        ],
        "failures": comparison.failures,
        "sample": {
            "duration_h": sample.duration and sample.duration / 3600,
            "years": None if sample.years is None else sample.years.tolist(),
            "starts": None if sample.starts is None else sample.starts.astype(str).tolist(),
            "values": sample.values.tolist(),
        },
        "left_out": sample.left_out,
        "warnings": study.warnings,
    }


def dependable_summary(study: DependableStudy) -> dict[str, Any]:
    rows = [
        {
            "period": row.label,
            "years": row.years,
            "mean": row.mean,
            "exceeded": None if row.depths is None else _keyed(study.exceedances, row.depths),
            "basis": row.basis,
        }
        for row in study.rows
    ]
    return {
        "dependable": rows,
        "unit": study.record.unit,
        "left_out": study.left_out,
        "warnings": list(study.warnings),
    }


def write_quantiles(study: FrequencyStudy, path: Path) -> None:
    mark = "return_period_years,quantile,lower_limit,upper_limit,confidence,unit,fit"
    # The unit of --quantity any is the file's own text, which must not start a formula.
    unit = study.record.unit.lstrip("=+-@\t\r ")
    shared = [study.questions.confidence, unit, study.fit.label]
    rows = [
        [_key(period), *(f"{value:.6g}" for value in values), *shared]
        for period, *values in zip(*study.quantiles, strict=True)
    ]
    _write(path, mark, [], rows)


def write_dependable(study: DependableStudy, path: Path) -> None:
    more = [f"exceeded_{_key(percent)}_mm" for percent in study.exceedances]
    rows = []
    for row in study.rows:
        numbers = [None] * (1 + len(more)) if row.depths is None else [row.mean, *row.depths]
        cells = ["" if value is None else f"{value:.6g}" for value in numbers]
        rows.append([row.label.replace("–", " to "), row.years, row.basis, *cells])
    _write(path, "period,complete_years,basis,mean_mm", more, rows)


def _write(path: Path, mark: str, more: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """`mark` is the start of the heading, by which perai knows its own file again."""
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows([[*mark.split(","), *more], *rows])
    replace_own(path, stream.getvalue(), mark)
