"""What a report needs from a run, read in pieces so that a long run takes little memory."""

import math
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any, NamedTuple

import netCDF4
import numpy as np
import pandas as pd

from perai.records.series import Floats
from perai.report.wording import TimeUnit
from perai.study.results import Results
from perai.study.running import DATASET, SERIES

BUCKETS = 800  # about one for each pixel across a chart
_CHUNK_VALUES = 500_000


class Trace(NamedTuple):
    """A series. If `thinned`, each time stands for several, between `low` and `high`."""

    times: Floats
    low: Floats
    high: Floats
    thinned: bool


class RunData:
    """Times are counted from the start, in `unit`."""

    def __init__(self, results: Results, dataset: netCDF4.Dataset) -> None:
        self.results, self.summary, self._dataset = results, results.summary, dataset
        dataset.set_auto_mask(False)
        self.case: dict[str, Any] = self.summary["case"]
        self.indicators: dict[str, float] = self.summary["indicators"]
        self.peaks: dict[str, dict[str, float]] = self.summary["peaks"]
        self.start = datetime.fromisoformat(self.case["start"])
        self.unit = TimeUnit.suiting(self.case["duration_h"])
        # Centimetres suit a river, but would hide everything that happens in a flume.
        levels = [peak for name, peak in self.peaks.items() if name.endswith(".level_m")]
        self.level_decimals = 3 if all(p["max"] - p["min"] < 0.5 for p in levels) else 2
        self.rows = len(dataset.dimensions["time"])
        self.bucket = 1 if self.rows <= 2 * BUCKETS else math.ceil(self.rows / BUCKETS)

    @staticmethod
    def open_dataset(results: Results) -> netCDF4.Dataset:
        return netCDF4.Dataset(results._file(DATASET))

    def label(self, name: str) -> str:
        return self.case["labels"].get(name, name)

    def has(self, variable: str) -> bool:
        return variable in self._dataset.variables

    def read(self, variable: str) -> Any:
        """The whole of a variable that does not depend on time."""
        return self._dataset[variable][:]

    def every_bucket(self, variable: str, columns: Any) -> tuple[Floats, Floats]:
        """Times and values, at one row in each bucket."""
        times = self._dataset["time"][:: self.bucket]
        return self._in_unit(times), self._dataset[variable][:: self.bucket, columns]

    def traces(self, columns: Iterable[str]) -> dict[str, Trace]:
        """Columns of series.csv, in one pass over the file."""
        names = list(dict.fromkeys(columns))
        if not names or not self.rows:
            return {}
        times, lows, highs, first = [], [], [], 0
        path, size = self.results._file(SERIES), self._chunk_rows(len(self.peaks))
        with pd.read_csv(path, usecols=names, dtype=float, chunksize=size) as chunks:
            for chunk in chunks:
                values, starts = chunk[names].to_numpy(), np.arange(0, len(chunk), self.bucket)
                times.append(self._dataset["time"][first : first + len(chunk)][starts])
                lows.append(np.fmin.reduceat(values, starts))
                highs.append(np.fmax.reduceat(values, starts))
                first += len(chunk)
        time, low, high = self._in_unit(np.concatenate(times)), np.vstack(lows), np.vstack(highs)
        return {n: Trace(time, low[:, i], high[:, i], self.bucket > 1) for i, n in enumerate(names)}

    def intensity(self, variable: str, weights: Floats | None = None) -> tuple[Floats, Floats]:
        """The edges of intervals, and the highest rate in each (mm/h), of a running total."""
        edges, rates, end = [], [], 0.0
        for rows in self._overlapping_chunks(1 if weights is None else len(weights)):
            times, totals = self._dataset["time"][rows], self._dataset[variable][rows]
            rate = np.diff(totals if weights is None else totals @ weights) / np.diff(times) * 3600
            starts = np.arange(0, len(rate), self.bucket)
            edges.append(times[starts])
            rates.append(np.maximum.reduceat(rate, starts))
            end = times[-1]
        return self._in_unit(np.concatenate([*edges, [end]])), np.concatenate(rates)

    def _overlapping_chunks(self, width: int) -> Iterator[slice]:
        size = self._chunk_rows(width)
        for first in range(0, self.rows - 1, size):
            yield slice(first, first + size + 1)

    def _chunk_rows(self, width: int) -> int:
        """Whole buckets, so that none straddles two chunks."""
        return self.bucket * max(_CHUNK_VALUES // (max(width, 1) * self.bucket), 1)

    def _in_unit(self, seconds: Floats) -> Floats:
        return seconds / 3600 / self.unit.hours
