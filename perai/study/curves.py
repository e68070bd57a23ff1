"""IDF curves fitted to a record, and how well they follow it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from perai.rainfall.duration_tables import DurationMaxima
from perai.rainfall.idf import FittedCurves, fit_curves
from perai.records.series import Floats

_POOR_FIT = 0.15


@dataclass(frozen=True)
class CurveStudy:
    """`depths` is by duration and return period. `misfits` is each duration's error in the mean."""

    name: str
    maxima: dict[float, Floats]
    curves: FittedCurves
    periods: list[float]
    depths: Floats
    misfits: Floats
    warnings: list[str]

    @property
    def hours(self) -> Floats:
        return np.array(list(self.maxima))

    @property
    def years(self) -> int:
        return max(len(depths) for depths in self.maxima.values())

    def summary(self) -> dict[str, Any]:
        def by_period(values: Floats) -> dict[str, list[float]]:
            return {
                f"{period:g}": column.tolist()
                for period, column in zip(self.periods, values.T, strict=True)
            }

        formula = self.curves.as_malaysian()
        return {
            "durations_h": self.hours.tolist(),
            "depths_mm": by_period(self.depths),
            "intensities_mm_per_h": by_period(self.depths / self.hours[:, None]),
            "formula": {
                "lambda": formula.scale,
                "kappa": formula.kappa,
                "theta": formula.theta,
                "eta": formula.eta,
            },
            "distribution": self.curves.label,
            "years": self.years,
            "misfits": self.misfits.tolist(),
            "warnings": self.warnings,
        }


def study_curves(
    name: str, maxima: DurationMaxima, periods: list[float], method: str, estimator: str | None
) -> CurveStudy:
    curves, hours = fit_curves(maxima.depths, method, estimator), np.array(list(maxima.depths))
    depths = np.transpose([curves.depth(hours, period) for period in periods])
    rescaled = [
        sample * (d + curves.theta) ** curves.eta / d for d, sample in maxima.depths.items()
    ]
    misfits = np.concatenate(rescaled).mean() / np.array([sample.mean() for sample in rescaled]) - 1
    study = CurveStudy(name, maxima.depths, curves, periods, depths, misfits, list(maxima.warnings))
    for duration, misfit in zip(hours, misfits, strict=True):
        if abs(misfit) > _POOR_FIT:
            study.warnings.append(
                f"at {duration:g} h the curves are {misfit:+.0%} off the record's mean. "
                "Fit fewer durations, about the one you need."
            )
    if periods[-1] > 4 * study.years:
        study.warnings.append(
            f"{study.years} years say little about the {periods[-1]:g}-year depth."
        )
    return study
