"""Rain where there is no gauge. Places are rows of latitude and longitude; distances are in km."""

from typing import Literal

import numpy as np

from perai.records.errors import InputError
from perai.records.series import Floats, Integers

Method = Literal["kriging", "inverse-distance", "mean"]
METHODS: tuple[Method, ...] = ("kriging", "inverse-distance", "mean")
SAME_PLACE = 1e-3
_EARTH_RADIUS = 6371.0088
_FEWEST_PAIRS = 10


def distances(first: Floats, second: Floats) -> Floats:
    """Along great circles, from each of `first` to each of `second`."""
    one, other = np.radians(first)[:, None], np.radians(second)[None]
    halves = np.sin((one - other) / 2) ** 2
    haversine = halves[..., 0] + np.cos(one[..., 0]) * np.cos(other[..., 0]) * halves[..., 1]
    return 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def inverse_distance_weights(away: Floats, power: float) -> Floats:
    """Along the last axis. Gauges at the place itself share all the weight."""
    is_here = away < SAME_PLACE
    nearness = (away.min(axis=-1, keepdims=True) / np.maximum(away, SAME_PLACE)) ** power
    weights = np.where(is_here.any(axis=-1, keepdims=True), is_here, nearness)
    return weights / weights.sum(axis=-1, keepdims=True)


def kriging_weights(between: Floats, away: Floats, decay: float) -> Floats:
    """Ordinary kriging with the correlation exp(−decay·d). Gauges at one place share a weight.

    It is solved here because the weights serve every time step, and pykrige does not give them.
    """
    system = np.pad(np.exp(-decay * between), (0, 1), constant_values=1)
    system[-1, -1] = 0
    return np.linalg.pinv(system, 1e-10)[:-1] @ np.append(np.exp(-decay * away), 1)


def fit_decay(scores: Floats, between: Floats) -> float:
    """α of ρ = exp(−α·d), by least squares on −ln ρ. `scores` are by time and gauge."""
    spans, logs = [], []
    for first, second in zip(*np.triu_indices(len(between), 1), strict=True):
        both = scores[:, [first, second]]
        both = both[~np.isnan(both).any(axis=1)]
        if (
            len(both) >= _FEWEST_PAIRS
            and both.std(axis=0).all()
            and between[first, second] >= SAME_PLACE
        ):
            correlation = np.corrcoef(both[:, 0], both[:, 1])[0, 1]
            if 0 < correlation < 1 - 1e-12:
                spans.append(between[first, second])
                logs.append(-np.log(correlation))
    if not spans:
        raise InputError(
            "kriging needs two gauges apart whose rain has a correlation between 0 and 1. "
            "Use --method inverse-distance."
        )
    return float(np.dot(spans, logs) / np.dot(spans, spans))


def standardised(values: Floats, seasons: Integers) -> tuple[Floats, Floats, Floats]:
    """Scores, and each gauge's mean and SD in each row's season. All are by time and gauge."""
    means, spreads = np.zeros((2, *values.shape))
    for season in np.unique(seasons):
        own = np.ma.masked_invalid(values[rows := seasons == season])
        means[rows], spreads[rows] = own.mean(axis=0).filled(np.nan), own.std(axis=0).filled(np.nan)
    return (values - means) / np.where(spreads > 0, spreads, np.inf), means, spreads


def estimate(
    values: Floats, seasons: Integers, places: Floats, target: Floats, method: Method, power: float
) -> Floats:
    """At each time, from the gauges that have a value then; NaN if none has.

    Kriging works on standardised rain, whose mean and SD at the target are weighted by 1/d.
    """
    between, away = distances(places, places), distances(target[None], places)[0]
    scores, means, spreads = standardised(values, seasons)
    decay = fit_decay(scores, between) if method == "kriging" and len(places) > 1 else 0.0
    patterns, owners = np.unique(~np.isnan(values), axis=0, return_inverse=True)
    groups = np.split(np.argsort(owners, kind="stable"), np.cumsum(np.bincount(owners))[:-1])
    found = np.full(len(values), np.nan)
    for known, rows in zip(patterns, groups, strict=True):
        if not known.any():
            continue
        cells = np.ix_(rows, known)
        if method == "mean":
            found[rows] = values[cells].mean(axis=1)
        elif method == "inverse-distance":
            found[rows] = values[cells] @ inverse_distance_weights(away[known], power)
        else:
            trend = inverse_distance_weights(away[known], 1)
            score = scores[cells] @ kriging_weights(
                between[np.ix_(known, known)], away[known], decay
            )
            rain = np.maximum(means[cells] @ trend + spreads[cells] @ trend * score, 0)
            found[rows] = rain * values[cells].any(axis=1)
    return found
