"""How much water the drains must carry, and how much must pass to keep the salt down."""

import numpy as np

from perai.records.series import Floats

LITRES_PER_SECOND_PER_HECTARE = 1e4 / 86400  # in 1 mm a day
# The days of ponding that a crop bears (IS 8835-1978, as Kamble 2017 quotes it).
TOLERANCES = {"vegetables": 1, "oilseeds": 2}
TOLERANCES |= dict.fromkeys(("cotton", "maize", "sorghum", "pearl-millet"), 3)
TOLERANCES |= dict.fromkeys(("paddy", "sugarcane", "banana"), 7)
_UPTAKE = (0.4, 0.3, 0.2, 0.1)  # by quarter of the root zone, from the top


def drainage_coefficient(rain: Floats | float, days: int, infiltration: float) -> Floats:
    """q = max(0, (R − n·24·i) / n) in mm a day, for R mm in n days and i in mm/h."""
    return np.maximum(np.asarray(rain) / days - 24 * infiltration, 0)


def usda_effective_rain(rain: Floats, crop_et: Floats, depletion: float = 75.0) -> Floats:
    """Re = F·(1.25·R^0.824 − 2.93)·10^(0.000955·ETc) in mm (USDA-SCS 1970), from 0 to R."""
    storage = 0.53 + 0.0116 * depletion - 8.94e-5 * depletion**2 + 2.32e-7 * depletion**3
    effective = (1.25 * rain**0.824 - 2.93) * 10 ** (0.000955 * crop_et)
    return np.clip(effective * (1.0 if depletion == 75 else storage), 0, rain)


def rain_days(wet_shares: Floats, block_days: Floats) -> Floats:
    return np.floor(wet_shares * block_days + 0.5)


def shared_by_rain_days(month_depth: float, days: Floats) -> Floats:
    """A month's rain among its blocks; evenly, if none has a rain day."""
    return month_depth * (days / days.sum() if days.any() else np.full(len(days), 1 / len(days)))


def volume(depth: float, area: float) -> float:
    """In m³, from mm and m²."""
    return depth * area / 1000


def leaching_fraction(water: float, tolerated: float) -> float:
    """LR = ECw / (5·ECe − ECw), from the conductivities of the water and the soil (FAO-29)."""
    return water / (5 * tolerated - water)


def applied_water(crop_et: float, rain: float, fraction: float) -> float:
    """The irrigation that meets the crop's want, and leaches as well."""
    return max(crop_et - rain, 0) / (1 - fraction)


def root_zone_salinity(water: float, fraction: float) -> Floats:
    """The soil water's conductivity at the five edges of the root zone's quarters (FAO-29)."""
    return water / (1 - np.cumsum([0, *_UPTAKE]) * (1 - fraction))


def irrigation_interval(depth: float, crop_et: Floats, rain: Floats) -> Floats:
    """The days in which the soil loses `depth` at these daily rates; infinite if it does not."""
    loss = crop_et - rain
    return np.where(loss > 0, depth / np.maximum(loss, 1e-12), np.inf)
