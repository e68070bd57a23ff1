"""A catchment's loss curve and base flow, from the storms in its record."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from perai.records.dates import DAY
from perai.records.errors import Fault, InputError
from perai.records.steps import describe_time
from perai.runoff import loss_fitting
from perai.runoff.loss_fitting import GREATEST_LOSS, LEAST_STORMS, LossFit
from perai.runoff.separation import Storm, separate_storms, wet_spells
from perai.study.runoff_records import RunoffRecord

_DRIZZLE = 0.1 / 3600  # mm/s
_FEW_STORMS, _LONG_STORM = 10, 7 * DAY


@dataclass(frozen=True)
class StormOptions:
    """In mm and s. Spans are rounded up to whole steps."""

    least_depth: float = 20.0
    dry_gap: float = DAY / 2
    recession: float = 3 * DAY


@dataclass(frozen=True)
class StormStudy:
    """`storms` are those fitted, and `left_out` the others."""

    record: RunoffRecord
    storms: list[Storm]
    left_out: list[Storm]
    quadratic: LossFit
    curve_number: LossFit

    @property
    def base_flow(self) -> float:
        """The median flow before a storm, in m³/s per km²."""
        return float(np.median([each.line[0] for each in self.storms])) * 1000 / self.record.step

    @property
    def case_lines(self) -> list[str]:
        number = f"{self.curve_number.value:.1f}"
        return [
            f'base_flow = "{self.base_flow:.3g} m3/s/km2"',
            f'loss = {{ method = "quadratic", max_loss = {self.quadratic.value:.1f} }}',
            f'# or: loss = {{ method = "curve_number", number = {number} }}',
        ]

    @property
    def warnings(self) -> list[str]:
        count, largest = len(self.storms), max(self.storms, key=lambda each: each.rain)
        high = sum(not each.receded for each in self.storms)
        warnings = []
        if count < _FEW_STORMS:
            warnings.append(f"Only {count} storms were fitted, so the curve is rough.")
        if high > count / 3:
            warnings.append(
                f"In {high:,} of {count:,} storms the flow is still high where the line ends, and "
                "what follows is not counted. Try a longer --recession; slow flow that remains "
                "belongs in a case's subsurface table."
            )
        if largest.rain < self.quadratic.value:
            warnings.append(
                f"The largest storm, {largest.rain:,.0f} mm, is below the maximum loss, so that "
                "loss was never seen. For larger storms the curve is an extrapolation."
            )
        if (span := largest.rainy_steps * self.record.step) > _LONG_STORM:
            warnings.append(
                f"The largest storm lasts {span / DAY:,.0f} days. The ground dries in such a "
                "spell, so a short design storm would lose less than the curve says."
            )
        if (self.quadratic.nse or 0) < 0.5:
            warnings.append(
                "Total rain explains less than half of the variation in effective rain. The "
                "wetness before a storm may matter more: try perai runoff fit."
            )
        return warnings

    def start_of(self, storm: Storm) -> str:
        record, first = self.record, storm.start + 1
        if not record.dated:
            return f"{(record.times[first] - np.datetime64('2000')) / np.timedelta64(1, 'h'):g} h"
        return describe_time(int(record.times[first].astype(np.int64)), record.step)

    def summary(self) -> dict[str, Any]:
        def fitted(name: str, fit: LossFit) -> dict[str, float | None]:
            errors = {"standard_error": fit.standard_error, "rms_error_mm": fit.rms_error}
            return {name: fit.value, **errors, "nse": fit.nse}

        return {
            "format": 1,
            "quadratic": fitted("max_loss_mm", self.quadratic),
            "curve_number": fitted("number", self.curve_number),
            "base_flow_m3s_per_km2": self.base_flow,
            "case_lines": self.case_lines,
            "storms": [
                {"start": self.start_of(each), "rain_mm": each.rain, "effective_mm": each.surface}
                for each in self.storms
            ],
            "left_out": [
                {"start": self.start_of(each), "rain_mm": each.rain, "reason": each.flaw.value}
                for each in self.left_out
                if each.flaw
            ],
            "warnings": self.warnings,
        }


def count_flaws(storms: list[Storm]) -> str:
    """A sentence, or nothing if no storm was left out."""
    counts = Counter(each.flaw.value for each in storms if each.flaw)
    reasons = "; ".join(f"{count:,} because {reason}" for reason, count in counts.most_common())
    return f"Left out: {reasons}." if counts else ""


def study_storms(record: RunoffRecord, options: StormOptions) -> StormStudy:
    def steps(span: float) -> int:
        return min(max(math.ceil(span / record.step - 1e-9), 1), len(record.rain))

    spells = wet_spells(record.rain, _DRIZZLE * record.step, steps(options.dry_gap))
    found = separate_storms(
        record.rain, record.flow, spells, options.least_depth, steps(options.recession)
    )
    storms = [each for each in found if not each.flaw]
    if len(storms) < LEAST_STORMS:
        message = (
            f"a loss curve needs {LEAST_STORMS} storms of {options.least_depth:g} mm or more, and "
            f"{len(storms)} can be used. {count_flaws(found)} Lower --least-depth, change "
            "--dry-gap, or check the flow's unit and the area."
        )
        raise InputError(Fault(" ".join(message.split()), record.file))
    total, effective = np.array([(each.rain, each.surface) for each in storms]).T
    quadratic = loss_fitting.fit_max_loss(total, effective)
    if quadratic.value > 0.99 * GREATEST_LOSS:
        message = (
            "the flow barely rises in any storm, so no loss curve fits. Check the flow's unit and "
            "the area, and that rain and flow are on the same clock."
        )
        raise InputError(Fault(message, record.file))
    left_out = [each for each in found if each.flaw]
    curve_number = loss_fitting.fit_curve_number(total, effective)
    return StormStudy(record, storms, left_out, quadratic, curve_number)
