"""The results of a run, as pandas and xarray objects."""

import json
import os
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from perai.records.errors import Fault, InputError
from perai.study.folders import SUMMARY
from perai.study.netcdf_file import RESULTS_FORMAT
from perai.study.running import DATASET, OPERATIONS, SERIES
from perai.study.steady import PROFILES

if TYPE_CHECKING:
    import xarray as xr


class Results:
    """Each part is read when it is first used. Times are in the offset of the case's start."""

    def __init__(self, folder: Path, summary: dict[str, Any]) -> None:
        self._folder = folder
        self.summary = summary
        """The contents of summary.json."""

    def __repr__(self) -> str:
        return f"<Results of {self.summary['case']['title']!r}>"

    def _file(self, name: str) -> Path:
        if not (self._folder / name).is_file():
            raise InputError(
                Fault("this file is missing. Run the case again.", str(self._folder / name))
            )
        return self._folder / name

    @cached_property
    def series(self) -> pd.DataFrame:
        """series.csv, indexed by time."""
        table = pd.read_csv(self._file(SERIES), index_col="time").astype(float)
        return table.set_axis(pd.to_datetime(table.index, format="ISO8601").as_unit("ms"))

    @cached_property
    def operations(self) -> pd.DataFrame:
        """operations.csv: one row for each gate movement."""
        kinds = {"structure": str, "rule": str, "elapsed_h": float, "from_m": float, "to_m": float}
        table = pd.read_csv(self._file(OPERATIONS), dtype=kinds, keep_default_na=False)
        return table.assign(time=pd.to_datetime(table["time"], format="ISO8601"))

    @cached_property
    def profiles(self) -> pd.DataFrame:
        """profiles.csv, indexed by profile. It is empty if the case has no [steady] table."""
        if not self.summary["case"].get("profiles"):
            return pd.DataFrame()
        table = pd.read_csv(self._file(PROFILES), index_col="profile").astype(float)
        return table.set_axis(pd.Index(self.summary["case"]["profiles"], name="profile"))

    @cached_property
    def dataset(self) -> "xr.Dataset":
        """results.nc: `level` by time and point, and `flow` by time and face."""
        with self._open_dataset() as dataset:
            return dataset.load()

    def _open_dataset(self) -> "xr.Dataset":
        """Lazily, for results too large to hold."""
        import xarray as xr

        stored = xr.open_dataset(
            self._file(DATASET), engine="netcdf4", decode_times=False, decode_timedelta=False
        )
        start = datetime.fromisoformat(self.summary["case"]["start"]).replace(tzinfo=None)
        elapsed = np.round(stored["time"].values * 1000).astype("timedelta64[ms]")
        dataset = stored.assign_coords(time=np.datetime64(start) + elapsed)
        dataset.set_close(stored.close)
        return dataset


def open_results(folder: str | os.PathLike[str]) -> Results:
    """Open what `perai run` wrote."""
    path = Path(folder) / SUMMARY
    try:
        summary = json.loads(path.read_text(encoding="utf-8"))
        is_newer, _ = summary["format"] > RESULTS_FORMAT, summary["case"]["start"]
    except (OSError, ValueError, KeyError, TypeError):
        message = "no results of a run are here. Name the folder that perai run wrote."
        raise InputError(Fault(message, str(folder))) from None
    if is_newer:
        message = f"these results are in format {summary['format']}. Upgrade perai to read them."
        raise InputError(Fault(message, str(path)))
    return Results(Path(folder).absolute(), summary)
