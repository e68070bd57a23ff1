"""Daily weather, and what follows from it (Jensen, Burman and Allen 1990, after Prairie 1996).

Units are °C, kPa, MJ/m² a day, % and m/s.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from perai.records.gauge_record import Stamps
from perai.records.periods import day_of_year, month_of
from perai.records.series import Floats

_WANTED = {
    "tmin": "tmin",
    "tmax": "tmax",
    "wind": "wind",
    "pan": "pan",
    "humidity": "humidity (rhmin and rhmax, rh, tdew or ea)",
    "radiation": "rs or sunshine",
}


class MissingWeather(Exception):
    """Its text says which columns would serve."""


def saturation_pressure(temperature: Floats) -> Floats:
    return np.exp((16.78 * temperature - 116.9) / (temperature + 237.3))


def sunset_angle(latitude: float, day: Floats) -> tuple[Floats, Floats]:
    """With the sun's declination. It is 0 in the polar night, and π in the polar day."""
    declination = 0.4093 * np.sin(2 * np.pi * (284 + day) / 365)
    return np.arccos(
        np.clip(-np.tan(np.radians(latitude)) * np.tan(declination), -1, 1)
    ), declination


@dataclass(frozen=True)
class Site:
    """Rs = (a + b·n/N)·Ra, with `angstrom` as a and b. `fetch` is the green upwind of a pan."""

    latitude: float
    elevation: float
    wind_height: float = 2.0
    angstrom: tuple[float, float] = (0.25, 0.5)
    day_night_ratio: float = 2.0
    fetch: float = 100.0
    has_soil_heat: bool = False
    is_legacy: bool = False
    """As in Prairie's tables, the daytime wind stands for the whole day's."""


@dataclass(frozen=True)
class Weather:
    site: Site
    days: Stamps
    given: Mapping[str, Floats]

    def __getitem__(self, name: str) -> Floats:
        if name not in self.given:
            raise MissingWeather(_WANTED[name])
        return self.given[name]

    @property
    def day(self) -> Floats:
        return day_of_year(self.days).astype(float)

    @property
    def temperature(self) -> Floats:
        return (self["tmin"] + self["tmax"]) / 2

    @property
    def latent_heat(self) -> Floats:
        return 2.501 - 0.002361 * self.temperature

    @property
    def pressure(self) -> float:
        return 101.3 * (1 - 0.0065 * self.site.elevation / 288) ** 5.253

    @property
    def psychrometric(self) -> Floats:
        return 0.001013 * self.pressure / (0.622 * self.latent_heat)

    @property
    def slope(self) -> Floats:
        """Of the saturation pressure. The fit fails below −23 °C, where the slope is near 0."""
        return np.maximum(0.2 * (0.00738 * self.temperature + 0.8072) ** 7 - 0.000116, 1e-5)

    @property
    def radiation_weight(self) -> Floats:
        return self.slope / (self.slope + self.psychrometric)

    @property
    def vapour(self) -> Floats:
        if "ea" in self.given:
            return self.given["ea"]
        if "tdew" in self.given:
            return saturation_pressure(self.given["tdew"])
        return saturation_pressure(self.temperature) * self.humidity / 100

    @property
    def humidity(self) -> Floats:
        """The day's mean."""
        if self.given.keys() >= {"rhmin", "rhmax"}:
            return (self.given["rhmin"] + self.given["rhmax"]) / 2
        if "rh" in self.given:
            return self.given["rh"]
        if not self.given.keys() & {"ea", "tdew"}:
            raise MissingWeather(_WANTED["humidity"])
        return (self.extreme_humidity("rhmin") + self.extreme_humidity("rhmax")) / 2

    def extreme_humidity(self, name: str) -> Floats:
        if name in self.given:
            return self.given[name]
        saturated = saturation_pressure(self["tmax" if name == "rhmin" else "tmin"])
        return np.minimum(100 * self.vapour / saturated, 100)

    def deficit(self, of_mean_temperature: bool = False) -> Floats:
        extremes = (saturation_pressure(self["tmin"]) + saturation_pressure(self["tmax"])) / 2
        saturated = saturation_pressure(self.temperature) if of_mean_temperature else extremes
        return np.maximum(saturated - self.vapour, 0)

    @property
    def wind(self) -> Floats:
        """Over 24 h at 2 m, by FAO-56's logarithmic profile."""
        height = self.site.wind_height
        return self["wind"] * (1.0 if height == 2 else 4.87 / np.log(67.8 * height - 5.42))

    @property
    def drying_wind(self) -> Floats:
        return self.day_wind if self.site.is_legacy else self.wind

    @property
    def day_wind(self) -> Floats:
        return 2 * self.site.day_night_ratio * self.wind / (1 + self.site.day_night_ratio)

    @property
    def daylight(self) -> Floats:
        """In hours."""
        return 24 / np.pi * sunset_angle(self.site.latitude, self.day)[0]

    @property
    def top_radiation(self) -> Floats:
        (angle, declination), phi = (
            sunset_angle(self.site.latitude, self.day),
            np.radians(self.site.latitude),
        )
        sun = angle * np.sin(phi) * np.sin(declination) + np.cos(phi) * np.cos(
            declination
        ) * np.sin(angle)
        return 1440 / np.pi * 0.082 * (1 + 0.033 * np.cos(2 * np.pi * self.day / 365)) * sun

    @property
    def sunshine(self) -> Floats:
        """As a share of the daylight; 0 in the polar night."""
        if "sunshine" in self.given:
            return np.clip(self.given["sunshine"] / np.maximum(self.daylight, 1e-9), 0, 1) * (
                self.daylight > 0
            )
        if "rs" not in self.given:
            raise MissingWeather(_WANTED["radiation"])
        overcast, clear = self.site.angstrom
        share = self.given["rs"] / np.maximum(self.top_radiation, 1e-9)
        return np.clip((share - overcast) / clear, 0, 1) * (self.daylight > 0)

    @property
    def radiation(self) -> Floats:
        if "rs" in self.given:
            return self.given["rs"]
        return (self.site.angstrom[0] + self.site.angstrom[1] * self.sunshine) * self.top_radiation

    @property
    def clearness(self) -> Floats:
        """Rs over its clear-sky value, within ASCE's limits. The polar night counts as clear."""
        ratio = self.radiation / np.maximum(0.75 * self.top_radiation, 1e-9)
        return np.where(self.top_radiation > 1e-9, np.clip(ratio, 0.3, 1), 1.0)

    @property
    def soil_heat(self) -> Floats | float:
        """G = 4.2·dT/dt, with t in days."""
        if not self.site.has_soil_heat or len(self.days) < 2:
            return 0.0
        return np.nan_to_num(4.2 * np.gradient(self.temperature, self.days.astype(float)))

    def warmest_month_range(self) -> float:
        """e°(Tmax) − e°(Tmin) in the month with the highest mean temperature."""
        known, months = ~np.isnan(self.temperature), month_of(self.days)
        means = [
            (self["tmin"][own].mean(), self["tmax"][own].mean())
            for month in range(12)
            if (own := known & (months == month)).any()
        ]
        low, high = saturation_pressure(np.array(max(means, key=sum, default=(np.nan, np.nan))))
        return float(np.maximum(high - low, 0.01))
