"""Distributions of annual extremes and peaks: fitting, testing, choosing and intervals."""

from perai.frequency.choosing import Comparison, Goodness, compare_fits, goodness
from perai.frequency.fitted import Fit, Rarity, fit
from perai.frequency.intervals import interval
from perai.frequency.iwai import IwaiFit, fit_iwai
from perai.frequency.methods import METHODS
from perai.frequency.positions import POSITIONS, plotting_positions

__all__ = [
    "METHODS",
    "POSITIONS",
    "Comparison",
    "Fit",
    "Goodness",
    "IwaiFit",
    "Rarity",
    "compare_fits",
    "fit",
    "fit_iwai",
    "goodness",
    "interval",
    "plotting_positions",
]
