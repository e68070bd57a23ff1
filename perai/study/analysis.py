"""What the analyses of rain and farmland give, and how they read a record."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from perai.rainfall.plausibility import vet
from perai.records.daily import Daily, to_daily
from perai.records.errors import Fault, InputError
from perai.records.gauge_record import ReadOptions
from perai.records.gauges import read_record

Row = dict[str, Any]


def as_json(value: Any) -> Any:
    """In Python's own types, with None for what is not known."""
    if isinstance(value, np.ndarray | np.generic):
        return as_json(value.astype(str).tolist() if value.dtype.kind == "M" else value.tolist())
    if isinstance(value, Mapping):
        return {
            f"{k:.12g}" if isinstance(k, float) else str(k): as_json(v) for k, v in value.items()
        }
    if isinstance(value, list | tuple):
        return [as_json(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def rows_of(**columns: Any) -> list[Row]:
    cells = zip(*(as_json(each) for each in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in cells]


@dataclass
class Analysis:
    """`findings` are its JSON and its page; `rows` are its CSV."""

    findings: dict[str, Any]
    rows: list[Row]
    warnings: list[str] = field(default_factory=list)

    @property
    def summary(self) -> dict[str, Any]:
        return dict(as_json(self.findings | {"warnings": self.warnings}))


@contextmanager
def about(path: Path | str) -> Iterator[None]:
    """Faults that name no file are this file's."""
    try:
        yield
    except InputError as error:
        raise InputError(*(replace(f, file=f.file or str(path)) for f in error.faults)) from None


def read_daily(path: Path, options: ReadOptions, fewest_years: int = 1) -> tuple[Daily, list[str]]:
    """With its warnings."""
    record = read_record(path, options)
    warnings, daily = vet(record, "rain"), to_daily(record)
    known = np.flatnonzero(~np.isnan(daily.depths))
    if len(known) < 0.9 * 365 * fewest_years:
        message = f"{len(known):,} whole days are recorded. Give at least {365 * fewest_years:,}."
        raise InputError(Fault(message, str(path)))
    if missing := known[-1] - known[0] + 1 - len(known):
        warnings.append(f"{missing:,} days are missing; whatever spans one is left out.")
    return daily, warnings


def known(values: Any) -> Any:
    return values[~np.isnan(values)]


def mean_of(values: Any) -> float:
    """NaN, quietly, if none is known."""
    return float(np.mean(known(values))) if len(known(values)) else math.nan


def described(values: Any) -> dict[str, float]:
    if len(values := known(np.asarray(values, dtype=float))) < 2:
        return dict.fromkeys(("mean", "sd", "cv", "least", "most"), math.nan) | {
            "mean": mean_of(values)
        }
    mean, sd = values.mean(), values.std(ddof=1)
    return {
        "mean": mean,
        "sd": sd,
        "cv": sd / mean if mean else math.nan,
        "least": values.min(),
        "most": values.max(),
    }


def correlation(first: Any, second: Any) -> float:
    """Over the pairs that are known; NaN if either does not vary."""
    both = np.array([first, second], dtype=float)
    both = both[:, ~np.isnan(both).any(axis=0)]
    return (
        float(np.corrcoef(both)[0, 1])
        if both.shape[1] > 2 and np.ptp(both, axis=1).all()
        else math.nan
    )


def mean_test(first: Any, second: Any) -> float:
    """The two-tailed p of Welch's t-test."""
    from scipy import stats

    samples = [known(np.asarray(each, dtype=float)) for each in (first, second)]
    if min(map(len, samples)) < 2 or not any(map(np.ptp, samples)):
        return math.nan
    moments = [x for each in samples for x in (each.mean(), each.std(ddof=1), len(each))]
    return float(stats.ttest_ind_from_stats(*moments, equal_var=False).pvalue)
