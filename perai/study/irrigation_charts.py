"""Irrigation intervals by 10-day period, for four kinds of weather (Raes 2004)."""

import numpy as np

from perai.case.farm_file import Farm
from perai.farmland.crops import through_year
from perai.farmland.drainage import irrigation_interval
from perai.records.daily import Daily
from perai.records.errors import InputError
from perai.records.periods import block_days, block_labels, block_of, days_of
from perai.records.series import Floats
from perai.study.analysis import Row, known

# The chances that each kind's reference ET and rain are exceeded; hot and dry has no rain.
WEATHERS = {"hot_and_dry": (0.2, None), "dry": (0.4, 0.8), "normal": (0.5, 0.5), "wet": (0.6, 0.2)}


def _exceeded(daily: Daily, chance: float) -> Floats:
    """In mm a day."""
    totals = [known(each) for each in daily.totals("10-day").T]
    if not all(map(len, totals)):
        raise InputError("irrigation charts need each 10-day period whole in some year. Add years.")
    return np.array(
        [np.quantile(each, 1 - chance, method="weibull") for each in totals]
    ) / block_days("10-day")


def irrigation_charts(
    rain: Daily, et: Daily | None, farm: Farm, depth: float
) -> dict[str, list[Row]]:
    """By crop. With no record of ET, the farm's monthly values hold in every weather."""
    blocks, labels = block_of(days_of(2001, 1), "10-day"), block_labels("10-day")
    weathers = {
        name: (
            _exceeded(et, dry)
            if et
            else np.bincount(blocks, through_year(np.array(farm.reference_et)))
            / block_days("10-day"),
            np.zeros(len(labels)) if wet is None else _exceeded(rain, wet),
        )
        for name, (dry, wet) in WEATHERS.items()
    }
    charts: dict[str, list[Row]] = {}
    for name, crop in zip(farm.crops, farm.grown, strict=True):
        for block in dict.fromkeys(blocks[crop.days].tolist()):
            kc = crop.daily_coefficients[blocks[crop.days] == block].mean()
            days = {
                key: irrigation_interval(depth, kc * use[block], wet[block])
                for key, (use, wet) in weathers.items()
            }
            charts.setdefault(name, []).append({"period": labels[block], "kc": kc} | days)
    return charts
