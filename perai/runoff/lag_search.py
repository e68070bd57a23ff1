"""The longest non-negative unit hydrograph for each threshold, from sums that are formed once."""

import numpy as np

from perai.records.series import Floats, Integers
from perai.runoff.volterra import lagged

ROWS_PER_COEFFICIENT = 5
_NIL = 1e-9
_CHUNK = 20_000


class _Sums:
    """Sums of products of (flow, 1, lagged rains), for the rows that each threshold adds."""

    def __init__(self, rain: Floats, flow: Floats, thresholds: int, lags: int) -> None:
        self._flow, self._rains = flow, lagged(np.nan_to_num(rain), lags, before=0.0)
        self._groups = np.full(len(flow), thresholds)
        self._products = np.zeros((thresholds, lags + 2, lags + 2))

    def regroup(self, groups: Integers) -> None:
        """Only the rows that change group are touched. One past the last threshold drops a row."""
        moved = np.flatnonzero(groups != self._groups)
        for rows in np.split(moved, range(_CHUNK, len(moved), _CHUNK)):
            terms = np.column_stack([self._flow[rows], np.ones(len(rows)), self._rains[rows]])
            for sign, places in ((-1, self._groups[rows]), (1, groups[rows])):
                for group in np.unique(places[places < len(self._products)]):
                    part = terms[places == group]
                    self._products[group] += sign * (part.T @ part)
        self._groups = groups

    def up_to_each_threshold(self, lags: int) -> Floats:
        return np.cumsum(self._products[:, : lags + 2, : lags + 2], axis=0)


def sizes(rain: Floats, flow: Floats, lags: int, by_rain: bool) -> Floats:
    """What each row must hold to the threshold: its flow, or its greatest lagged rain."""
    greatest = lagged(rain, lags).max(axis=1)
    return np.where(np.isnan(greatest + flow), np.inf, greatest if by_rain else flow)


def search_lags(
    rain: Floats, flow: Floats, thresholds: Floats, most_lags: int, by_rain: bool
) -> list[Floats | None]:
    """For each rising threshold, the constant and kernel before a coefficient turns negative.

    Where flow answers rain only after a delay, the lags before that are held at zero.
    """
    sums = _Sums(rain, flow, len(thresholds), most_lags)
    best: list[Floats | None] = [None] * len(thresholds)
    growing = list(range(len(thresholds)))
    rains, greatest = lagged(rain, most_lags), np.where(np.isnan(flow), np.nan, 0.0)
    for lags in range(1, most_lags + 1):
        greatest = np.maximum(greatest, rains[:, lags - 1])
        size = greatest if by_rain else np.where(np.isnan(greatest), np.nan, flow)
        sums.regroup(np.searchsorted(thresholds, size))  # NaN sorts last, which drops the row
        products = sums.up_to_each_threshold(lags)
        for index in list(growing):
            so_far = best[index]
            delay = lags - 1 if so_far is None else delay_of(so_far[1:])
            if (coefficients := _admissible(products[index], delay)) is not None:
                best[index] = coefficients
            elif so_far is not None:
                growing.remove(index)
        if not growing:
            break
    return best


def delay_of(kernel: Floats) -> int:
    return int(np.argmax(kernel != 0))


def _admissible(products: Floats, delay: int) -> Floats | None:
    free = np.r_[1, 2 + delay : len(products)]
    normal, right = products[np.ix_(free, free)], products[free, 0]
    if normal[0, 0] < ROWS_PER_COEFFICIENT * len(right) or normal.diagonal().min() < 1e-6:
        return None
    scale = np.sqrt(normal.diagonal())
    normal = normal / np.outer(scale, scale)
    if np.linalg.eigvalsh(normal)[0] < 1e-10:
        return None
    coefficients = np.linalg.solve(normal, right / scale) / scale
    kernel = coefficients[1:]
    return np.insert(coefficients, 1, np.zeros(delay)) if kernel.min() > _NIL else None
