"""Values that a gauge is unlikely to have measured. Records are in order, NaN where missing."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from perai.records.gauge_record import Quantity
from perai.records.series import Floats, Integers

Mask = NDArray[np.bool_]
_YEAR = 8766.0  # hours
_FEWEST_FOR_A_TAIL = 30
_GREATEST_FLOW = 500_000.0  # m³/s, beyond the Amazon in flood
_LEVEL_RANGE = (-500.0, 7000.0)  # m, from below the Dead Sea to above the highest lakes


class Span(NamedTuple):
    """Positions from `start` up to, but without, `stop`."""

    start: int
    stop: int


class Copy(NamedTuple):
    original: Span
    copy: Span


def greatest_rain(hours: float) -> float:
    """The envelope of the world's greatest point rainfalls, 422·D^0.475 mm in D hours."""
    return float(422 * hours**0.475)


def impossible(values: Floats, quantity: Quantity, hours: float | None) -> tuple[Mask, str]:
    """The values that nature does not reach, and why. Undated rain may be that of a year."""
    if quantity == "rain":
        limit = greatest_rain(hours or _YEAR)
        return values > limit, f"above the world's greatest rain, about {limit:,.0f} mm"
    if quantity == "flow":
        return np.abs(values) > _GREATEST_FLOW, "beyond the flow of any river"
    if quantity == "level":
        outside = (values < _LEVEL_RANGE[0]) | (values > _LEVEL_RANGE[1])
        return outside, "beyond the level of any water"
    return np.zeros(len(values), bool), ""


def runs(values: Floats) -> tuple[Integers, Integers]:
    """The start and length of each run of equal values. Each NaN is a run of its own."""
    starts = np.flatnonzero(np.r_[True, values[1:] != values[:-1]][: len(values)])
    return starts, np.diff(starts, append=len(values))


def beyond_tail(values: Floats, quantity: Quantity, hours: float | None) -> Mask:
    """A few values that stand far from all the rest, even if they stand together.

    Sizes are ranked, and the cut is at the lowest jump by a large factor within the top 2 %. False
    values of many sizes leave no jump, so rain is also held to 8 times its once-a-year value.
    """
    known = np.isfinite(values)
    if not known.any():
        return known
    sizes = np.abs(values - np.median(values[known])) if quantity == "level" else values
    positive = sizes[sizes > 0]
    if len(positive) < _FEWEST_FOR_A_TAIL:
        return np.zeros(len(values), bool)
    count = max(len(positive) // 50, 2) + 1
    top = np.sort(np.partition(positive, -count)[-count:])
    factor = 3 if quantity == "rain" and len(positive) >= 300 else 5
    jumps = np.flatnonzero(top[1:] > factor * top[:-1])
    limit = top[jumps[0]] if len(jumps) else np.inf
    years = int(known.sum() * (hours or 0) / _YEAR)
    if quantity == "rain" and 5 <= years < count:
        limit = min(limit, 8 * top[-years])
    return np.asarray(sizes > limit)


def constant_spans(values: Floats, quantity: Quantity, hours: float | None) -> list[Span]:
    """Runs of one value that are too long for weather. Zero rain and zero flow do not count."""
    starts, lengths = runs(values)
    counts = np.isfinite(values[starts]) & ((values[starts] > 0) | (quantity == "level"))
    starts, lengths = starts[counts], lengths[counts]
    if not len(starts):
        return []
    held, hours = values[starts], hours or 24.0
    shortest: float | NDArray[np.float64]
    if hours > 24 * 27:
        shortest = 4 if quantity == "rain" else 6
    elif quantity == "rain":
        # Drizzle repeats the gauge's smallest steps for a long time; heavy rain does not.
        is_heavy = held > max(np.quantile(held, 0.5 if hours >= 24 else 0.9), 3 * held.min())
        shortest = np.where(is_heavy, max(5, 8 / hours), max(10, 48 / hours))
    else:
        # A coarse gauge repeats itself often, and a river holds steady in a drought.
        usual = max(8.0, 5 * float(np.quantile(lengths, 0.99))) if len(held) >= 200 else 30.0
        shortest = np.where(held > np.median(held), usual, max(usual, 30 * 24 / hours))
        if quantity == "level" and lengths.mean() < 1.5:
            shortest = usual
    return _spans(starts, lengths, lengths >= shortest)


def dry_spans(values: Floats, hours: float) -> list[Span]:
    """Zeros that may stand for missing rain: 90 days or more, and 4 times the once-a-year spell."""
    starts, lengths = runs(values)
    is_dry = values[starts] == 0
    starts, lengths = starts[is_dry], lengths[is_dry]
    years = max(int(np.isfinite(values).sum() * hours / _YEAR), 1)
    yearly = np.partition(lengths, -years)[-years] if len(lengths) >= years else 1
    # A short record does not show how long its dry season is.
    shortest = max(4 * yearly, 90 * 24 / hours) if years >= 3 else np.inf
    return _spans(starts, lengths, lengths >= min(shortest, max(2 * _YEAR / hours, 2)))


def copied_spans(values: Floats, hours: float | None) -> list[Copy]:
    """Stretches that repeat an earlier one exactly, with more detail than chance would match.

    Windows of successive runs are hashed. Only the rarity of peaks and troughs counts as evidence,
    since recessions and drizzle repeat themselves honestly.
    """
    starts, lengths = runs(values)
    held = values[starts]
    width = 8 if (hours or 24) >= 24 else 24
    if len(held) < 2 * width:
        return []
    earlier = _first_equal_window(held, lengths, width)
    shifts = (np.arange(len(earlier)) - earlier).astype(float)
    firsts, counts = runs(shifts)
    repeated = shifts[firsts] > 0
    firsts, stops = firsts[repeated], (firsts + counts + width - 1)[repeated]
    evidence = np.r_[0, np.cumsum(_rarity_of_turns(held))]
    fresh = np.minimum(stops, firsts + shifts[firsts].astype(int))  # a cycle counts once
    is_sure = evidence[fresh] - evidence[firsts] > 2 * np.log(len(held)) + 6
    edges = np.r_[starts, len(values)]
    return [
        Copy(
            Span(int(edges[earlier[first]]), int(edges[earlier[first] + stop - first])),
            Span(int(edges[first]), int(edges[stop])),
        )
        for first, stop in zip(firsts[is_sure], stops[is_sure], strict=True)
    ]


def _first_equal_window(held: Floats, lengths: Integers, width: int) -> Integers:
    # Each hole is unlike any other, so no window matches across one.
    tokens = pd.util.hash_array(
        np.where(np.isnan(held), 1e18 + 1024.0 * np.arange(len(held)), held)
    )
    tokens += lengths.astype(np.uint64)
    count = len(held) - width + 1
    hashes = np.zeros(count, np.uint64)
    for place in range(width):
        hashes *= np.uint64(0x9E3779B97F4A7C15)
        hashes += tokens[place : place + count]
    codes = pd.factorize(hashes)[0]  # numbered in order of first appearance
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))[codes]


def _rarity_of_turns(held: Floats) -> Floats:
    """−ln of the share of peaks and troughs that have each one's value; 0 between them."""
    slopes = np.sign(np.diff(held))
    turns = np.flatnonzero((slopes[1:] * slopes[:-1] < 0) & (held[1:-1] != 0)) + 1
    codes = pd.factorize(held[turns])[0]
    rarity = np.zeros(len(held))
    rarity[turns] = -np.log(np.bincount(codes)[codes] / max(len(turns), 1))
    return rarity


def _spans(starts: Integers, lengths: Integers, chosen: Mask) -> list[Span]:
    pairs = zip(starts[chosen].tolist(), lengths[chosen].tolist(), strict=True)
    return [Span(start, start + length) for start, length in pairs]
