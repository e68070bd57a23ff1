"""A fitted distribution, and the questions that it answers."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from perai.frequency import iwai
from perai.frequency.estimators import Estimate, estimate, paper_points
from perai.frequency.methods import METHODS, Recipe
from perai.frequency.positions import plotting_positions
from perai.frequency.sample import checked_values, fitted_part
from perai.records.errors import InputError
from perai.records.series import Floats

TINY = 1e-12
LONGEST_PERIOD = 1e9
_WORDS = ((100, "very exceptional"), (30, "exceptional"), (10, "very abnormal"), (6, "abnormal"))


class Rarity(NamedTuple):
    """`tail` is "high" or "low". The return period stops at 1e9 years, beyond a fit's bound."""

    return_period: float
    tail: str
    words: str


@dataclass(frozen=True, eq=False)
class Fit:
    """Made by `fit`. Every probability is that of a year, nil years and peaks included."""

    values: Floats = field(repr=False)
    _recipe: Recipe
    _ordered: Floats = field(repr=False)
    """The values that were fitted: not nil, transformed, mirrored if need be, and rising."""
    _estimate: Estimate

    @property
    def method(self) -> str:
        return self._recipe.method

    @property
    def estimator(self) -> str:
        return self._recipe.estimator

    @property
    def minima(self) -> bool:
        return self._recipe.minima

    @property
    def label(self) -> str:
        return self._recipe.label

    @property
    def paper(self) -> str:
        return self._recipe.entry.family.paper

    @property
    def parameters(self) -> dict[str, float]:
        recipe = self._recipe
        location, scale, shape = self._estimate
        numbers = (recipe.sign * location, scale, shape)
        if self.method == "iwai":
            numbers = (scale / shape - location, location, shape * math.sqrt(2) / math.log(10))
        named = dict(zip(recipe.entry.parameters, numbers, strict=False))
        if recipe.events_per_year is not None:
            named["events_per_year"] = float(recipe.events_per_year)
        if recipe.nil is not None:
            named["nil_share"] = 1 - self._share
        return named

    @property
    def r_squared(self) -> float | None:
        if self.estimator != "plot":
            return None
        return float(np.corrcoef(*paper_points(self._ordered, self._recipe))[0, 1] ** 2)

    def quantile(self, return_periods: ArrayLike) -> Floats:
        """The value passed once in so many years: upward, or downward for minima."""
        return self.exceeded(self._chance_of(return_periods))

    def exceeded(self, probabilities: ArrayLike) -> Floats:
        """The value exceeded with each probability; zero where that falls among the nil values."""
        chance = self._among_fitted(_probabilities(probabilities), self._weight)
        if self._recipe.entry.for_peaks and (chance > 1 + TINY).any():
            raise InputError(
                f"with {self._weight:.3g} peaks a year, return periods under "
                f"{-1 / math.expm1(-self._weight):.3g} years lie below the threshold. Lower the "
                "threshold, or ask for longer periods."
            )
        return self._value(chance, self._estimate)

    def exceedance(self, x: ArrayLike) -> Floats:
        """The probability that a year exceeds x."""
        x = np.asarray(x, dtype=float)
        recipe = self._recipe
        if not np.isfinite(x).all():
            raise InputError("the value to judge must be a finite number.")
        if recipe.threshold is not None and (x < recipe.threshold).any():
            raise InputError(
                f"{x.min():g} is below the threshold of {recipe.threshold:g}, where this fit says "
                "nothing. Lower the threshold, or fit annual maxima."
            )
        location, scale, shape = self._estimate
        with np.errstate(divide="ignore", invalid="ignore"):
            scaled = recipe.sign * recipe.scaling.forward(x)
        scaled = np.nan_to_num(scaled, nan=-1e100, neginf=-1e100)
        chance = recipe.entry.family.exceedance((scaled - location) / scale, shape)
        return np.where(x < self._floor, 1.0, self._yearly(self._mirrored(chance)))

    def rarity(self, x: float) -> Rarity:
        """The return period of x in its own tail, in Raes's words."""
        above = float(self.exceedance(x))
        period = 1 / max(min(above, 1 - above), 1 / LONGEST_PERIOD)
        words = next((words for years, words in _WORDS if period >= years), "normal")
        return Rarity(period, "high" if above <= 0.5 else "low", words)

    def variate(self, probability_of_non_exceedance: ArrayLike) -> Floats:
        """The abscissa on this fit's probability paper. It rises with the probability."""
        chance = self._among_fitted(1 - _probabilities(probability_of_non_exceedance), self._weight)
        inside = np.clip(self._mirrored(chance), TINY, 1 - TINY)
        return self._recipe.sign * self._recipe.entry.family.variate(inside)

    def empirical(self) -> tuple[Floats, Floats]:
        """The values in rising order, with their probabilities of non-exceedance.

        Nil values have no place on the paper, nor has the last rank of California's positions.
        """
        values = np.sort(self.values)[-len(self._ordered) :]
        positions = plotting_positions(len(values), self._recipe.positions)
        chance = 1 - positions if self.minima else positions[::-1]
        on_paper = (chance > 0) & (chance < 1)
        return values[on_paper], 1 - self._yearly(chance[on_paper])

    def refit(self, values: ArrayLike) -> "Fit":
        """The same method and options on other values."""
        return fit_recipe(values, self._recipe)

    def summary(self) -> str:
        count = len(self.values)
        kind = "peaks" if self._recipe.entry.for_peaks else "minima" if self.minima else "values"
        lines = [
            f"{self.label}, on {count} {kind} ({self.values.min():g} to {self.values.max():g})"
        ]
        lines += [f"  {name} = {value:.5g}" for name, value in self.parameters.items()]
        if self.r_squared is not None:
            lines.append(f"  R² = {self.r_squared:.3f} ({self._recipe.positions} positions)")
        for period in (2, 5, 10, 20, 50, 100):
            if self._reaches(period):
                lines.append(f"  {period:>3} years: {float(self.quantile(period)):.5g}")
        return "\n".join([*lines, *self.warnings])

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to distrust the fit, as sentences."""
        count, distinct = len(self._ordered), len(np.unique(self._ordered))
        location, scale, shape = self._estimate
        chance = self._recipe.entry.family.exceedance((self._ordered - location) / scale, shape)
        beyond = int(((chance == 0) | (chance == 1) & (not self._recipe.entry.for_peaks)).sum())
        found = []
        if count < 10:
            found.append(f"Only {count} values were fitted, so the quantiles are rough.")
        if distinct <= count / 2:
            found.append(
                f"Only {distinct} of the {count} values differ, which suits no smooth fit."
            )
        if beyond:
            found.append(f"The fitted range leaves out {beyond} of the values. Try another method.")
        if self.minima and self._recipe.nil is None and self.quantile(100) == self._floor:
            found.append("The fitted tail falls below zero within 100 years, and is given as zero.")
        return tuple(found)

    @property
    def _share(self) -> float:
        return len(self._ordered) / len(self.values)

    @property
    def _weight(self) -> float:
        """How many fitted values a year brings, on average."""
        return self._share * (self._recipe.events_per_year or 1)

    @property
    def _floor(self) -> float:
        """Rain and flow cannot be negative, though a fitted tail can."""
        return 0.0 if self.values.min() >= 0 else -math.inf

    def _chance_of(self, return_periods: ArrayLike) -> Floats:
        chance = iwai.exceedance(return_periods)
        return 1 - chance if self.minima else chance

    def _reaches(self, period: float) -> bool:
        return not self._recipe.entry.for_peaks or -math.log1p(-1 / period) <= self._weight

    def _mirrored(self, chance: Floats) -> Floats:
        return chance if self._recipe.sign == 1 else 1 - chance

    def _among_fitted(self, yearly: Floats, weight: Floats | float) -> Floats:
        """A year's exceedance probability as that of one fitted value. Peaks are Poisson."""
        return (-np.log1p(-yearly) if self._recipe.entry.for_peaks else yearly) / weight

    def _yearly(self, chance: Floats) -> Floats:
        expected = chance * self._weight
        return -np.expm1(-expected) if self._recipe.entry.for_peaks else expected

    def _value(self, chance: Floats, found: Estimate) -> Floats:
        recipe = self._recipe
        inside = np.clip(self._mirrored(chance), TINY, 1 - TINY)
        scaled = found.location + found.scale * recipe.entry.family.standard(inside, found.shape)
        value = np.maximum(recipe.scaling.back(recipe.sign * scaled), self._floor)
        if recipe.nil is None or recipe.entry.for_peaks:
            return value
        nothing = min(recipe.nil, 0.0)
        return np.where(chance >= 1, nothing, np.maximum(value, nothing))


def _probabilities(given: ArrayLike) -> Floats:
    chance = np.asarray(given, dtype=float)
    if not ((chance > 0) & (chance < 1)).all():
        raise InputError("a probability must lie between 0 and 1: write 80 % as 0.8.")
    return chance


def fit_recipe(values: ArrayLike, recipe: Recipe) -> Fit:
    sample = checked_values(values)
    ordered = fitted_part(sample, recipe)
    found = Estimate(*map(float, estimate(ordered, recipe)))
    if not (np.isfinite(found).all() and found.scale > 1e-13 * np.abs(ordered).max()):
        raise InputError(f"{recipe.label} finds no spread in these values. Check the column.")
    return Fit(sample, recipe, ordered, found)


def fit(
    values: ArrayLike,
    method: str = "gumbel",
    estimator: str | None = None,
    *,
    positions: str = "weibull",
    transform: str | None = None,
    nil: float | None = None,
    small_sample: bool = False,
    minima: bool = False,
    events_per_year: float | None = None,
    threshold: float | None = None,
) -> Fit:
    """Fit one value a year, or peaks that pass a `threshold` `events_per_year` times a year.

    `METHODS` lists the methods and their estimators. Values at or below `nil` are counted but not
    fitted. `transform` goes with "normal", and `small_sample` with "gumbel" by moments.
    """
    recipe = Recipe(
        method,
        estimator or METHODS.get(method, ("",))[0],
        positions=positions,
        transform=transform,
        nil=nil,
        small_sample=small_sample,
        minima=minima,
        events_per_year=events_per_year,
        threshold=threshold,
    )
    return fit_recipe(values, recipe)
