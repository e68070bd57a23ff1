"""Distributions in standard form: a value is location + scale·standard(exceedance, shape)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from perai.records.series import Floats

# Below this skew the gamma functions lose more digits than the normal limit does.
_LEAST_SKEW = 1e-5


@dataclass(frozen=True)
class Family:
    """A probability paper's variate y, bent by a shape k: (exp(k·y) − 1) / k.

    Bending turns Gumbel into the GEV, the exponential into the generalised Pareto and the normal
    into the three-parameter log-normal. A positive shape is a heavy upper tail.
    """

    paper: str
    variate: Callable[[Floats], Floats]
    """The reduced variate exceeded with a probability."""
    variate_exceedance: Callable[[Floats], Floats]
    variate_log_density: Callable[[Floats], Floats]
    shapes: tuple[float, float]
    """The range that is searched for a shape."""

    def standard(self, exceedance: ArrayLike, shape: ArrayLike) -> Floats:
        variate = self.variate(np.asarray(exceedance, dtype=float))
        return variate * special.exprel(np.asarray(shape) * variate)

    def straightened(self, standard: Floats, shape: float) -> Floats:
        """The variate of a standard value; infinite beyond the distribution's bound."""
        if shape == 0:
            return standard
        with np.errstate(divide="ignore"):
            return np.log1p(np.maximum(shape * standard, -1)) / shape

    def exceedance(self, standard: Floats, shape: float) -> Floats:
        with np.errstate(over="ignore"):
            return self.variate_exceedance(self.straightened(standard, shape))

    def log_density(self, standard: Floats, shape: float) -> Floats:
        variate = self.straightened(standard, shape)
        return self.variate_log_density(variate) - shape * variate


class _Pearson(Family):
    """A gamma distribution with mean 0 and variance 1, whose shape is its skew."""

    def standard(self, exceedance: ArrayLike, shape: ArrayLike) -> Floats:
        chance, skew = np.broadcast_arrays(np.asarray(exceedance, dtype=float), shape)
        nearly_normal = np.abs(skew) < _LEAST_SKEW
        order = 4 / np.where(nearly_normal, 1, skew) ** 2
        gamma = np.empty(chance.shape)
        right = skew > 0
        gamma[right] = special.gammainccinv(order[right], chance[right])
        gamma[~right] = special.gammaincinv(order[~right], chance[~right])
        return np.where(nearly_normal, self.variate(chance), (gamma - order) * skew / 2)

    def exceedance(self, standard: Floats, shape: float) -> Floats:
        if abs(shape) < _LEAST_SKEW:
            return self.variate_exceedance(standard)
        order = 4 / shape**2
        tail = special.gammaincc if shape > 0 else special.gammainc
        return tail(order, np.maximum(order + 2 * standard / shape, 0))

    def log_density(self, standard: Floats, shape: float) -> Floats:
        if abs(shape) < 100 * _LEAST_SKEW:
            return self.variate_log_density(standard) + shape * (standard**3 - 3 * standard) / 6
        order = 4 / shape**2
        gamma = order + 2 * standard / shape
        return (order - 1) * np.log(gamma) - gamma - special.gammaln(order) + np.log(order) / 2


NORMAL = Family(
    "normal",
    lambda chance: -special.ndtri(chance),
    lambda y: special.ndtr(-y),
    lambda y: -(y**2 + np.log(2 * np.pi)) / 2,
    (-2.0, 2.0),
)
GUMBEL = Family(
    "Gumbel",
    lambda chance: -np.log(-np.log1p(-chance)),
    lambda y: -np.expm1(-np.exp(-y)),
    lambda y: -y - np.exp(-y),
    (-2.0, 1.5),
)
EXPONENTIAL = Family(
    "exponential",
    lambda chance: -np.log(chance),
    lambda y: np.exp(-np.maximum(y, 0)),
    lambda y: -y,
    (-2.5, 1.5),
)
PEARSON = _Pearson(
    "normal", NORMAL.variate, NORMAL.variate_exceedance, NORMAL.variate_log_density, (-6.0, 6.0)
)


@dataclass(frozen=True)
class Transform:
    words: str
    forward: Callable[[Floats], Floats]
    back: Callable[[Floats], Floats]


IDENTITY = Transform("", np.asarray, np.asarray)
TRANSFORMS = {
    "sqrt": Transform("square roots", np.sqrt, lambda y: np.maximum(y, 0) ** 2),
    "cbrt": Transform("cube roots", np.cbrt, lambda y: y**3),
    "log": Transform("logarithms", np.log10, lambda y: 10.0 ** np.minimum(y, 300)),
}
