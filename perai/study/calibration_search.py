"""Bounded least squares over a model that is slow, a little noisy, and may fail."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from perai.records.series import Floats

# The weighted residuals at each of several positions, or None where the model failed.
Model = Callable[[Sequence[Floats]], list[Floats | None]]
# A pull towards the start, as a share of the first misfit. It is too faint to move a parameter
# that the data determine, but keeps one that they do not from wandering.
_PULL = 1e-3


@dataclass(frozen=True)
class Optimum:
    """`bends` compare each parameter's second difference with its first: near 0 if smooth.

    A bend is NaN where the model failed on both sides, so that the slope is unknown.
    """

    position: Floats
    residuals: Floats
    jacobian: Floats
    bends: Floats
    steps: int
    has_converged: bool


def differences(model: Model, at: Floats, here: Floats, nudges: Floats) -> tuple[Floats, Floats]:
    """The Jacobian by central differences, one-sided beside a bound or a failure, and the bends."""
    moved = np.clip([at + np.diag(nudges), at - np.diag(nudges)], 0, 1)
    sides = [
        (index, position)
        for positions in moved
        for index, position in enumerate(positions)
        if abs(position[index] - at[index]) > nudges[index] / 2
    ]
    points = [[(at[index], here)] for index in range(len(at))]
    for (index, position), found in zip(sides, model([each for _, each in sides]), strict=True):
        if found is not None:
            points[index].append((position[index], found))
    jacobian, bends = np.zeros((len(here), len(at))), np.full(len(at), np.nan)
    for index, known in enumerate(points):
        if len(known) == 1:
            continue
        (left, before), *middle, (right, after) = sorted(known, key=lambda point: point[0])
        jacobian[:, index], bends[index] = (after - before) / (right - left), 0.0
        if middle and (change := np.linalg.norm(after - before)) > 0:
            chord = before + jacobian[:, index] * (at[index] - left)
            bends[index] = 2 * np.linalg.norm(here - chord) / change
    return jacobian, bends


def search(
    model: Model, start: Floats, first: Floats, nudges: Callable[[Floats], Floats], most_steps: int
) -> Optimum:
    """Positions run from 0 to 1. `first` holds the residuals at `start`."""
    pull = _PULL * max(float(np.linalg.norm(first)), 1e-9)
    latest: tuple[Floats, Floats | None] = start, first
    reached: list[tuple[Floats, Floats, Floats, Floats]] = []

    # scipy sizes its first step and its tolerance by the length of x, so x is the position + 1.
    def residuals(x: Floats) -> Floats:
        nonlocal latest
        if np.abs(x - 1 - latest[0]).max() > 1e-8:
            latest = x - 1, model([x - 1])[0]
        found = np.full(len(first), np.inf) if latest[1] is None else latest[1]
        return np.append(found, pull * (x - 1 - start))

    def jacobian(x: Floats) -> Floats:
        here = residuals(x)[: len(first)]
        slopes, bends = differences(model, latest[0], here, nudges(latest[0]))
        reached[:] = [(latest[0], here, slopes, bends)]
        return np.vstack([slopes, pull * np.eye(len(start))])

    # The trust-region method answers a step that fails, or is no better, with a shorter one.
    fit = least_squares(
        residuals,
        start + 1,
        jacobian,
        bounds=(1, 2),
        ftol=1e-4,
        xtol=1e-4,
        gtol=1e-12,
        max_nfev=most_steps + 1,
    )
    return Optimum(*reached[0], fit.nfev - 1, fit.status > 0)
