"""Flow from a fitted model and a record of rain."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from perai.records.dates import DAY
from perai.records.errors import Fault, InputError
from perai.records.series import Floats
from perai.records.steps import describe_step
from perai.runoff.fitted import FittedModel
from perai.study.runoff_records import RunoffRecord

_ELAPSED_ORIGIN = np.datetime64("2000-01-01", "s")


@dataclass(frozen=True)
class Prediction:
    """`record` is at the model's step, and holds the simulated flow."""

    record: RunoffRecord
    warnings: tuple[str, ...]

    @property
    def header(self) -> list[str]:
        record = self.record
        time = "date" if _is_whole_days(record) else "time"
        flows = ["flow_mm", "flow_m3s"] if record.area else ["flow_mm"]
        return [time if record.dated else "time_h", "rain_mm", *flows]

    def rows(self) -> Iterator[list[str]]:
        record = self.record
        columns = [record.rain, record.flow]
        if record.area:
            columns.append(record.flow / 1000 * record.area / record.step)
        for time, values in zip(_stamps(record), np.transpose(columns).tolist(), strict=True):
            yield [time, *("" if np.isnan(value) else f"{value:.6g}" for value in values)]


def predict(fitted: FittedModel, rain: RunoffRecord) -> Prediction:
    record = _at_step(rain, fitted.step)
    monthly, notes = fitted.monthly_pet, list(record.notes)
    if fitted.model.needs_pet and record.pet is None and monthly:
        notes.append("The file has no potential evaporation, so the model's own values serve.")
    if monthly and not record.dated:
        fitted = replace(fitted, monthly_pet=(sum(monthly) / 12,) * 12)
    flow = fitted.simulate(record.rain, record.months, record.pet)
    flow[np.isnan(record.rain)] = np.nan
    if np.isnan(flow).all():
        message = (
            f"no step has enough unbroken rain before it for a flow. Give a longer record: the "
            f"model remembers {fitted.model.warm_up:,} steps."
        )
        raise InputError(Fault(message, record.file))
    notes.append(
        f"The rain before the record is unknown, so its first "
        f"{min(fitted.model.warm_up, len(flow)):,} steps are less sure."
    )
    if record.area is None and fitted.area:
        notes.append(f"The area is the model's own, {fitted.area / 1e6:g} km².")
    warnings = [fitted.range_warning(record.rain)]
    if blank := np.count_nonzero(np.isnan(flow)):
        warnings.append(f"Missing rain leaves the flow blank in {blank:,} of {len(flow):,} steps.")
    record = replace(record, flow=flow, area=record.area or fitted.area, notes=tuple(notes))
    return Prediction(record, tuple(filter(None, warnings)))


def _at_step(record: RunoffRecord, step: float) -> RunoffRecord:
    """Summed into steps that are counted from midnight. One that lacks a part is a gap."""
    if record.step == step:
        return record
    parts, start = int(step // record.step), int(record.times[0].astype(np.int64))
    if step % record.step or start % record.step:
        message = (
            f"the rain has a value every {describe_step(record.step)}, which cannot be summed to "
            f"the model's one every {describe_step(step)}. Give rain at that step, or fit a model "
            "at this one."
        )
        raise InputError(Fault(message, record.file))
    before = int(start % step // record.step)

    def summed(values: Floats) -> Floats:
        padded = np.pad(values, (before, -(before + len(values)) % parts), constant_values=np.nan)
        return np.asarray(padded.reshape(-1, parts).sum(axis=1))

    rain = summed(record.rain)
    return replace(
        record,
        times=(start - start % int(step) + np.arange(len(rain)) * int(step)).astype("M8[s]"),
        step=step,
        rain=rain,
        flow=summed(record.flow),
        pet=None if record.pet is None else summed(record.pet),
        notes=(*record.notes, f"The rain is summed to one value every {describe_step(step)}."),
    )


def _is_whole_days(record: RunoffRecord) -> bool:
    return bool(record.step == DAY and record.times[0] == record.times[0].astype("M8[D]"))


def _stamps(record: RunoffRecord) -> list[str]:
    """As perai reads them: a bare date is that day, and a time is the end of its interval."""
    is_days = _is_whole_days(record)
    times = record.times + np.timedelta64(0 if is_days else int(record.step), "s")
    if not record.dated:
        return [f"{hours:.10g}" for hours in (times - _ELAPSED_ORIGIN).astype(np.int64) / 3600]
    return [str(text) for text in np.datetime_as_string(times, "D" if is_days else "s")]
