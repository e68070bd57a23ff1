"""What a record check finds."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from perai.rainfall.consistency import DoubleMass, LagCorrelation
from perai.rainfall.homogeneity import Buishand, Trend
from perai.records.errors import Fault
from perai.records.gauge_record import GaugeRecord, Quantity, Stamps
from perai.records.series import Floats, Integers

# A fault cannot be right; a suspect is unlikely to be; a note may be the weather's own doing.
Severity = Literal["fault", "suspect", "note"]
SEVERITIES: tuple[Severity, ...] = ("fault", "suspect", "note")
_HOURS = {"month": 730.5, "year": 8766.0}


@dataclass(frozen=True)
class Finding:
    """`count` is the number of values concerned, from `start` to `end` inclusive."""

    check: str
    severity: Severity
    file: str
    gauge: str
    message: str
    remedy: str
    line: int | None = None
    last_line: int | None = None
    start: str | None = None
    end: str | None = None
    count: int = 1

    def __str__(self) -> str:
        return str(Fault(f"{self.message} {self.remedy}", self.file, self.line, self.gauge))


@dataclass(frozen=True)
class Timeline:
    """A record in time order, with one row for each time and one empty row for each hole."""

    record: GaugeRecord
    quantity: Quantity
    times: Stamps | None
    values: Floats
    lines: Integers

    @property
    def hours(self) -> float | None:
        step = self.record.step
        return _HOURS[step] if isinstance(step, str) else step and step / 3600

    def date(self, time: np.datetime64) -> str:
        """No finer than the record is."""
        step = self.record.step
        text = str(time.astype("datetime64[s]")).replace("T", " ")
        if isinstance(step, str):
            return text[: 4 if step == "year" else 7]
        text = text.removesuffix(":00")
        return text if step and step < 86400 else text.removesuffix(" 00:00")

    def dates(self, first: np.datetime64, last: np.datetime64) -> tuple[str, str]:
        """Rain within a day runs to the end of its last interval, whichever end the file stamps."""
        step = self.record.step
        if self.quantity == "rain" and isinstance(step, float | int) and step < 86400:
            last = last + np.timedelta64(round(step), "s")
        return self.date(first), self.date(last)

    def amount(self, value: float, digits: int = 6) -> str:
        return f"{float(f'{value:.{digits}g}'):g} {self.record.unit}".strip()

    def rows_between(self, start: np.datetime64, stop: np.datetime64) -> Integers:
        assert self.times is not None
        return np.arange(*np.searchsorted(self.times, np.array([start, stop], self.times.dtype)))

    def first_and_last_line(self, rows: Integers) -> tuple[int | None, int | None]:
        lines = self.lines[rows][self.lines[rows] > 0]
        return (int(lines.min()), int(lines.max())) if len(lines) else (None, None)

    def finding(
        self, check: str, severity: Severity, rows: Integers, what: str, remedy: str
    ) -> Finding:
        """About these rows. `what` is a sentence without its dates or full stop."""
        first, last = self.first_and_last_line(rows)
        start = end = None
        if self.times is not None:
            start, end = self.dates(self.times[rows[0]], self.times[rows[-1]])
            what = f"{start if start == end else f'{start} to {end}'}: {what}"
        if first != last:
            what += f" (to line {last})"
        place = self.record.file, self.record.name
        return Finding(
            check, severity, *place, f"{what}.", remedy, first, last, start, end, len(rows)
        )


@dataclass(frozen=True)
class GaugeCheck:
    """`coverage` is the share of each of `years` that has values; NaN if there is no fixed step.

    `annual` has totals of rain, or else means, of `usable` values: NaN in an incomplete year.
    """

    label: str
    timeline: Timeline
    usable: Floats
    years: Integers
    coverage: Floats
    annual: Floats
    buishand: Buishand | None = None
    trend: Trend | None = None

    @property
    def complete_years(self) -> Integers:
        return self.years[np.isfinite(self.annual)]

    @property
    def period(self) -> tuple[str, str] | None:
        times = self.timeline.times
        if times is None:
            return None
        return self.timeline.dates(times[0], times[-1])

    @property
    def value_count(self) -> int:
        return int(np.isfinite(self.timeline.values).sum())

    @property
    def flagged(self) -> Integers:
        return np.flatnonzero(np.isfinite(self.timeline.values) & np.isnan(self.usable))


@dataclass(frozen=True)
class RecordCheck:
    """Pairs and curves refer to `gauges` by position."""

    quantity: Quantity
    gauges: list[GaugeCheck]
    findings: list[Finding]
    lags: list[LagCorrelation]
    day_offsets: list[int]
    double_mass: list[DoubleMass]

    @property
    def summary(self) -> list[Finding]:
        """What holds alike for several gauges of a file is said once."""
        names: dict[Finding, list[str]] = {}
        for finding in self.findings:
            names.setdefault(replace(finding, gauge=""), []).append(finding.gauge)
        return [replace(finding, gauge=", ".join(each)) for finding, each in names.items()]

    @property
    def verdict(self) -> str:
        faults, suspects, notes = (
            sum(finding.severity == severity for finding in self.summary) for severity in SEVERITIES
        )
        if not faults + suspects:
            return f"No faults or suspect values found. Notes: {notes}."
        return f"Faults: {faults}. Suspect: {suspects}. Notes: {notes}."
