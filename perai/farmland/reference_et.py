"""Reference ET in mm a day: the FAO-56/ASCE standard, and Prairie's (1996) twelve methods."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import refet

from perai.farmland.weather import Weather, saturation_pressure, sunset_angle
from perai.records.periods import block_of, year_of
from perai.records.series import Floats

GRASS_PER_ALFALFA = 0.85
_STEFAN_BOLTZMANN = 4.903e-9
_ALFALFA_HEIGHT = 0.5  # m


def _standard(w: Weather) -> "refet.Daily":
    vapour = None
    if w.given.keys() >= {"rhmin", "rhmax"} and not w.given.keys() & {"ea", "tdew"}:
        # FAO-56, equation 17.
        vapour = (
            saturation_pressure(w["tmin"]) * w["rhmax"]
            + saturation_pressure(w["tmax"]) * w["rhmin"]
        ) / 200
    return refet.Daily(
        tmin=w["tmin"].copy(),
        tmax=w["tmax"].copy(),
        rs=w.radiation.copy(),
        uz=w["wind"].copy(),
        zw=w.site.wind_height,
        elev=w.site.elevation,
        lat=w.site.latitude,
        doy=w.day,
        ea=(w.vapour if vapour is None else vapour).copy(),
    )


def _net_radiation(w: Weather) -> Floats:
    """Less the heat that goes into the soil."""
    emitted = _STEFAN_BOLTZMANN * (w.temperature + 273.15) ** 4
    longwave = (0.9 * w.clearness + 0.1) * (0.39 - 0.158 * np.sqrt(w.vapour)) * emitted
    return 0.77 * w.radiation - longwave - w.soil_heat


def _penman(
    w: Weather, wind_function: Floats, deficit: Floats, net: Floats | None = None
) -> Floats:
    """[W·(Rn − G) + 6.43·(1 − W)·Wf·D] / λ."""
    weight, net = w.radiation_weight, _net_radiation(w) if net is None else net
    return (weight * net + 6.43 * (1 - weight) * wind_function * deficit) / w.latent_heat


def penman_1963(w: Weather) -> Floats:
    return _penman(w, 1 + 0.536 * w.drying_wind, w.deficit())


def kimberly_1972(w: Weather) -> Floats:
    return _penman(w, 0.75 + 0.993 * w.drying_wind, w.deficit())


def kimberly_1982(w: Weather) -> Floats:
    """Its seasons are Idaho's, so south of the equator they are half a year later."""
    day = (w.day + 182 * (w.site.latitude < 0)) % 365
    albedo = 0.29 + 0.06 * np.sin(np.radians(day * 360 / 365 + 97.5))
    emissivity = 0.26 + 0.1 * np.exp(-((0.0154 * (day - 180)) ** 2)) - 0.139 * np.sqrt(w.vapour)
    cloud = np.where(w.clearness > 0.7, 1.126 * w.clearness - 0.07, 1.017 * w.clearness - 0.06)
    longwave = cloud * emissivity * _STEFAN_BOLTZMANN * (w.temperature + 273.15) ** 4
    calm = 0.4 + 1.4 * np.exp(-(((day - 173) / 58) ** 2))
    windy = 0.605 + 0.345 * np.exp(-(((day - 243) / 80) ** 2))
    net = (1 - albedo) * w.radiation - longwave - w.soil_heat
    return _penman(w, calm + windy * w.drying_wind, w.deficit(), net)


def fao_24(w: Weather) -> Floats:
    return _penman(w, 1 + 0.864 * w.drying_wind, w.deficit(of_mean_temperature=True))


def fao_24_corrected(w: Weather) -> Floats:
    """Allen and Pruitt's (1991) fit to FAO-24's table, held within that table's ranges."""
    u, r = np.minimum(w.day_wind, 9), w.site.day_night_ratio
    s, h = np.clip(w.radiation / w.latent_heat, 3, 12), np.clip(w.extreme_humidity("rhmax"), 30, 90)
    factor = 0.892 - 0.0781 * u + 0.00219 * u * s + 0.000402 * h * s + 0.000196 * r * u * h
    factor += 1.98e-5 * r * u * h * s + 2.36e-6 * u**2 * h * s - 8.6e-6 * r**2 * u * h
    factor -= 2.92e-8 * r * u**2 * h**2 * s + 1.61e-5 * h * s**2
    return factor * fao_24(w)


def penman_monteith(w: Weather) -> Floats:
    above = 2 - 2 * _ALFALFA_HEIGHT / 3
    profile = np.log(above / (0.123 * _ALFALFA_HEIGHT)) * np.log(above / (0.0123 * _ALFALFA_HEIGHT))
    conductance, canopy = (
        0.41**2 * w.drying_wind / profile,
        200 / (1.5 * np.log(100 * _ALFALFA_HEIGHT) - 1.4),
    )
    density = 3.486 * w.pressure / (1.01 * (w.temperature + 273))
    supply = w.slope * _net_radiation(w) + 86400 * 0.001013 * density * w.deficit() * conductance
    return supply / (w.latent_heat * (w.slope + w.psychrometric * (1 + canopy * conductance)))


def jensen_haise(w: Weather) -> Floats:
    spread, height = w.warmest_month_range(), w.site.elevation
    warmth = w.temperature + 2.5 + 1.4 * spread + height / 550
    return w.radiation / w.latent_heat * warmth / max(38 - 2 * height / 305 + 36.5 / spread, 1)


def fao_radiation(w: Weather) -> Floats:
    h, u = w.humidity, w.day_wind
    factor = 1.066 - 0.0013 * h + 0.045 * u - 0.0002 * h * u - 3.15e-5 * h**2 - 0.0011 * u**2
    return -0.3 + w.radiation_weight * w.radiation / w.latent_heat * factor


def blaney_criddle(w: Weather) -> Floats:
    h, f, u = w.extreme_humidity("rhmin"), w.sunshine, w.day_wind
    windy, sunny = np.log1p(u), np.log1p(f)
    factor = 0.908 - 0.00483 * h + 0.749 * f + 0.0768 * windy**2 - 0.0038 * h * f - 0.000433 * h * u
    factor += 0.281 * windy * sunny - 0.00975 * windy * np.log1p(h) ** 2 * sunny
    yearly = 24 / np.pi * sunset_angle(w.site.latitude, np.arange(1.0, 366))[0].sum()
    return (
        0.0043 * h - f - 1.41 + factor * 100 * w.daylight / yearly * (0.46 * w.temperature + 8.13)
    )


def hargreaves(w: Weather) -> Floats:
    return (
        0.0023
        * w.top_radiation
        * np.sqrt(w["tmax"] - w["tmin"])
        * (w.temperature + 17.8)
        / w.latent_heat
    )


def fao_pan(w: Weather) -> Floats:
    factor = 0.482 + 0.024 * np.log(w.site.fetch) - 0.000376 * 86.4 * w.wind + 0.0045 * w.humidity
    return w["pan"] * factor


def christiansen(w: Weather) -> Floats:
    t, u, h, s = w.temperature / 20, 3.6 * w.drying_wind / 6.7, w.humidity / 60, w.sunshine / 0.8
    warmth, windy = 0.862 + 0.179 * t - 0.041 * t**2, 1.189 - 0.24 * u + 0.051 * u**2
    humid, sunny = 0.499 + 0.62 * h - 0.119 * h**2, 0.904 + 0.008 * s + 0.088 * s**2
    return 0.755 * w["pan"] * warmth * windy * humid * sunny


class Method(NamedTuple):
    """It was made for the means of `window` days."""

    title: str
    formula: Callable[[Weather], Floats]
    is_alfalfa: bool = False
    window: int = 1


METHODS = {
    "fao56": Method("FAO-56 / ASCE grass", lambda w: _standard(w).eto()),
    "asce-alfalfa": Method("ASCE alfalfa", lambda w: _standard(w).etr(), True),
    "penman-1963": Method("Penman 1963", penman_1963),
    "kimberly-1972": Method("Kimberly 1972", kimberly_1972, True),
    "kimberly-1982": Method("Kimberly 1982", kimberly_1982, True),
    "fao24": Method("FAO-24 Penman", fao_24),
    "fao24-corrected": Method("FAO-24 Penman, corrected", fao_24_corrected),
    "penman-monteith": Method("Penman–Monteith alfalfa", penman_monteith, True),
    "jensen-haise": Method("Jensen–Haise", jensen_haise, True, 5),
    "jensen-haise-adjusted": Method(
        "Jensen–Haise × 1.15", lambda w: 1.15 * jensen_haise(w), True, 5
    ),
    "fao-radiation": Method("FAO radiation", fao_radiation, window=5),
    "blaney-criddle": Method("FAO Blaney–Criddle", blaney_criddle, window=5),
    "hargreaves": Method("Hargreaves", hargreaves, window=10),
    "fao-pan": Method("FAO pan", fao_pan, window=5),
    "christiansen": Method("Christiansen pan", christiansen, window=30),
}


def _averaged(weather: Weather, days: int, is_moving: bool) -> Weather:
    table = pd.DataFrame(weather.given, index=pd.DatetimeIndex(weather.days.astype("M8[s]")))
    if is_moving:
        means = table.rolling(f"{days}D", center=True).mean()
    else:
        blocks = block_of(
            weather.days, "5-day" if days == 5 else "10-day" if days == 10 else "month"
        )
        means = table.groupby([year_of(weather.days), blocks]).transform("mean")
    return replace(
        weather, given={name: means[name].where(table[name].notna()).to_numpy() for name in table}
    )


def reference_et(weather: Weather, name: str, window: str = "none") -> Floats:
    """For the method's own crop; NaN on a day with a value missing, and never below 0."""
    method = METHODS[name]
    if window != "none" and method.window > 1:
        weather = _averaged(weather, method.window, window == "moving")
    with np.errstate(invalid="ignore"):
        return np.maximum(method.formula(weather), 0)
