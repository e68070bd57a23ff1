"""A record's monsoons, their dry spells, and their rain as events."""

from typing import Any

import numpy as np
from scipy import stats

from perai.rainfall.events import (
    Runs,
    class_chances,
    find_monsoons,
    find_runs,
    moving_totals,
    within,
)
from perai.records.daily import Daily
from perai.records.errors import InputError
from perai.records.periods import MONTHS, day_of_year, month_of
from perai.records.series import Floats
from perai.study.analysis import Analysis, Row, correlation, described, mean_of, rows_of

_LONGEST = 5  # days; longer events are counted together
_EVENT_CLASS, _DAY_CLASS, _CLASSES = 5.0, 10.0, 20  # mm; the last class is open
_WETTING_PERCENTILE = 70


def _class_of(depths: Floats, size: float) -> Any:
    """A class holds its upper end."""
    return np.clip(np.ceil(depths / size).astype(int) - 1, 0, _CLASSES - 1)


def _class_labels(size: float) -> list[str]:
    closed = [f"{size * n:g} to {size * (n + 1):g}" for n in range(_CLASSES - 1)]
    return [*closed, f"over {size * (_CLASSES - 1):g}"]


def _event_model(depths: Floats, events: Runs, per_season: Floats, gaps: Runs) -> dict[str, Any]:
    capped, counts = np.minimum(events.lengths, _LONGEST), np.zeros((_CLASSES, _LONGEST))
    np.add.at(counts, (_class_of(events.depths, _EVENT_CLASS), capped - 1), 1)
    given, joint = class_chances(counts, len(capped))
    chance, days = 1 / events.lengths.mean(), np.arange(1, _LONGEST + 1)
    geometric = (1 - chance) ** (days - 1) * np.where(days < _LONGEST, chance, 1)
    numbers = np.arange(per_season.max() + 3)
    gap_before = dict(zip((gaps.ends + 1).tolist(), gaps.lengths.tolist(), strict=True))
    waits = [gap_before.get(start, np.nan) for start in events.starts.tolist()]
    return {
        "events_per_season": per_season.mean(),
        "counts": rows_of(
            events=numbers,
            recorded=np.bincount(per_season.astype(int), minlength=len(numbers)) / len(per_season),
            poisson=stats.poisson.pmf(numbers, per_season.mean()),
        ),
        "durations": rows_of(
            days=[*map(str, days[:-1]), f"{_LONGEST} or more"],
            recorded=counts.sum(axis=0) / len(capped),
            geometric=geometric,
            mean_depth_mm=[mean_of(events.depths[capped == n]) for n in days],
            mean_by_day_mm=[
                [mean_of(depths[events.starts[capped == n] + d]) for d in range(n)] for n in days
            ],
        ),
        "depth_classes": rows_of(
            depth_mm=_class_labels(_EVENT_CLASS), given_duration=given, joint=joint
        ),
        "correlations": {
            "depth and duration": correlation(events.depths, events.lengths),
            "depth and the gap before": correlation(events.depths, waits),
            "duration and the gap before": correlation(events.lengths, waits),
            "one depth and the next": correlation(events.depths[:-1], events.depths[1:]),
            "one duration and the next": correlation(events.lengths[:-1], events.lengths[1:]),
            "one gap and the next": correlation(gaps.lengths[:-1], gaps.lengths[1:]),
        },
    }


def _by_month(daily: Daily, depths: Floats, gaps: Runs, first_month: int) -> list[Row]:
    months, rows = month_of(daily.days), []
    totals = {days: moving_totals(daily.depths, days) for days in (1, 2, 3, 4)}
    for month in (np.arange(12) + first_month - 1) % 12:
        if (inside := (months == month) & ~np.isnan(depths)).any():
            own = gaps.lengths[months[gaps.ends] == month]
            wet = {days: each[inside & (each > 0)] for days, each in totals.items()}
            rows.append(
                {
                    "month": MONTHS[month],
                    "gaps": len(own),
                    "mean_gap_days": mean_of(own * 1.0),
                    "wetting_interval_days": np.percentile(own, _WETTING_PERCENTILE)
                    if len(own)
                    else None,
                    "longest_gap_days": own.max(initial=0),
                    "gap_counts": np.bincount(own)[1:],
                    "total_counts": {
                        n: np.bincount(_class_of(w, _DAY_CLASS), minlength=_CLASSES)
                        for n, w in wet.items()
                    },
                }
            )
    return rows


def analyse_monsoon(daily: Daily, threshold: float, first_month: int, name: str) -> Analysis:
    if len(monsoons := find_monsoons(daily, threshold, first_month)) < 2:
        raise InputError(
            f"fewer than two whole years have a day of {threshold:g} mm from "
            f"{MONTHS[first_month - 1]} on. Give a longer record, or another --from-month."
        )
    onsets, ends, rains, wet_days, longest = map(np.array, zip(*monsoons, strict=True))
    depths, intervals = within(daily, monsoons), np.append(np.nan, np.diff(onsets))
    events, gaps = (find_runs(depths, threshold, is_wet) for is_wet in (True, False))
    columns = {
        "length_days": ends - onsets + 1,
        "rain_mm": rains,
        "wet_days": wet_days,
        "events": np.diff(np.searchsorted(events.starts, np.append(onsets, len(depths)))),
        "longest_dry_days": longest,
        "since_last_onset_days": np.where(intervals < 550, intervals, np.nan),
    }
    first_day = day_of_year(np.array([f"2001-{first_month:02}-01"], "M8[D]"))[0]
    usual = first_day - 1 + np.mean((day_of_year(daily.days[onsets]) - first_day + 1) % 365 - 1)
    rows = rows_of(
        onset=daily.days[onsets],
        end=daily.days[ends],
        **columns,
        cumulative_departure_mm=np.cumsum(rains - rains.mean()),
    )
    findings = {
        "record": name,
        "threshold_mm": threshold,
        "mean_onset": f"{(np.datetime64('2001-01-01') + round(usual)).item():%d %b}".lstrip("0"),
        "statistics": {key: described(values) for key, values in columns.items()},
        "seasons": rows,
        "months": _by_month(daily, depths, gaps, first_month),
        "total_classes_mm": _class_labels(_DAY_CLASS),
        **_event_model(depths, events, columns["events"], gaps),
    }
    return Analysis(findings, rows)
