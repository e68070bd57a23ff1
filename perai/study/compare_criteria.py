"""A comparison's table as its findings read it: which way is better, and what the axes mean."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from perai.records.errors import InputError
from perai.records.series import Floats
from perai.records.units import parse_quantity
from perai.study.flood_years import LEVEL_KINDS

Indices = NDArray[np.int64]
PEAK_LEVEL = ".peak_level_m"
LEVEL_TIE = 0.001


class Criterion(NamedTuple):
    """Values tie within `absolute`, or within `relative` times the better one."""

    sign: int
    """1 if less is better, −1 if more is."""
    absolute: float
    relative: float = 0.0


# In the order in which a reader asks about them. Volumes have no better direction.
CRITERIA = {
    "peak_level_m": Criterion(1, LEVEL_TIE),
    "freeboard_m": Criterion(-1, LEVEL_TIE),
    "hours_flooded": Criterion(1, 0.01),
    "years_flooded": Criterion(1, 1e-6),
    "hours_outside_band": Criterion(1, 0.01),
    "hours_salty": Criterion(1, 0.01),
    "peak_salinity_psu": Criterion(1, 0.001, 0.001),
    "peak_flow_m3s": Criterion(1, 1e-6, 0.001),
    "energy_kwh": Criterion(1, 1e-6, 0.001),
    "movements": Criterion(1, 1e-6),
    "travel_m": Criterion(1, 0.001, 0.001),
    **dict.fromkeys(LEVEL_KINDS, Criterion(1, LEVEL_TIE)),
}


def criterion(indicator: str) -> Criterion:
    return CRITERIA[indicator.rpartition(".")[2]]


def judged_indicators(table: pd.DataFrame, axes: Sequence[str]) -> list[str]:
    """Those with a better direction and a value. A catchment's flow is the storm's doing."""
    names = [name for name in table.columns if name not in axes]
    catchments = {name.removesuffix(".volume_m3") for name in names if name.endswith(".volume_m3")}
    return [
        name
        for kind in CRITERIA
        for name in names
        if name.endswith(f".{kind}")
        and name.rpartition(".")[0] not in catchments
        and np.isfinite(results_of(table, name)).any()
    ]


def results_of(table: pd.DataFrame, indicator: str) -> Floats:
    """NaN wherever a member failed or lacks the indicator."""
    values = table[indicator].to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isfinite(values) & (table["status"] == "ok").to_numpy(), values, np.nan)


def level_indicators(table: pd.DataFrame, axes: Sequence[str]) -> list[str]:
    """Each station's peak level: the least freeboard first, then the widest spread."""

    def concern(name: str) -> tuple[float, float]:
        freeboard, levels = name.replace(PEAK_LEVEL, ".freeboard_m"), results_of(table, name)
        least = np.nanmin(results_of(table, freeboard)) if freeboard in judged else np.inf
        return least, np.nanmin(levels) - np.nanmax(levels)

    judged = judged_indicators(table, axes)
    return sorted((name for name in judged if name.endswith(PEAK_LEVEL)), key=concern)


def indicators_by_concern(table: pd.DataFrame, axes: Sequence[str]) -> list[str]:
    """The judged indicators by kind, and within a kind from the station most at risk."""
    stations = {n.removesuffix(PEAK_LEVEL): i for i, n in enumerate(level_indicators(table, axes))}

    def place(indicator: str) -> tuple[int, int]:
        name, _, kind = indicator.rpartition(".")
        return list(CRITERIA).index(kind), stations.get(name, len(stations))

    return sorted(judged_indicators(table, axes), key=place)


def groups(table: pd.DataFrame, axes: Sequence[str]) -> tuple[Indices, Indices]:
    """Number the combinations of `axes` as they appear: each row's, and the first row of each."""
    codes = np.zeros(len(table), dtype=np.int64)
    for axis in axes:
        column = table[axis].map(str) if table[axis].dtype == object else table[axis]
        own, values = pd.factorize(column, use_na_sentinel=False)
        codes = pd.factorize(codes * len(values) + own)[0]
    return codes, np.unique(codes, return_index=True)[1]


def spread(values: Floats, *codes: Indices) -> Floats:
    """One value per row, laid out with a dimension for each set of codes. Gaps are NaN."""
    laid_out = np.full([each.max() + 1 for each in codes], np.nan)
    laid_out[codes] = values
    return laid_out


def values_at(table: pd.DataFrame, axes: Sequence[str], rows: Any) -> list[dict[str, Any]]:
    """The values of `axes` in each of those rows, ready for JSON."""
    columns = {axis: table[axis].take(rows).tolist() for axis in axes}
    return [{axis: plain(columns[axis][i]) for axis in axes} for i in range(len(rows))]


def plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return value if np.isfinite(value) else None
    return value if isinstance(value, int | str | list | dict | None) else str(value)


def storm_axis(table: pd.DataFrame, axes: Sequence[str], key: str) -> tuple[str, Floats] | None:
    """The axis of the storm's "duration" or "return_period", and its hours or years by row.

    There is none unless it has two or more values, all of that kind.
    """
    for axis in axes:
        if axis == key or f".{axis}".endswith(f".storm.{key}"):
            codes, firsts = groups(table, [axis])
            written = table[axis].take(firsts).tolist()
            try:
                sizes = np.array([_size(each, key) for each in written])
            except (InputError, TypeError, ValueError):
                continue
            if np.isfinite(sizes).all() and len(set(sizes)) > 1:
                return axis, sizes[codes]
    return None


def _size(value: Any, key: str) -> float:
    return parse_quantity(value, "h") if key == "duration" else float(value)
