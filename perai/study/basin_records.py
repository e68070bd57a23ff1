"""An irrigated basin's file and its records, laid on the clock of its rain."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from perai.case.basin_file import BasinFile, SourceTable, TransferTable, TributaryTable
from perai.case.model_files import read_model
from perai.records.errors import Fault, InputError
from perai.records.gauge_record import ReadOptions
from perai.records.gauges import read_record
from perai.records.series import Floats
from perai.records.steps import describe_step
from perai.runoff.irrigation import Basin, Intake
from perai.study.runoff_prediction import predict
from perai.study.runoff_records import (
    PairOptions,
    RunoffRecord,
    beside,
    flow_factor,
    laid_on,
    read_rain,
)

# The readers name a command's options as the remedy, and here those are keys.
_OPTION = re.compile(r"--(?:flow-|rain-)?(unit|column|area|sheet|stamp|missing|day-first)\b")


@dataclass(frozen=True)
class BasinRecords:
    """`clock` holds the times and the rain, and `outlet` is in m³/s."""

    basin: Basin
    clock: RunoffRecord
    outlet: Floats
    warnings: tuple[str, ...]


def read_basin_records(path: Path, written: BasinFile) -> BasinRecords:
    reader = _Reader(path, written)
    clock, tributaries, outlet = reader.clock, {}, np.empty(0)
    transfers: dict[str, dict[str, Floats]] = {"imports": {}, "exports": {}}
    with reader.at("outlet"):
        outlet = reader.recorded(written.outlet, None)
    for name, tributary in written.tributaries.items():
        with reader.at(f"tributaries.{name}"):
            tributaries[name] = reader.tributary(name, tributary)
    for group, flows in transfers.items():
        for name, transfer in getattr(written, group).items():
            with reader.at(f"{group}.{name}"):
                flows[name] = reader.transfer(transfer)
    if reader.faults:
        raise InputError(*reader.faults)
    intakes = {
        name: Intake(intake.tributary, reader.monthly(intake.right))
        for name, intake in written.intakes.items()
    }
    basin = Basin(written.area, clock.step, clock.rain, tributaries, intakes, **transfers)
    clock = replace(clock, notes=tuple(dict.fromkeys(reader.notes)))
    return BasinRecords(basin, clock, outlet, tuple(reader.warnings))


class _Reader:
    def __init__(self, path: Path, written: BasinFile) -> None:
        self._path, self._written = path, written
        self._reading = ReadOptions(
            stamp=written.stamp,
            day_first=written.day_first,
            sheet=written.sheet,
            missing=tuple(written.missing),
        )
        self.faults: list[Fault] = []
        self.notes: list[str] = []
        self.warnings: list[str] = []
        with self.at("rain"):
            self.clock = self._rain(written.rain)
        if self.faults:
            raise InputError(*self.faults)
        if not self.clock.dated and _varies_by_month(written):
            message = "monthly flows need a record with dates. Add dates, or give constant flows."
            raise InputError(Fault(message, str(path), key="record"))

    @contextmanager
    def at(self, key: str) -> Iterator[None]:
        """Faults are kept, so that all are reported at once."""
        try:
            yield
        except InputError as error:
            for fault in error.faults:
                text = _OPTION.sub(lambda flag: flag[1].replace("-", "_"), str(fault))
                self.faults.append(Fault(text, str(self._path), key=key))

    def monthly(self, flows: list[float]) -> Floats:
        return np.resize(flows, 12)[self.clock.months - 1]

    def transfer(self, table: TransferTable) -> Floats:
        return self.recorded(table, None) if table.flow is None else self.monthly(table.flow)

    def recorded(self, source: SourceTable, area: float | None) -> Floats:
        """In m³/s. A record in mm is a depth over `area`."""
        options = PairOptions(reading=self._reading)
        reading = beside(self.clock, options, source.column or "", source.unit)
        gauge = read_record(self._file(source.file), replace(reading, column=source.column), "any")
        self.notes += gauge.notes
        # Only a depth's factor is the same whatever the area.
        small, large = (flow_factor(gauge, replace(self.clock, area=a)) for a in (1.0, 2.0))
        if small == large and area is None:
            raise InputError(
                f'"{gauge.name[:40]}" is a depth, with no area to make it a flow. Give it in m3/s; '
                "a tributary can have an area instead."
            )
        depths = laid_on(self.clock, gauge, "flow") * small
        if np.isnan(depths).all():
            raise InputError("the flow and the rain do not overlap. Give records of one period.")
        return depths / 1000 / self.clock.step * (area if area and small == large else 1.0)

    def tributary(self, name: str, table: TributaryTable) -> Floats:
        if table.model is None or table.area is None:
            return self.recorded(table, table.area)
        fitted = read_model(self._file(table.model))
        if fitted.step != self.clock.step:
            raise InputError(
                f"the model's step is {describe_step(fitted.step)}, and the record's is "
                f"{describe_step(self.clock.step)}. Fit a model at the record's step."
            )
        rain = self.clock if table.rain is None else self._rain(table.rain)
        if not np.array_equal(rain.times, self.clock.times):
            raise InputError("this rain has other times than the basin's. Give one period.")
        prediction = predict(fitted, rain)
        self.warnings += [f"{name}: {warning}" for warning in prediction.warnings]
        return prediction.record.flow / 1000 * table.area / rain.step

    def _rain(self, source: SourceTable) -> RunoffRecord:
        options = PairOptions(rain=source.column, reading=replace(self._reading, unit=source.unit))
        record = read_rain(self._file(source.file), options)
        self.notes += record.notes
        return record

    def _file(self, name: str | None) -> Path:
        return self._path.parent / (name or self._written.record).replace("\\", "/")


def _varies_by_month(written: BasinFile) -> bool:
    flows = [each.flow for each in (*written.imports.values(), *written.exports.values())]
    rights = [each.right for each in written.intakes.values()]
    return any(len(set(each or ())) > 1 for each in (*flows, *rights))
