"""Growing seasons: in the mean year by each index, and year by year."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from perai.case.farm_file import Farm, SeasonsTable
from perai.farmland import seasons as science
from perai.farmland.seasons import Calendar, Spans
from perai.farmland.soil_water import indices, lower_quartile
from perai.records.errors import InputError
from perai.records.periods import WEEKS
from perai.records.series import Floats
from perai.study.analysis import Analysis, Row, described, rows_of
from perai.study.weekly_years import WET_WEEK, Draw, Years, simulate

THRESHOLDS = {"rain": 20.0, "dependable": 10.0, "mai": 0.33, "aet-pet": 0.75, "cwsi": 0.75}
_LEGACY_AET_PET = 0.33
_STREAMS = 10
_USEFUL_CORRELATION = 0.7
_HEAVY, _LIGHT = (40, 50, 80), (5, 10, 15)  # mm a week


@dataclass(frozen=True)
class SeasonOptions:
    index: str = "rain"
    years: int = 1000
    seed: int = 1
    is_legacy: bool = False


def seasons_table(farm: Farm, rain: Floats) -> SeasonsTable:
    """With no calendar, one season is sought from the middle of the driest nine weeks."""
    means = np.convolve(np.tile(rain.mean(axis=0), 3), np.ones(9), "same")[WEEKS : 2 * WEEKS]
    return farm.seasons or SeasonsTable(names=["Wet"], from_week=int(means.argmin()) + 1)


def _index_values(years: Years, is_mean: bool) -> dict[str, Floats]:
    def weekly(values: Floats) -> Floats:
        return values.mean(axis=0) if is_mean else values

    rain, dependable = weekly(years.rain), lower_quartile(years.rain)
    if years.potential is None or years.balance is None:
        return {"rain": rain, "dependable": dependable}
    return indices(rain, dependable, weekly(years.potential), weekly(years.balance.actual))


class YearByYear:
    """Each year's seasons, as places in its row of weeks."""

    def __init__(
        self, values: Floats, threshold: float, calendar: Calendar, is_legacy: bool
    ) -> None:
        self._calendar, self._is_legacy = calendar, is_legacy
        if is_legacy:
            self.spans = science.legacy_seasons(values, threshold, calendar)
        else:
            self.spans = science.find_seasons(self.rows(values), threshold, calendar)

    def rows(self, weekly: Floats) -> Floats:
        return (
            np.tile(weekly, 2) if self._is_legacy else science.season_rows(weekly, self._calendar)
        )

    def weeks(self, places: Any) -> Floats:
        """Calendar weeks. They count on past 52, or down to 0, to keep a season's together."""
        if self._is_legacy:
            return np.asarray(places % WEEKS + 1.0)
        weeks = np.asarray(places + float(self._calendar.first_week))
        return weeks - WEEKS * ((np.median(weeks) - 1) // WEEKS if len(weeks) else 0)

    def columns(self, spans: Spans, rain: Floats) -> dict[str, Floats]:
        """A year with no season is left out; as published, it counts as zeros."""
        rows, present = self.rows(rain), spans.is_present
        inside = spans.covers(rows.shape[1])[present]
        rows, onset, end = rows[present], spans.onset[present], spans.end[present]
        found = {
            "onset": self.weeks(onset),
            "end": self.weeks(end),
            "length": (end - onset).astype(float),
        }
        found["rain"] = (rows * inside).sum(axis=1)
        found |= {f"weeks_over_{mm}": ((rows > mm) & inside).sum(axis=1) for mm in _HEAVY}
        found |= {f"weeks_under_{mm}": ((rows < mm) & inside).sum(axis=1) for mm in _LIGHT}
        absent = np.zeros((~present).sum() * self._is_legacy)
        return {name: np.append(values, absent) for name, values in found.items()}


def _season(name: str, columns: dict[str, Floats], spans: Spans) -> Row:
    onsets = columns["onset"][: spans.is_present.sum()]
    chances = np.bincount((onsets.astype(int) - 1) % WEEKS, minlength=WEEKS) / len(spans.onset)
    fits = {key: science.regression(columns["onset"], columns[key]) for key in list(columns)[1:]}
    return {
        "name": name,
        "p_absent": 1 - spans.is_present.mean(),
        **{key: described(columns[key]) for key in ("onset", "end", "length", "rain")},
        "onset_chances": chances,
        "on_onset": {
            key: {
                "intercept": fit[0],
                "slope": fit[1],
                "r": fit[2],
                "is_useful": abs(fit[2]) > _USEFUL_CORRELATION,
            }
            for key, fit in fits.items()
            if fit
        },
    }


def _weeks(years: Years, means: dict[str, Floats], failure: float | None) -> list[Row]:
    is_dry = years.rain < WET_WEEK
    columns: dict[str, Any] = {
        "week": np.arange(1, WEEKS + 1),
        "rain_mm": means["rain"],
        "dependable_mm": means["dependable"],
    }
    columns |= {f"p_under_{mm}": (years.rain < mm).mean(axis=0) for mm in (7, 10, 20)}
    before = np.roll(is_dry, 1)
    columns["p_two_dry"] = (is_dry & before).mean(axis=0)
    columns["p_dry_after_dry"] = columns["p_two_dry"] / np.where(
        before.any(axis=0), before.mean(axis=0), np.nan
    )
    if years.potential is not None and years.balance is not None and failure is not None:
        columns |= {
            "pet_mm": years.potential.mean(axis=0),
            "aet_mm": years.balance.actual.mean(axis=0),
        }
        columns |= {
            "drainage_mm": years.balance.drainage.mean(axis=0),
            "storage_mm": years.balance.storage.mean(axis=0),
        }
        columns["p_soil_dry"] = (years.balance.storage < failure).mean(axis=0)
        columns |= {"mai": means["mai"], "aet_pet": means["aet-pet"], "cwsi": means["cwsi"]}
        classes = [means["cwsi"] < 0.75, means["cwsi"] > 2.5]
        columns["cwsi_class"] = np.select(classes, ["hypo-hydral", "hyper-hydral"], "hydro-neutral")
    return rows_of(**columns)


def _mean_year(
    means: dict[str, Floats], limits: dict[str, float], table: SeasonsTable, names: list[str]
) -> list[Row]:
    rows = []
    for index, values in means.items():
        found = science.mean_year_seasons(values, limits[index], table.calendar)
        for name, ((onset,), (end,)) in zip(names, found, strict=False):
            weeks = {"onset": onset, "end": end} if onset >= 0 else {}
            row = {key: (place + table.from_week - 1) % WEEKS + 1 for key, place in weeks.items()}
            length = min(end - onset + 1, WEEKS) if weeks else 0
            rows.append(
                {"index": index, "threshold": limits[index], "season": name, "length": length} | row
            )
    return rows


def analyse_seasons(rain: Draw, pan: Draw | None, farm: Farm, options: SeasonOptions) -> Analysis:
    def stream(number: int) -> Years:
        count = options.years + 2 * (not options.is_legacy)  # the last season needs a year after it
        return simulate(rain, pan, farm, count, options.seed + number, options.is_legacy)

    def year_by_year(years: Years) -> YearByYear:
        values = _index_values(years, is_mean=False)[options.index]
        return YearByYear(values, limits[options.index], table.calendar, options.is_legacy)

    years = stream(0)
    table, means = seasons_table(farm, years.rain), _index_values(years, is_mean=True)
    limits = THRESHOLDS | ({"aet-pet": _LEGACY_AET_PET} if options.is_legacy else {})
    limits |= {str(index): value for index, value in table.thresholds.items()}
    if options.index not in means:
        raise InputError(
            f"--index {options.index} needs a --farm with [soil], and --pan or its reference_et."
        )
    names, found = [*table.names, "Minor"], year_by_year(years)
    seasons = [
        _season(n, found.columns(s, years.rain), s)
        for n, s in zip(names, found.spans, strict=False)
    ]
    soil, failure = farm.soil.soil if farm.soil and years.balance else None, None
    if soil and farm.soil:
        failure, chances = soil.wilting + farm.soil.failure * (soil.capacity - soil.wilting), []
        for own in (years, *map(stream, range(1, _STREAMS))):
            assert own.balance is not None
            is_dry = (each := year_by_year(own)).rows(own.balance.storage) < failure
            fails = [
                science.crop_fails(s, is_dry, options.is_legacy & (s.end >= WEEKS))
                for s in each.spans
            ]
            chances.append(np.mean(fails, axis=1))
        for season, own_chances in zip(seasons, np.transpose(chances), strict=True):
            season["crop_failure"] = described(own_chances)
    findings = {
        **vars(options),
        "threshold": limits[options.index],
        "from_week": table.from_week,
        "annual_rain_mm": means["rain"].sum(),
        "soil_mm": soil and vars(soil) | {"failure": failure},
        "seasons": seasons,
        "mean_year": _mean_year(means, limits, table, names),
        "weeks": _weeks(years, means, failure),
    }
    return Analysis(findings, findings["weeks"])
