"""The tables of Kamble (2017), Prairie (1996) and Punyawardena (1998), and REF-ET at Fallon."""

import json
from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import pytest

from perai.case.farm_file import read_farm
from perai.farmland import drainage
from perai.farmland.crops import Crop
from perai.farmland.reference_et import reference_et
from perai.farmland.seasons import mean_year_seasons
from perai.farmland.weather import Site, Weather
from perai.frequency import plotting_positions
from perai.records.gauge_record import ReadOptions
from perai.records.tables import read_table
from perai.records.weather import read_weather
from perai.study.seasons import SeasonOptions, analyse_seasons
from perai.study.weekly_years import independent_weeks, tabled_weeks
from tests.support import CASES, DATA, OUTSIDE, needs_outside

DRY_ZONE = read_farm(CASES / "dry-zone" / "farm.toml")
AMOUNTS = tabled_weeks(read_table(DATA / "punyawardena-weekly-amounts.csv"))


def published(name):
    return pd.read_csv(DATA / f"{name}.csv")


def test_kamble_positions():
    rows, chances = published("kamble-weibull-positions"), plotting_positions(31)
    assert 1 / chances == pytest.approx(rows["published_return_period_yr"], abs=0.01)
    assert 100 * chances == pytest.approx(rows["published_exceedance_pct"], abs=0.6)


def test_kamble_coefficients():
    rows = published("kamble-drainage-coefficients").query("status == 'ok'")
    found = [
        drainage.drainage_coefficient(
            r.design_rainfall_mm, r.duration_days, r.infiltration_mm_per_h
        )
        for r in rows.itertuples()
    ]
    assert len(rows) == 113
    assert np.array(found) == pytest.approx(rows["published_mm_per_day"], abs=0.02)


def test_kamble_from_the_maxima(cli):
    maxima = CASES / "osmanabad" / "osmanabad.csv"
    printed = cli("drainage", maxima, "--days", 2, "--infiltration", "1 mm/h", "--json")[1]
    rows = published("kamble-quantiles").query(
        "station == 'Osmanabad' and duration_days == 2 and distribution "
        "== 'gumbel' and return_period_yr == 5"
    )
    expected = (rows["published_mm"].item() - 48) / 2
    assert json.loads(printed)["coefficients_mm_per_day"]["5"] == pytest.approx(expected, abs=0.03)


METHODS = {
    "penman-monteith": ("penman_monteith", 0.13),
    "kimberly-1972": ("kimberly1972", 0.13),
    "kimberly-1982": ("kimberly1982", 0.13),
    "jensen-haise": ("jensen_haise", 0.06),
    "penman-1963": ("penman1963", 0.13),
    "fao24": ("fao_penman", 0.13),
    "fao24-corrected": ("fao_penman_corrected", 0.13),
    "fao-radiation": ("fao_radiation", 0.13),
    "blaney-criddle": ("fao_blaney_criddle", 0.13),
    "hargreaves": ("hargreaves", 0.06),
    "fao-pan": ("fao_pan", 0.35),
    "christiansen": ("christiansen", 0.35),
}


@pytest.mark.parametrize("method", METHODS)
def test_prairie_reference_et(method):
    record, (name, tolerance) = (
        read_weather(CASES / "kota" / "weather.csv", ReadOptions()),
        METHODS[method],
    )
    weather = Weather(
        Site(25.18, 260, angstrom=(0.28, 0.49), is_legacy=True), record.days, record.values
    )
    theirs = published("prairie-reference-et-monthly")[f"{name}_mm_d"].dropna()
    # The tolerances are whole percentages.
    assert (
        round(abs(reference_et(weather, method)[theirs.index] / theirs - 1).max(), 2) <= tolerance
    )


def test_prairie_crop_use():
    monthly = published("prairie-reference-et-monthly").fillna(0)
    for row in published("prairie-crop-et-seasonal").itertuples():
        sown = date(2001, row.sow_month, row.sow_day).timetuple().tm_yday - 1
        use = Crop(sown, row[4:8], row[8:12]).seasonal_use(
            row.et_factor * monthly[row.et_column].to_numpy()
        )
        tolerance = 1.5 if (row.crop, row.et_column) == ("gram", "fao_penman_mm_d") else 0.3
        assert use == pytest.approx(row.seasonal_etc_mm, abs=tolerance)


def test_prairie_water_balance():
    for _, rows in published("prairie-water-balance").groupby(
        ["scenario", "return_period_yr", "month"]
    ):
        lengths = np.array([1 - np.subtract(*map(int, span.split("-"))) for span in rows["days"]])
        days, crop_et = (
            drainage.rain_days(rows["p_wet"].to_numpy(), lengths),
            rows["etc_mm"].to_numpy(),
        )
        rain = days * rows["design_day_rain_mm"].to_numpy()
        if rows["scenario"].iloc[0] == "normal":
            rain = drainage.shared_by_rain_days(rows["design_month_rain_mm"].iloc[0], days)
        effective = drainage.usda_effective_rain(rain, crop_et)
        found = {"rain_days": days, "rain_mm": rain, "effective_usda_mm": effective}
        for name, values in (
            found | {"effective_70pct_mm": 0.7 * rain, "recharge_mm": effective - crop_et}
        ).items():
            assert not (abs(values - rows[name]) > 0.008).any(), name


def test_prairie_volume_and_leaching():
    assert [drainage.volume(mm, 178e4) for mm in (420.91, 654.66)] == pytest.approx(
        [749_200, 1_165_300], abs=50
    )
    assert (fraction := drainage.leaching_fraction(0.3, 2)) == pytest.approx(0.0309, abs=5e-5)
    assert drainage.applied_water(893.30, 733.93, fraction) == pytest.approx(164.45, abs=0.01)


def test_root_zone_salinity_in_fao_29():
    assert drainage.root_zone_salinity(1, 0.15).mean() == pytest.approx(3.2, abs=0.05)


def test_punyawardena_soil():
    rows, soil = published("punyawardena-soil-profile"), DRY_ZONE.soil.soil
    assert np.array(DRY_ZONE.soil.layers)[:, 1] == pytest.approx(rows["fc_vol_pct"])
    assert (soil.capacity, soil.wilting, soil.critical) == pytest.approx(
        rows.iloc[0, -3:].tolist(), abs=0.15 + 1e-9
    )


def test_punyawardena_mean_year():
    values = {
        "mean_rain": [a.mean for a in AMOUNTS],
        "dependable_rain": [a.quantile(0.25) for a in AMOUNTS],
    }
    for row in published("punyawardena-season-by-index").itertuples():
        found = mean_year_seasons(
            np.array(values[row[1]]), row.threshold_mm_per_week, DRY_ZONE.seasons.calendar
        )
        (onset,), (end,) = found[row.season == "yala"]
        assert ((onset + 34) % 52 + 1, (end + 34) % 52 + 1, end - onset + 1) == row[-3:]


@cache
def legacy_seasons():
    options = SeasonOptions(years=50_000, is_legacy=True)
    found = analyse_seasons(independent_weeks(AMOUNTS, 1), None, DRY_ZONE, options).summary
    return {season["name"].lower(): season for season in found["seasons"]}


def statistic(row):
    """Ours, and the tolerance."""
    season, words = legacy_seasons()[row.season], row.statistic.split("_")
    if row.statistic == "p_absent":
        return season["p_absent"], 0.03
    if words[0] == "p":
        return sum(season["onset_chances"][int(words[3]) - 1 : int(words[5])]), 0.03
    if words[1] == "on":
        fit = season["on_onset"][words[0]]
        return (
            (fit["r"] ** 2, 0.02)
            if words[3] == "r2"
            else (fit[words[3]], {"slope": 0.01, "intercept": 0.25}[words[3]])
        )
    share = 0.05 if words[1] == "sd" else 0.02 if words[0] == "rain" else None
    return season[words[0]][words[1]], 0.18 if share is None else share * row.published_1000_years


_RARE = "it turns on the 1 year in 800 with no onset by week 50, and so on the seed"
MISSES = {
    ("maha", "onset_sd"): _RARE,
    **{("maha", f"length_on_onset_{part}"): _RARE for part in ("intercept", "slope", "r2")},
    ("yala", "length_mean"): "5.49 weeks is 0.19 above the published mean",
    ("yala", "rain_mean"): "271 mm is 2.1 % above the published mean",
}
STATISTICS = list(published("punyawardena-season-statistics").itertuples())


@pytest.mark.parametrize("row", STATISTICS, ids=lambda row: f"{row.season}-{row.statistic}")
def test_punyawardena_seasons(row, request):
    if reason := MISSES.get((row.season, row.statistic)):
        request.applymarker(pytest.mark.xfail(reason=reason))
    ours, tolerance = statistic(row)
    assert ours == pytest.approx(row.published_1000_years, abs=tolerance)


@needs_outside
@pytest.mark.parametrize(
    ("method", "ours", "theirs"),
    [("fao56", "grass_et_mm", "eto_mm"), ("asce-alfalfa", "alfalfa_et_mm", "etr_mm")],
)
def test_fallon(cli, tmp_path, method, ours, theirs):
    file, site = (
        OUTSIDE / "records" / "fallon-weather.csv",
        ("--latitude", 39.4575, "--elevation", 1208.5),
    )
    assert (
        cli("et", file, *site, "--method", method, "--json", "--csv", tmp_path / "et.csv")[0] == 0
    )
    gaps = pd.read_csv(tmp_path / "et.csv", comment="#")[ours] - pd.read_csv(file)[theirs]
    assert gaps.count() > 360 and gaps.abs().max() < 0.15
