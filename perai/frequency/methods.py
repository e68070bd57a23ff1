"""The catalogue of methods, and the options that go with each."""

import math
from dataclasses import dataclass

from perai.frequency import families
from perai.frequency.families import IDENTITY, TRANSFORMS, Family, Transform
from perai.frequency.positions import plotting_positions
from perai.records.errors import InputError, suggest


@dataclass(frozen=True)
class Method:
    title: str
    family: Family
    estimators: tuple[str, ...]
    parameters: tuple[str, ...]
    logarithmic: bool = False

    @property
    def has_shape(self) -> bool:
        return len(self.parameters) == 3

    @property
    def for_peaks(self) -> bool:
        return self.family is families.EXPONENTIAL


_THREE = ("moments", "l-moments", "likelihood")
_FOUR = (*_THREE, "plot")
_SHAPED = ("l-moments", "moments", "likelihood")
_LOGS = ("mean_log10", "sd_log10", "skew_log10")
CATALOGUE = {
    "iwai": Method("Iwai–Kadoya", families.NORMAL, ("iwai",), ("b", "x0", "inverse_a")),
    "normal": Method("Normal", families.NORMAL, _FOUR, ("mean", "sd")),
    "lognormal": Method("Log-normal", families.NORMAL, _FOUR, _LOGS[:2], logarithmic=True),
    "gumbel": Method("Gumbel", families.GUMBEL, _FOUR, ("location", "scale")),
    "gev": Method("GEV", families.GUMBEL, _THREE[1:], ("location", "scale", "shape")),
    "pearson3": Method("Pearson III", families.PEARSON, _THREE, ("mean", "sd", "skew")),
    "log-pearson3": Method("Log-Pearson III", families.PEARSON, _THREE, _LOGS, logarithmic=True),
    "exponential": Method("Exponential", families.EXPONENTIAL, _THREE, ("threshold", "scale")),
    "gpd": Method(
        "Generalised Pareto", families.EXPONENTIAL, _SHAPED, ("threshold", "scale", "shape")
    ),
}
METHODS: dict[str, tuple[str, ...]] = {name: m.estimators for name, m in CATALOGUE.items()}
"""Each method's estimators, the default first."""
ESTIMATORS = {
    "moments": " by moments",
    "l-moments": " by L-moments",
    "likelihood": " by likelihood",
    "plot": " by probability plot",
    "iwai": "",
}


@dataclass(frozen=True)
class Recipe:
    """Everything that decides a fit but the values. It refuses options that do not go together."""

    method: str
    estimator: str
    positions: str = "weibull"
    transform: str | None = None
    nil: float | None = None
    small_sample: bool = False
    minima: bool = False
    events_per_year: float | None = None
    threshold: float | None = None

    def __post_init__(self) -> None:
        self._check_names()
        if self.transform is not None and self.method != "normal":
            raise InputError(f'a transform goes with method "normal", not "{self.method}".')
        if self.small_sample and (self.method, self.estimator) != ("gumbel", "moments"):
            raise InputError('the small-sample correction goes with "gumbel" by "moments" only.')
        for name in ("nil", "threshold", "events_per_year"):
            if not math.isfinite(getattr(self, name) or 0):
                raise InputError(f"{name} must be a finite number.")
        self._check_peaks()

    def _check_names(self) -> None:
        if self.method not in METHODS:
            raise InputError(f'there is no method "{self.method}". {suggest(self.method, METHODS)}')
        if self.estimator not in (allowed := METHODS[self.method]):
            remedy = suggest("" if self.estimator in ESTIMATORS else self.estimator, allowed)
            raise InputError(f'"{self.method}" has no estimator "{self.estimator}". {remedy}')
        if self.transform is not None and self.transform not in TRANSFORMS:
            remedy = suggest(self.transform, TRANSFORMS)
            raise InputError(f'there is no transform "{self.transform}". {remedy}')
        plotting_positions(1, self.positions)

    def _check_peaks(self) -> None:
        if not self.entry.for_peaks:
            if self.threshold is not None or self.events_per_year is not None:
                raise InputError(
                    f'"{self.method}" fits one value a year. For peaks over a threshold, use '
                    '"exponential" or "gpd".'
                )
        elif self.threshold is None or self.events_per_year is None:
            raise InputError(
                f'"{self.method}" fits peaks over a threshold, so it needs the threshold and the '
                'events per year. For annual maxima, use "gumbel" or "gev".'
            )
        elif self.events_per_year <= 0:
            raise InputError("the events per year must be above zero.")
        elif self.minima:
            raise InputError(f'"{self.method}" does not fit minima. Use "gumbel" or "gev".')

    @property
    def entry(self) -> Method:
        return CATALOGUE[self.method]

    @property
    def scaling(self) -> Transform:
        return TRANSFORMS.get("log" if self.entry.logarithmic else self.transform or "", IDENTITY)

    @property
    def sign(self) -> int:
        """−1 where the distribution is mirrored: extreme-value laws of minima are those of −x."""
        return -1 if self.minima and self.entry.family is families.GUMBEL else 1

    @property
    def label(self) -> str:
        of = f" of {self.scaling.words}" if self.transform else ""
        corrected = ", corrected for a small sample" if self.small_sample else ""
        return f"{self.entry.title}{of}{ESTIMATORS[self.estimator]}{corrected}"
