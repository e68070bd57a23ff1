"""A frequency analysis of one gauge: the fit, its intervals, and how the other fits compare."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, logit

from perai.frequency import METHODS, Comparison, Fit, Rarity, compare_fits, fit, goodness, interval
from perai.frequency.choosing import Row, poor_fit_warnings
from perai.frequency.intervals import resampled_limits
from perai.frequency.iwai import FEWEST_VALUES
from perai.rainfall.homogeneity import buishand
from perai.rainfall.plausibility import explained_by
from perai.records.errors import InputError, suggest
from perai.records.gauge_record import GaugeRecord, Quantity
from perai.records.series import Floats
from perai.study.frequency_sample import Sample, Sampling, draw_sample, vet_years_in_use

BEST = "best"
# Fixed, so that asking for one more return period never changes which fit is recommended.
COMPARED_PERIOD = 100
_TRUSTED_MULTIPLE = 4


@dataclass(frozen=True)
class Fitting:
    method: str | None = None
    estimator: str | None = None
    positions: str = "weibull"
    transform: str | None = None
    nil: float | None = None
    small_sample: bool = False

    def __post_init__(self) -> None:
        if self.method is not None and self.method not in (known := [*METHODS, BEST]):
            raise InputError(f'there is no method "{self.method}". {suggest(self.method, known)}')

    def method_or(self, default: str) -> str:
        """An option that only one method takes names that method."""
        implied = "normal" if self.transform else "gumbel" if self.small_sample else default
        return self.method or implied

    @property
    def options(self) -> dict[str, Any]:
        names = ("positions", "transform", "nil", "small_sample")
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class Questions:
    return_periods: tuple[float, ...] = (2, 5, 10, 20, 50, 100)
    exceedances: tuple[float, ...] = ()
    """In per cent."""
    values: tuple[float, ...] = ()
    confidence: float = 0.9
    seed: int = 0


class Quantiles(NamedTuple):
    periods: Floats
    values: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class FrequencyStudy:
    record: GaugeRecord
    sampling: Sampling
    questions: Questions
    sample: Sample
    fit: Fit
    quantiles: Quantiles
    exceeded: dict[float, float]
    rarities: dict[float, Rarity]
    comparison: Comparison
    """Its rows include the chosen fit."""
    warnings: tuple[str, ...]

    def non_exceedance(self, periods: Floats) -> Floats:
        return 1 / periods if self.fit.minima else 1 - 1 / periods

    def curve(self) -> Quantiles:
        """Across the observations and the return periods that were asked for."""
        shown = np.append(self.fit.empirical()[1], self.non_exceedance(self.quantiles.periods))
        ends = logit(np.clip([shown.min(), shown.max()], 1e-8, 1 - 1e-8))
        below = expit(np.linspace(ends[0], ends[1], 60))
        return _quantiles(self.fit, 1 / (below if self.fit.minima else 1 - below), self.questions)


@contextmanager
def blaming(record: GaugeRecord) -> Iterator[None]:
    """Name the file in errors from the science, which knows no files."""
    try:
        yield
    except InputError as error:
        faults = [replace(fault, file=fault.file or record.file) for fault in error.faults]
        raise InputError(*faults) from None


def analyse_frequency(
    record: GaugeRecord,
    sampling: Sampling,
    fitting: Fitting,
    questions: Questions,
    quantity: Quantity = "any",
) -> FrequencyStudy:
    with blaming(record):
        sample = draw_sample(record, sampling)
        _check_size(sample)
        suspects = vet_years_in_use(record, sampling, quantity)
    with explained_by(suspects), blaming(record):
        fitted, comparison = _choose(sample, sampling, fitting)
        quantiles = _quantiles(fitted, np.array(questions.return_periods, dtype=float), questions)
        exceeded = {p: float(fitted.exceeded(p / 100)) for p in questions.exceedances}
        return FrequencyStudy(
            record,
            sampling,
            questions,
            sample,
            fitted,
            quantiles,
            exceeded,
            {value: fitted.rarity(value) for value in questions.values},
            comparison,
            (
                *suspects,
                *sample.notes,
                *fitted.warnings,
                *poor_fit_warnings(fitted),
                *_moved_limits(fitted, quantiles, questions),
                *_doubts(sample, questions),
            ),
        )


def _check_size(sample: Sample) -> None:
    count = len(sample.values)
    if count >= FEWEST_VALUES:
        return
    noun, remedy = "year", "Give a longer record"
    if sample.events_per_year is not None:
        noun, remedy = "peak", "Lower --threshold"
    elif sample.duration is not None:
        remedy += ", or fit its peaks with --threshold"
    found = f"1 {noun} is" if count == 1 else f"{count} {noun}s are"
    message = f"{found} too few for a fit, which needs at least {FEWEST_VALUES}. {remedy}."
    if reasons := [f"{year} ({why})" for year, why in sample.left_out.items()]:
        message += f" Left out: {', '.join(reasons[:4])}{', …' if reasons[4:] else '.'}"
        if sample.duration is not None and len(reasons) > len(sample.dropped):
            message += " A lower --completeness keeps years with gaps."
    raise InputError(message)


def _choose(sample: Sample, sampling: Sampling, fitting: Fitting) -> tuple[Fit, Comparison]:
    options: dict[str, Any] = fitting.options | {
        "minima": sampling.minima,
        "threshold": sampling.threshold,
        "events_per_year": sample.events_per_year,
    }
    method = fitting.method_or("iwai" if sampling.threshold is None else "gpd")
    estimator = fitting.estimator if method == BEST else None
    comparison = compare_fits(sample.values, COMPARED_PERIOD, estimator=estimator, **options)
    if method == BEST:
        return comparison.recommended, comparison
    try:
        fitted = fit(sample.values, method, fitting.estimator, **options)
    except InputError as error:
        if str(error) not in comparison.failures.values():
            raise
        remedy = f"--method {BEST} takes {comparison.recommended.label}."
        raise InputError(f"{error} {remedy}") from None
    if all(row.fit.label != fitted.label for row in comparison.rows):
        rows = (*comparison.rows, Row(fitted, goodness(fitted, COMPARED_PERIOD)))
        comparison = replace(comparison, rows=rows)
    return fitted, comparison


def _quantiles(fitted: Fit, periods: Floats, questions: Questions) -> Quantiles:
    low, high = interval(fitted, periods, questions.confidence, questions.seed)
    return Quantiles(periods, fitted.quantile(periods), low, high)


def _moved_limits(fitted: Fit, quantiles: Quantiles, questions: Questions) -> Iterator[str]:
    periods, values, low, high = quantiles
    if not ((low == values) | (high == values)).any():
        return
    low, high = resampled_limits(fitted, periods, questions.confidence, questions.seed)
    for n in np.flatnonzero((values < low) | (values > high)):
        side, limit = ("lower", low[n]) if values[n] < low[n] else ("upper", high[n])
        yield (
            f"The {periods[n]:g}-year value lies outside its interval, so the {side} limit is "
            f"shown at the value itself, not at {limit:.4g}. Check the record or the method."
        )


def _doubts(sample: Sample, questions: Questions) -> Iterator[str]:
    years = len(sample.values) / (sample.events_per_year or 1)
    if (longest := max(questions.return_periods)) > _TRUSTED_MULTIPLE * years:
        yield (
            f"The {longest:g}-year value rests on {years:.0f} years of record, so it depends "
            "heavily on the choice of distribution."
        )
    if sample.years is None or sample.events_per_year is not None:
        return
    test = buishand(sample.values)
    if test and (test.q_level or 0) >= 95:
        first, split, last = sample.years[[0, test.split, -1]]
        yield (
            f"The mean moves from {test.mean_before:.4g} to {test.mean_after:.4g} in {split} "
            f"(Buishand's test, {test.q_level} %). Fit the parts with --years {first}-{split - 1} "
            f"and --years {split}-{last}."
        )
