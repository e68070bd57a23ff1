"""Reference ET by every method that the weather allows, and what crops use by each."""

from typing import Any

import numpy as np
from scipy import stats

from perai.case.farm_file import Farm
from perai.farmland.crops import farm_coefficients, mixed, through_year
from perai.farmland.reference_et import GRASS_PER_ALFALFA, METHODS, reference_et
from perai.farmland.weather import MissingWeather, Weather
from perai.records.errors import InputError
from perai.records.periods import MONTHS, block_days, month_of
from perai.records.series import Floats
from perai.study.analysis import Analysis, Row, correlation, known, mean_of, rows_of

LOCAL_PAN = "local-pan"
NAMES = (*METHODS, LOCAL_PAN)


def _monthly(weather: Weather, values: Floats) -> Floats:
    months = month_of(weather.days)
    return np.array([mean_of(values[months == month]) for month in range(12)])


def _grass_et(weather: Weather, name: str, window: str, farm: Farm | None) -> Floats:
    if name != LOCAL_PAN:
        return reference_et(weather, name, window) * (
            GRASS_PER_ALFALFA if METHODS[name].is_alfalfa else 1
        )
    if farm is None or farm.pan_factors is None:
        raise MissingWeather("the pan_factors of a --farm")
    return weather["pan"] * np.array(farm.pan_factors)[month_of(weather.days)]


def _windows(weather: Weather, name: str) -> Row:
    if name == LOCAL_PAN or METHODS[name].window == 1:
        return {}
    fixed, moving = (reference_et(weather, name, window) for window in ("fixed", "moving"))
    return {
        "window_days": METHODS[name].window,
        "windows_correlation": correlation(fixed, moving),
        "windows_difference_pct": 100
        * mean_of(np.abs(moving - fixed))
        / (mean_of(fixed) or np.nan),
    }


def _pan(weather: Weather, chosen: Floats, local: Floats | None) -> dict[str, Any]:
    both = ~np.isnan(chosen + weather["pan"])
    et, pan = (_monthly(weather, np.where(both, each, np.nan)) for each in (chosen, weather["pan"]))
    found: dict[str, Any] = {"pan_factors": et / np.where(pan > 0, pan, np.nan)}
    if local is not None and len(gaps := known(local - chosen)) > 1 and np.ptp(gaps):
        found["local_pan"] = {
            "bias_mm_per_day": gaps.mean(),
            "p_paired": stats.ttest_1samp(gaps, 0).pvalue,
        }
    return found


def _crops(farm: Farm, monthly: dict[str, Floats], chosen: str) -> dict[str, Any]:
    crops = {name: table.crop for name, table in farm.crops.items()}
    seasons: dict[str, list[str]] = {}
    for name, table in farm.crops.items():
        seasons.setdefault(table.season, []).append(name)
    mixes = {
        f"{season} mix": mixed([crops[name] for name in names])
        for season, names in seasons.items()
        if season and len(names) > 1 and any(crops[name].share for name in names)
    }
    measured = {name: table.lysimeter for name, table in farm.crops.items() if table.lysimeter}
    ranking = []
    for method, et in monthly.items() if measured else ():
        ratios = {name: crops[name].seasonal_use(et) / depth for name, depth in measured.items()}
        values, shares = (
            np.array(list(ratios.values())),
            [crops[name].share + 1e-12 for name in ratios],
        )
        by_season = {
            s: np.mean([ratios[n] for n in names if n in ratios])
            for s, names in seasons.items()
            if s and ratios.keys() & names
        }
        ranking.append(
            {
                "method": method,
                "mean_error": np.abs(values - 1).mean(),
                "mean_ratio": values.mean(),
                "weighted_ratio": np.average(values, weights=shares),
                "by_crop": ratios,
                "by_season": by_season,
            }
        )
    return {
        "crops": [
            {"crop": name, "share": crop.share, "days": crop.stage_days, "kc": crop.coefficients}
            | {"use_mm": crop.seasonal_use(monthly[chosen]), "lysimeter_mm": measured.get(name)}
            for name, crop in (crops | mixes).items()
        ],
        "farm_use_mm": farm_coefficients(farm.grown, farm.fallow_kc)
        @ through_year(monthly[chosen]),
        "ranking": sorted(ranking, key=lambda row: np.nan_to_num(row["mean_error"], nan=np.inf)),
    }


def analyse_et(
    weather: Weather, method: str, window: str, farm: Farm | None, is_monthly: bool
) -> Analysis:
    daily, lacking = {}, {}
    for name in NAMES:
        try:
            daily[name] = _grass_et(weather, name, window, farm)
        except MissingWeather as missing:
            lacking[name] = str(missing)
    if method in lacking:
        others = f"Add it, or use --method {' or '.join(list(daily)[:3])}." if daily else "Add it."
        raise InputError(f"{method} needs {lacking[method]}, which is not here. {others}")
    chosen, monthly = daily[method], {name: _monthly(weather, each) for name, each in daily.items()}
    if not len(known(chosen)):
        raise InputError(
            f"no row has all that {method} needs. Fill some in, or use another method."
        )
    findings = {
        "method": method,
        "mean_mm_per_day": mean_of(chosen),
        "annual_mm": monthly[method] @ block_days("month"),
        "monthly_mm_per_day": dict(zip(MONTHS, monthly[method], strict=True)),
        "methods": [
            {
                "method": name,
                "title": METHODS[name].title if name in METHODS else "Local pan factors",
            }
            | {"mean_mm_per_day": mean_of(each), "monthly_mm_per_day": monthly[name]}
            | ({} if is_monthly else _windows(weather, name))
            for name, each in daily.items()
        ],
        "not_possible": lacking,
        **(_pan(weather, chosen, daily.get(LOCAL_PAN)) if "pan" in weather.given else {}),
        **(_crops(farm, monthly, method) if farm and farm.crops else {}),
    }
    warnings = []
    if blank := int(np.isnan(chosen).sum()):
        warnings.append(f"{blank:,} rows lack a value that {method} needs, and are left blank.")
    if dark := int((weather.daylight == 0).sum()):
        warnings.append(f"{dark:,} rows lie in the polar night, where the methods are untested.")
    columns = {"date": weather.days, "grass_et_mm": chosen.round(3)}
    if method in METHODS and METHODS[method].is_alfalfa:
        columns["alfalfa_et_mm"] = (chosen / GRASS_PER_ALFALFA).round(3)
    return Analysis(findings, rows_of(**columns), warnings)
