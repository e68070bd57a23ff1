"""series.csv and operations.csv, written as the run goes."""

import csv
from collections.abc import Iterable
from datetime import datetime
from typing import TextIO

import numpy as np

from perai.records.series import Floats
from perai.river.blocks import Operation


def clock_times(start: datetime, seconds: Floats, unit: str = "s") -> list[str]:
    """In the start's own offset, and in the form that spreadsheets read as dates."""
    ticks = np.round(seconds * (1000 if unit == "ms" else 1)).astype(f"timedelta64[{unit}]")
    stamps = np.datetime64(start.replace(tzinfo=None)).astype(f"datetime64[{unit}]") + ticks
    return [stamp.replace("T", " ") for stamp in np.datetime_as_string(stamps).tolist()]


class SeriesFile:
    def __init__(
        self, stream: TextIO, start: datetime, output_step: float, names: list[str]
    ) -> None:
        self._stream, self._start = stream, start
        self._unit = "s" if output_step.is_integer() else "ms"
        self._row = ",".join(["%s", "%.12g", *["%.12g"] * len(names)]) + "\n"
        stream.write(",".join(["time", "elapsed_h", *names]) + "\n")

    def write(self, times: Floats, rows: Floats) -> None:
        stamps, hours = clock_times(self._start, times, self._unit), (times / 3600).tolist()
        for stamp, hour, row in zip(stamps, hours, rows, strict=True):
            self._stream.write(self._row % (stamp, hour, *row.tolist()))


class OperationsFile:
    """A rule's text follows its policy's name, so no cell can start a spreadsheet formula."""

    def __init__(self, stream: TextIO, start: datetime) -> None:
        self._writer, self._start = csv.writer(stream, lineterminator="\n"), start
        self._writer.writerow(["time", "elapsed_h", "structure", "from_m", "to_m", "rule"])

    def write(self, movements: Iterable[Operation]) -> None:
        for time, structure, opening, target, rule, _ in movements:
            stamp = clock_times(self._start, np.array([time]))[0]
            numbers = [f"{time / 3600:.6f}", structure, f"{opening:.6g}", f"{target:.6g}"]
            self._writer.writerow([stamp, *numbers, " ".join(rule.split())])
