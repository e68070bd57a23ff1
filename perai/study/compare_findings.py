"""What a comparison shows, worked out from its table of members."""

from typing import Any

import numpy as np
import pandas as pd

from perai.study.compare_criteria import groups, level_indicators, results_of
from perai.study.compare_durations import critical_durations
from perai.study.compare_exceedance import flood_frequency
from perai.study.compare_rankings import rankings

MOST_OVERLAID, _SPREAD_OF_SCENARIOS = 12, 5


def findings(
    table: pd.DataFrame, axes: list[str], policy_axis: str | None, random_tide_axis: str | None
) -> dict[str, Any]:
    """Ready for JSON. A finding that the axes do not allow is None."""
    if table.empty:
        return {"rankings": {}, "critical_durations": None, "flood_frequency": None}
    return {
        "rankings": rankings(table, axes, policy_axis),
        "critical_durations": critical_durations(table, axes),
        "flood_frequency": flood_frequency(table, axes, random_tide_axis),
    }


def hydrograph_members(table: pd.DataFrame, axes: list[str], policy_axis: str | None) -> list[int]:
    """Each policy in the scenario that gives the highest level at the station most at risk.

    If there are too many, or no policies, they are picked evenly from the highest to the lowest.
    """
    indicators = level_indicators(table, axes)
    if not indicators:
        return []
    levels = results_of(table, indicators[0])
    rows, most = np.flatnonzero(~np.isnan(levels)), _SPREAD_OF_SCENARIOS
    if policy_axis is not None:
        scenarios, _ = groups(table, [axis for axis in axes if axis != policy_axis])
        rows, most = rows[scenarios[rows] == scenarios[np.nanargmax(levels)]], MOST_OVERLAID
    rows = rows[np.argsort(-levels[rows], kind="stable")]
    picked = rows[np.linspace(0, len(rows) - 1, min(most, len(rows))).round().astype(int)]
    return sorted(int(member) for member in table["member"].take(picked))
