"""How well simulated flow follows observed flow."""

from dataclasses import dataclass

import numpy as np

from perai.records.series import Floats


@dataclass(frozen=True)
class Scores:
    """A score is None where undefined. Errors are fractions, positive if simulated is more."""

    steps: int
    nse: float | None = None
    log_nse: float | None = None
    kge: float | None = None
    volume_error: float | None = None
    peak_error: float | None = None


def nash_sutcliffe(observed: Floats, simulated: Floats) -> float | None:
    """1 − Σ(s − o)² / Σ(o − ō)² (Nash and Sutcliffe 1970)."""
    spread = np.sum((observed - observed.mean()) ** 2)
    if np.ptp(observed) == 0 or spread < 1e-100:
        return None
    return float(1 - np.sum((simulated - observed) ** 2) / spread)


def kling_gupta(observed: Floats, simulated: Floats) -> float | None:
    """1 − the distance from 1 of correlation, ratio of spreads and ratio of means (Gupta 2009)."""
    if min(observed.std(), simulated.std()) < 1e-12 or observed.mean() <= 0:
        return None
    parts = (
        np.corrcoef(observed, simulated)[0, 1],
        simulated.std() / observed.std(),
        simulated.mean() / observed.mean(),
    )
    return float(1 - np.linalg.norm(np.array(parts) - 1))


def score(observed: Floats, simulated: Floats) -> Scores:
    """Over the steps that have both. A hundredth of the mean flow is added before logarithms."""
    known = np.isfinite(observed) & np.isfinite(simulated)
    observed, simulated = observed[known], simulated[known]
    if not len(observed) or observed.mean() < 1e-12:
        return Scores(len(observed))
    floor = observed.mean() / 100
    return Scores(
        steps=len(observed),
        nse=nash_sutcliffe(observed, simulated),
        log_nse=nash_sutcliffe(np.log(observed + floor), np.log(simulated.clip(0) + floor)),
        kge=kling_gupta(observed, simulated),
        volume_error=float(simulated.sum() / observed.sum() - 1),
        peak_error=float(simulated.max() / observed.max() - 1),
    )
