"""The dependable rain of a gauge, by 10-day period or month."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from perai.frequency import compare_fits, fit
from perai.frequency.iwai import FEWEST_VALUES
from perai.rainfall.dependable import (
    KINDS_OF_YEAR,
    DependableRain,
    dependable_rain,
    from_ranks,
    period_totals,
)
from perai.rainfall.plausibility import vet
from perai.records.errors import InputError, suggest
from perai.records.gauge_record import GaugeRecord
from perai.records.series import Floats
from perai.study.frequency import BEST, Fitting, blaming
from perai.study.frequency_sample import Sampling, without_years

PERIODS = ("10-day", "month")


@dataclass(frozen=True)
class DependableStudy:
    record: GaugeRecord
    period: str
    exceedances: tuple[float, ...]
    """In per cent."""
    rows: list[DependableRain]
    left_out: dict[int, str]
    warnings: tuple[str, ...] = ()


def analyse_dependable(
    record: GaugeRecord,
    period: str,
    sampling: Sampling,
    fitting: Fitting,
    exceedances: tuple[float, ...] = (),
) -> DependableStudy:
    if period not in PERIODS:
        raise InputError(f'--dependable: there is no period "{period}". {suggest(period, PERIODS)}')
    exceedances = exceedances or tuple(KINDS_OF_YEAR)
    is_fitted = bool(fitting.method_or(""))
    if not is_fitted and fitting != Fitting():
        raise InputError("--estimator, --positions and --nil shape a fit. Name it with --method.")
    with blaming(record):
        kept, left_out = without_years(record, sampling)
        rows = dependable_rain(
            period_totals(kept, ten_day=period == "10-day"),
            np.array(exceedances) / 100,
            partial(_from_fit, fitting) if is_fitted else from_ranks,
        )
    return DependableStudy(record, period, exceedances, rows, left_out, tuple(vet(kept, "rain")))


def _from_fit(fitting: Fitting, totals: Floats, probabilities: Floats) -> tuple[Floats, str]:
    """A dry season leaves nothing to fit. Its ranks answer instead, and its row says so."""
    nil = fitting.nil or 0.0
    if len(np.unique(totals[totals > nil])) < FEWEST_VALUES:
        return from_ranks(totals, probabilities)[0], "ranks: too few wet years to fit"
    options: dict[str, Any] = fitting.options | {"nil": nil}
    if fitting.method == BEST:
        fitted = compare_fits(totals, 5, estimator=fitting.estimator, **options).recommended
    else:
        fitted = fit(totals, fitting.method_or(""), fitting.estimator, **options)
    return fitted.exceeded(probabilities), fitted.label
