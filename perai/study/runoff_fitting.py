"""A runoff model fitted to the start of a record, and judged on the rest."""

import re
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any, Literal

import numpy as np

from perai.records.dates import DAY
from perai.records.errors import Fault, InputError
from perai.records.series import Floats
from perai.records.steps import describe_time
from perai.records.units import parse_quantity
from perai.runoff.fitted import FittedModel, evaporation
from perai.runoff.fmd import FmdFit, fit_fmd
from perai.runoff.scores import Scores, score
from perai.runoff.wetness_fitting import WetnessFit, fit_wetness
from perai.study.runoff_records import RunoffRecord

_PLAUSIBLE_PET = (0.5, 8.0)  # mm/day, as a yearly mean
_PLAUSIBLE_RATIO = (0.01, 1.2)


@dataclass(frozen=True)
class FitOptions:
    """`monthly_pet` is 12 values in mm/day. `fmd` holds keywords of `fit_fmd`."""

    model: Literal["fmd", "wetness"] = "wetness"
    until: str | None = None
    monthly_pet: tuple[float, ...] | None = None
    fmd: dict[str, Any] | None = None


@dataclass(frozen=True)
class RunoffStudy:
    """The first `split` steps are fitted. `simulated` runs through the whole record."""

    record: RunoffRecord
    split: int
    fit: FmdFit | WetnessFit
    fitted: FittedModel
    simulated: Floats
    calibration: Scores
    pet_source: str
    warnings: tuple[str, ...]

    @property
    def periods(self) -> tuple[str, str]:
        """The fitted and the held-out period, in words. The second may be empty."""
        count = len(self.record.times)
        held = _period(self.record, self.split, count) if self.split < count else ""
        return _period(self.record, 0, self.split), held

    def summary(self) -> dict[str, Any]:
        fitted, (first, second) = self.fitted, self.periods
        return {
            "model": "fmd" if isinstance(self.fit, FmdFit) else "wetness",
            "step_s": fitted.step,
            "area_km2": fitted.area and fitted.area / 1e6,
            "calibration": {"period": first, **asdict(self.calibration)},
            "validation": {"period": second or None, **asdict(fitted.validation or Scores(0))},
            "runoff_ratio": fitted.runoff_ratio,
            "greatest_rain_mm": fitted.greatest_rain,
            "evaporation": self.pet_source or None,
            "monthly_pet_mm_per_day": fitted.monthly_pet,
            "parameters": fitted.model.to_dict(),
            "warnings": self.warnings,
        }


def fit_record(record: RunoffRecord, options: FitOptions) -> RunoffStudy:
    split = fitted_steps(record, options.until)
    rain, flow = record.rain[:split], record.flow[:split]
    both = np.isfinite(rain) & np.isfinite(flow)
    for what, values in (("rain", rain), ("flow", flow)):
        if not values[both].sum() > 1e-6:
            lack = f"no {what}" if both.any() else "no step with both rain and flow"
            message = (
                f"the fitted period, {_period(record, 0, split)}, has {lack}. "
                "Give a later --until, or another record."
            )
            raise InputError(Fault(message, record.file))
    mean_rain, ratio = float(np.nanmean(rain)), float(flow[both].sum() / rain[both].sum())
    monthly, source, pet = None, "", None
    fit: FmdFit | WetnessFit
    if options.model == "wetness":
        monthly, source = _monthly_pet(record, split, options, mean_rain, ratio)
        pet = evaporation(monthly, record.step, record.months, record.pet)
    try:
        if pet is None:
            fit = fit_fmd(rain, flow, **(options.fmd or {}))
        else:
            fit = fit_wetness(rain, flow, pet[:split], record.step)
    except InputError as error:
        raise InputError(*(Fault(f.message, record.file) for f in error.faults)) from None
    simulated = np.maximum(fit.model.predict(record.rain, pet), 0.0)
    held_out = score(record.flow[split:], simulated[split:])
    fitted = FittedModel(
        model=fit.model,
        step=record.step,
        monthly_pet=monthly,
        greatest_rain=float(np.nanmax(rain)),
        mean_rain=mean_rain,
        runoff_ratio=ratio,
        area=record.area,
        validation=held_out if held_out.steps else None,
    )
    warm = min(fit.model.warm_up, split // 4)
    calibration = score(flow[warm:], simulated[warm:split])
    warnings = _warnings(fitted, record.rain[split:])
    return RunoffStudy(record, split, fit, fitted, simulated, calibration, source, warnings)


def fitted_steps(record: RunoffRecord, until: str | None) -> int:
    """By default, up to the middle of the steps that have both rain and flow."""
    if until is None:
        both = np.flatnonzero(np.isfinite(record.rain) & np.isfinite(record.flow))
        return int(both[0] + both[-1] + 1) // 2 or 1
    split = int(_seconds_to(record, until.strip()) // record.step)
    if split < 1:
        raise InputError(
            f"--until {until[:40]}: this is before the record, which runs from "
            f"{_period(record, 0, len(record.times))}. Give a time within it."
        )
    return min(split, len(record.times))


def _seconds_to(record: RunoffRecord, until: str) -> float:
    """From the start of the record. A bare date takes in the whole of that day."""
    try:
        if not re.match(r"\d{4}-\d\d-\d\d", until):
            return parse_quantity(until, "s", example_unit="h")
        moment = np.datetime64(datetime.fromisoformat(until).replace(tzinfo=None), "s")
    except (InputError, ValueError):
        raise InputError(
            f"--until {until[:40]}: give the last date to fit, such as 2008-12-31, or a span from "
            'the start of the record, such as "500 h".'
        ) from None
    if not record.dated:
        raise InputError(f'--until {until[:40]}: the record has no dates. Give a span, as "500 h".')
    return float((moment - record.times[0]).astype(np.int64)) + (DAY if len(until) == 10 else 0)


def _period(record: RunoffRecord, start: int, stop: int) -> str:
    if not record.dated:
        size, unit = (DAY, "days") if record.step == DAY else (3600, "h")
        return f"{start * record.step / size:g} to {stop * record.step / size:g} {unit}"
    first, last = record.times[[start, stop - 1]].astype(np.int64).tolist()
    last += 0 if record.step == DAY else int(record.step)
    return f"{describe_time(first, record.step)} to {describe_time(last, record.step)}"


def _monthly_pet(
    record: RunoffRecord, split: int, options: FitOptions, mean_rain: float, ratio: float
) -> tuple[tuple[float, ...], str]:
    """Values in mm/day for steps that have no evaporation, and a sentence on their source."""
    per_day, given = DAY / record.step, options.monthly_pet
    if given and not record.dated and len(set(given)) > 1:
        raise InputError("--monthly-pet: the record has no dates, so no months. Give one value.")
    if record.pet is not None and (known := np.isfinite(record.pet[:split])).any():
        source = "Potential evaporation is that of the record"
        if gaps := np.count_nonzero(np.isnan(record.pet)):
            source += f", with monthly values in {gaps:,} missing steps"
        if given:
            return given, f"{source}; --monthly-pet serves only where it has none."
        pet, months = record.pet[:split][known] * per_day, record.months[:split][known]
        groups = (pet[months == month] if record.dated else pet for month in range(1, 13))
        means = tuple(float((each if len(each) else pet).mean()) for each in groups)
        if max(means) > 30:
            message = f"evaporation averages {max(means):.3g} mm/day, too much. Check its unit."
            raise InputError(Fault(message, record.file))
        return means, f"{source}."
    if given:
        what = f"a constant {given[0]:g} mm/day" if len(set(given)) == 1 else "12 monthly values"
        return given, f"Potential evaporation is {what}, from --monthly-pet."
    # Schreiber's water balance, flow / rain = exp(−PET / rain), solved for PET.
    constant = round(float(np.clip(-mean_rain * per_day * np.log(ratio), *_PLAUSIBLE_PET)), 2)
    return (constant,) * 12, (
        f"The record has no potential evaporation, so a constant {constant:g} mm/day is derived "
        "from its water balance. --monthly-pet gives the seasons, which usually fits better."
    )


def _warnings(fitted: FittedModel, held_out_rain: Floats) -> tuple[str, ...]:
    warnings = [fitted.range_warning(held_out_rain)]
    if not _PLAUSIBLE_RATIO[0] < fitted.runoff_ratio < _PLAUSIBLE_RATIO[1]:
        warnings.append(
            f"The flow is {fitted.runoff_ratio:.3g} times the rain. Check the units and the area."
        )
    if fitted.validation is None:
        warnings.append(
            "No flow is held out, so the model is not validated. Give an earlier --until."
        )
    elif fitted.validation.nse is None:
        warnings.append("The held-out flow never varies, so it gives no NSE.")
    elif fitted.validation.nse < 0:
        warnings.append("On the held-out period the model does worse than the mean flow would.")
    return tuple(filter(None, warnings))
