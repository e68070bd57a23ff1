"""Two-parameter fits by moments, for series that break Iwai–Kadoya."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from perai.frequency.iwai import IwaiFit, checked_maxima, exceedance
from perai.records.series import Floats


@dataclass(frozen=True)
class GumbelFit:
    """F(x) = exp(−exp(−(x − location) / scale))."""

    location: float
    scale: float

    def quantile(self, return_period: ArrayLike) -> Floats:
        return self.location - self.scale * np.log(-np.log1p(-exceedance(return_period)))


def fit_gumbel(values: ArrayLike) -> GumbelFit:
    ordered = checked_maxima(values)
    scale = float(ordered.std(ddof=1)) * math.sqrt(6) / math.pi
    return GumbelFit(float(ordered.mean()) - np.euler_gamma * scale, scale)


def fit_lognormal(values: ArrayLike) -> IwaiFit:
    logarithms = np.log10(checked_maxima(values))
    return IwaiFit(
        0.0, float(10 ** logarithms.mean()), float(math.sqrt(2) * logarithms.std(ddof=1))
    )
