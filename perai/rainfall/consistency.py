"""Gauges against their neighbours. A table has a row for each gauge, and NaN where it is silent."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from perai.rainfall.homogeneity import buishand
from perai.rainfall.screening import Span, runs
from perai.records.series import Floats, Integers

LAGS = (-3, -2, -1, 0, 1, 2, 3)
_FEWEST_DAYS, _WEAKEST_CORRELATION = 30, 0.3
_FEWEST_MONTHS, _SMALLEST_BREAK = 6, 0.1
_FEWEST_SHARED_VALUES = 10


@dataclass(frozen=True)
class LagCorrelation:
    """At a lag of 1, a day of the `second` gauge is paired with the next day of the `first`."""

    first: int
    second: int
    correlations: Floats
    days: int

    def at(self, lag: int) -> float:
        return float(self.correlations[LAGS.index(lag)])

    @property
    def lag(self) -> int | None:
        """None unless the gauges are related, and any shift beats none by 2 standard errors."""
        best = LAGS[int(self.correlations.argmax())]
        if self.at(best) < max(_WEAKEST_CORRELATION, 3 / self.days**0.5):
            return None
        shifted, unshifted = np.arctanh(np.clip([self.at(best), self.at(0)], -0.9999, 0.9999))
        return best if best == 0 or shifted - unshifted > 2 * (2 / (self.days - 3)) ** 0.5 else None


@dataclass(frozen=True)
class DoubleMass:
    """Running totals by year. The slope changes at position `split`, if it does."""

    gauge: int
    neighbours: tuple[int, ...]
    years: Integers
    own: Floats
    reference: Floats
    split: int | None = None
    slopes: tuple[float, float] | None = None
    strength: float = 0.0


def lag_correlations(daily: Floats) -> list[LagCorrelation]:
    """For each pair with enough days in common. Square roots keep one storm from deciding."""
    roots, found = np.sqrt(daily), []
    padded = np.pad(roots, ((0, 0), (LAGS[-1], LAGS[-1])), constant_values=np.nan)
    for first, second in combinations(range(len(daily)), 2):
        correlations, days = [], []
        for start in range(len(LAGS)):
            x, y = padded[first, start : start + roots.shape[1]], roots[second]
            both = np.isfinite(x + y)
            x, y = x[both], y[both]
            if len(x) < _FEWEST_DAYS or not np.ptp(x) or not np.ptp(y):
                break
            correlations.append(np.corrcoef(x, y)[0, 1])
            days.append(len(x))
        else:
            found.append(LagCorrelation(first, second, np.array(correlations), days[LAGS.index(0)]))
    return found


def day_offsets(count: int, pairs: list[LagCorrelation]) -> list[int]:
    """How many days early each gauge books its rain, against most of those that it is related to.

    Gauges are joined by their best correlations first. In a tie, the earlier gauge is right.
    """
    offsets, groups = np.zeros(count, int), np.arange(count)
    for pair in sorted(pairs, key=lambda pair: -pair.correlations.max()):
        if (lag := pair.lag) is not None and groups[pair.first] != groups[pair.second]:
            joining = groups == groups[pair.second]
            offsets[joining] += offsets[pair.first] + lag - offsets[pair.second]
            groups[joining] = groups[pair.first]
    for group in set(groups):
        members = offsets[groups == group].tolist()
        offsets[groups == group] -= max(members, key=members.count)
    return [int(offset) for offset in offsets]


def shared_spans(first: Floats, second: Floats) -> list[Span]:
    """Stretches in which two gauges agree exactly, on 10 or more different values."""
    starts, lengths = runs(np.where(first == second, 1.0, np.nan))
    long = lengths >= _FEWEST_SHARED_VALUES
    spans = (Span(int(a), int(a + n)) for a, n in zip(starts[long], lengths[long], strict=True))
    return [s for s in spans if len(np.unique(first[s.start : s.stop])) >= _FEWEST_SHARED_VALUES]


def double_mass_curves(years: Integers, monthly: Floats) -> list[DoubleMass]:
    """Each gauge against the mean of the others. `years` gives the year of each month.

    The clearest break is taken first, and that gauge then leaves the others' reference, so that
    one moved gauge does not bend every curve.
    """
    trusted = [gauge for gauge, row in enumerate(monthly) if np.nansum(row) > 0]
    broken: list[DoubleMass] = []
    while True:
        tried = (_double_mass(years, monthly, gauge, trusted) for gauge in trusted)
        curves = [curve for curve in tried if curve]
        worst = max(curves, key=lambda curve: curve.strength, default=None)
        if worst is None or worst.split is None:
            return sorted(broken + curves, key=lambda curve: curve.gauge)
        broken.append(worst)
        trusted.remove(worst.gauge)


def _double_mass(
    years: Integers, monthly: Floats, gauge: int, trusted: list[int]
) -> DoubleMass | None:
    known = np.isfinite(monthly)
    others = [i for i in trusted if i != gauge and (known[i] & known[gauge]).sum() >= 12]
    if not others:
        return None
    # Scaled to one mean, so that a wet neighbour's absence does not look like a break.
    means = np.nanmean(monthly[others], axis=1, keepdims=True)
    present = known[others].sum(axis=0)
    common = known[gauge] & (present > 0)
    mean = np.nansum(monthly[others] / means, axis=0)[common] / present[common] * means.mean()
    labels, year = np.unique(years[common], return_inverse=True)
    own, reference = np.bincount(year, monthly[gauge, common]), np.bincount(year, mean)
    kept = (np.bincount(year) >= _FEWEST_MONTHS) & (own > 0) & (reference > 0)
    if kept.sum() < 2:
        return None
    own, reference = own[kept], reference[kept]
    curve = DoubleMass(
        gauge, tuple(others), labels[kept], own.cumsum(dtype=float), reference.cumsum(dtype=float)
    )
    test = buishand(np.log(own / reference))
    if test and test.q_level == 99:
        parts = slice(test.split), slice(test.split, None)
        before, after = (float(own[part].sum() / reference[part].sum()) for part in parts)
        if (change := abs(np.log(after / before))) > _SMALLEST_BREAK:
            return replace(
                curve, split=test.split, slopes=(before, after), strength=test.q * change
            )
    return curve
