"""The storm duration that raises the water most."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from perai.study.compare_criteria import (
    LEVEL_TIE,
    PEAK_LEVEL,
    groups,
    level_indicators,
    results_of,
    spread,
    storm_axis,
    values_at,
)

MOST_CASES = 200


def critical_durations(table: pd.DataFrame, axes: Sequence[str]) -> dict[str, Any] | None:
    """By station, for each combination of the other axes. All count; the highest are listed."""
    found = storm_axis(table, axes, "duration")
    if found is None:
        return None
    axis, hours_by_row = found
    hours, durations = np.unique(hours_by_row, return_inverse=True)
    others = [name for name in axes if name != axis]
    cases, firsts = groups(table, others)
    members = spread(table["member"].to_numpy(dtype=float), cases, durations)
    stations = {}
    for indicator in level_indicators(table, axes):
        levels = spread(results_of(table, indicator), cases, durations)
        whole = np.flatnonzero(~np.isnan(levels).any(axis=1))
        levels = levels[whole]
        critical, highest = levels.argmax(axis=1), levels.max(axis=1)
        matters = highest - levels.min(axis=1) > LEVEL_TIE
        at_end = matters & np.isin(critical, [0, len(hours) - 1])
        listed = np.argsort(-highest, kind="stable")[:MOST_CASES]
        stations[indicator.removesuffix(PEAK_LEVEL)] = {
            "cases": len(whole),
            "failed": len(firsts) - len(whole),
            "at_end": int(at_end.sum()),
            "times_critical": np.bincount(critical[matters], minlength=len(hours)).tolist(),
            "highest": [
                {
                    "where": where,
                    "member": int(members[whole[i], critical[i]]),
                    "duration_h": float(hours[critical[i]]) if matters[i] else None,
                    "level_m": float(highest[i]),
                    "at_end": bool(at_end[i]),
                }
                for i, where in zip(
                    listed, values_at(table, others, firsts[whole[listed]]), strict=True
                )
            ],
        }
    return {"axis": axis, "durations_h": hours.tolist(), "stations": stations}
