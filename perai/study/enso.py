"""A record's rain and onsets beside the Southern Oscillation (Punyawardena 1998)."""

from typing import Any

import numpy as np

from perai.case.farm_file import EnsoTable, SeasonsTable
from perai.records.daily import Daily
from perai.records.errors import Fault, InputError
from perai.records.gauge_record import GaugeRecord
from perai.records.periods import MONTHS, WEEKS
from perai.records.series import Floats
from perai.study.analysis import Row, correlation, described, known, mean_of, mean_test
from perai.study.seasons import THRESHOLDS, YearByYear

_LAGS = range(8)


def _groups(table: EnsoTable, years: Floats) -> dict[str, Any]:
    warm, cold = np.isin(years, table.el_nino), np.isin(years, table.la_nina)
    return {
        "Neutral": ~(warm | cold),
        "El Niño": warm,
        "After El Niño": np.isin(years - 1, table.el_nino),
        "La Niña": cold,
        "After La Niña": np.isin(years - 1, table.la_nina),
    }


def _lagged(soi: GaugeRecord, first_month: int, scores: Floats) -> list[Row]:
    """`first_month` is that of the first score, counted from January 1970."""
    if soi.times is None or soi.step != "month":
        raise InputError(Fault("the SOI must have one value for each month. Give that.", soi.file))
    by_month = dict(zip(soi.times.astype("M8[M]").astype(int).tolist(), soi.values, strict=True))
    rows = []
    for lag in _LAGS:
        index = np.array([by_month.get(first_month + n - lag, np.nan) for n in range(scores.size)])
        months = len(known(index + scores.ravel()))
        rows.append({"lag_months": lag, "r": correlation(index, scores.ravel()), "months": months})
    if not any(row["months"] for row in rows):
        raise InputError(
            Fault("it has no month in common with the rain. Check its years.", soi.file)
        )
    return rows


def _seasons(daily: Daily, table: SeasonsTable, enso: EnsoTable) -> list[Row]:
    weekly = np.vstack([daily.totals("week"), np.full((1, WEEKS), np.nan), np.zeros((1, WEEKS))])
    threshold = table.thresholds.get("rain", THRESHOLDS["rain"])
    found, rows = YearByYear(np.nan_to_num(weekly), threshold, table.calendar, False), []
    rain = found.rows(weekly)
    is_whole = ~np.isnan(rain[:, :WEEKS]).any(axis=1)
    for index, (name, spans) in enumerate(zip([*table.names, "Minor"], found.spans, strict=False)):
        if not (kept := is_whole & spans.is_present).any():
            continue
        usual = np.median(spans.onset[kept])
        month = (table.from_week - 1 + usual) * 12 / WEEKS + 1
        shift = (month - enso.first_month + 0.5) // 12  # to the ENSO year of the usual onset
        normal = np.percentile(spans.onset[kept], [25, 75])
        if index < len(table.normal_onsets):
            normal = np.array([table.calendar.place(week) for week in table.normal_onsets[index]])
        totals = np.where(spans.covers(rain.shape[1]), rain, 0).sum(axis=1)
        groups = _groups(enso, daily.first_year + np.arange(daily.years) + shift)
        for group, members in groups.items():
            onsets, own = spans.onset[members & kept], totals[members & is_whole]
            early, late = int((onsets < normal[0]).sum()), int((onsets > normal[1]).sum())
            rows.append(
                {"season": name, "years": group, "count": len(own), "rain_mm": mean_of(own)}
                | {
                    "p_mean": np.nan
                    if group == "Neutral"
                    else mean_test(own, totals[groups["Neutral"] & is_whole])
                }
                | {"early": early, "normal": len(onsets) - early - late, "late": late}
            )
    return [row for row in rows if row["count"]]


def compare_enso(
    daily: Daily, soi: GaugeRecord | None, enso: EnsoTable, table: SeasonsTable
) -> dict[str, Any]:
    skipped = enso.first_month - 1
    monthly = np.append(daily.totals("month").ravel()[skipped:], np.full(skipped, np.nan)).reshape(
        -1, 12
    )
    groups = _groups(enso, daily.first_year + np.arange(daily.years, dtype=float))
    normals = [described(each) for each in monthly[groups["Neutral"]].T]
    means, spreads = (np.array([each[key] for each in normals]) for key in ("mean", "sd"))
    scores = (monthly - means) / np.where(spreads > 0, spreads, np.nan)
    has_events = bool(enso.el_nino or enso.la_nina)
    return {
        "soi": _lagged(soi, (daily.first_year - 1970) * 12 + skipped, scores) if soi else [],
        "months": [MONTHS[(skipped + month) % 12] for month in range(12)],
        "anomalies": [
            {
                "years": group,
                "above": (scores[members] > 0).sum(),
                "below": (scores[members] < 0).sum(),
            }
            | {"mean_scores": [mean_of(each) for each in scores[members].T]}
            for group, members in groups.items()
            if has_events and members.any()
        ],
        "seasons": _seasons(daily, table, enso) if has_events else [],
    }
