"""How well a least-squares fit determines its parameters."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.signal import correlate, lfilter

from perai.records.series import Floats


@dataclass(frozen=True)
class Uncertainty:
    """`errors` are the standard errors of all the parameters fitted together.

    `errors_alone` measure sensitivity: each is with the other parameters known, and with no
    gauge missed by more than its own error, so that a poor fit does not pass for a weak effect.
    """

    errors: Floats
    errors_alone: Floats
    correlations: Floats


def persistence(residuals: Floats) -> tuple[float, float]:
    """The share a and decay φ of an autocorrelation a·φᵏ at a lag of k readings.

    That is a slowly varying error plus an independent one. It matches the residuals' first
    autocorrelation, and the sum of those up to the first that is not positive. The mean is left
    in, since a bias is the most persistent error of all.
    """
    products = correlate(residuals, residuals)[len(residuals) - 1 :]
    if len(residuals) < 3 or products[0] <= 0 or products[1] <= 0:
        return 0.0, 0.0
    lagged = np.append(products[1:] / products[0], 0)
    total = lagged[: np.argmax(lagged <= 0)].sum()
    decay = max(1 - lagged[0] / total, lagged[0])
    return float(lagged[0] / decay), float(decay)


def _gradient_covariance(jacobian: Floats, residuals: Floats) -> Floats:
    """JᵀΣJ for one gauge, with Σᵢⱼ = s²·((1 − a)·δᵢⱼ + a·φ^|i − j|)."""
    share, decay = persistence(residuals)
    earlier = jacobian.T @ lfilter([0, decay], [1, -decay], jacobian, axis=0)
    return np.asarray(
        np.mean(residuals**2) * (jacobian.T @ jacobian + share * (earlier + earlier.T))
    )


def uncertainty(jacobian: Floats, residuals: Floats, counts: Sequence[int]) -> Uncertainty:
    """The sandwich covariance (JᵀJ)⁻¹·JᵀΣJ·(JᵀJ)⁻¹ · n / (n − p).

    `counts` divides the rows among gauges. Each has its own variance and persistence, both taken
    from its residuals, and is independent of the others. A parameter of no effect has an
    infinite error.
    """
    rows, size = jacobian.shape
    lengths = np.linalg.norm(jacobian, axis=0)
    scaled = jacobian / np.where(lengths > 0, lengths, 1)
    cuts = np.cumsum(counts)[:-1]
    parts = [
        (_gradient_covariance(slopes, misses), float(np.mean(misses**2)))
        for slopes, misses in zip(np.split(scaled, cuts), np.split(residuals, cuts), strict=True)
        if len(misses)
    ]
    spread = rows / (rows - size) * np.sum([part for part, _ in parts], axis=0)
    within_errors = np.sum(
        [np.diag(part) / np.maximum(variance, 1) for part, variance in parts], axis=0
    )
    # The ridge gives what the data cannot see at all a huge variance, where it would have none.
    ridge = 1e-10 * np.eye(size)
    inverse = np.linalg.inv(scaled.T @ scaled + ridge)
    covariance = inverse @ (spread + ridge * max(spread.max(), 1e-12)) @ inverse
    deviations = np.sqrt(np.maximum(np.diag(covariance), 1e-300))
    together, alone = (
        np.divide(each, lengths, out=np.full(size, np.inf), where=lengths > 0)
        for each in (deviations, np.sqrt(np.maximum(within_errors, 0)))
    )
    correlations = covariance / np.outer(deviations, deviations)
    return Uncertainty(together, alone, np.clip(correlations, -1, 1))
