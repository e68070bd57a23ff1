"""Fitting the rain generators to a daily record."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from perai.rainfall.amounts import AmountFit, Family, fit_by_block
from perai.rainfall.events import find_runs
from perai.rainfall.generators import DURATION_CLASSES, ChainModel, EventModel, RainModel
from perai.rainfall.markov import fit_chain, wet_states
from perai.records.daily import Daily
from perai.records.errors import InputError
from perai.records.periods import WEEKS, Block, block_count, block_labels, block_of, month_of
from perai.records.series import Floats, Integers

_FEWEST_PAIRS, _MOST_PERSISTENCE = 30, 0.9
_HALF_READING = 0.05  # mm; a gauge's 0.1 stands for anything from here up


class Fitted(NamedTuple):
    model: RainModel
    fits: list[AmountFit]
    warnings: list[str]


def steps_of(daily: Daily, block: Block) -> tuple[Floats, Integers]:
    """The depth of each day or week, and its block."""
    if block == "week":
        return daily.totals(block).ravel(), np.tile(np.arange(WEEKS), daily.years)
    return daily.depths, block_of(daily.days, block)


def _floor(threshold: float) -> float:
    return max(threshold - _HALF_READING, threshold / 2)


def _require_cover(states: Integers, blocks: Integers, block: Block, threshold: float) -> None:
    known = np.bincount(blocks[states >= 0], minlength=block_count(block))
    if not known.all():
        name = block_labels(block)[int(known.argmin())]
        raise InputError(f"nothing is recorded for {name}. Give a record of whole years.")
    if not (states == 1).any():
        raise InputError(f"the rain never reaches {threshold:g} mm. Give a lower --threshold.")


def _persistence(depths: Floats, blocks: Integers, is_wet: NDArray[np.bool_]) -> float:
    """Heavy rain comes in spells; without this, totals of several days are too low."""
    scores = np.zeros(len(depths))
    for block in np.unique(blocks[is_wet]):
        own = is_wet & (blocks == block)
        scores[own] = special.ndtri((stats.rankdata(depths[own]) - 0.5) / own.sum())
    pairs = np.array([scores[:-1], scores[1:]])[:, is_wet[:-1] & is_wet[1:]]
    if pairs.shape[1] < _FEWEST_PAIRS or not np.ptp(pairs, axis=1).all():
        return 0.0
    return float(np.clip(np.corrcoef(pairs)[0, 1], 0, _MOST_PERSISTENCE))


def fit_chain_model(
    daily: Daily,
    kind: Literal["daily", "weekly", "continuous"],
    block: Block,
    order: int,
    threshold: float,
    families: Sequence[Family],
) -> Fitted:
    (depths, blocks), count = steps_of(daily, block), block_count(block)
    states, floor = wet_states(depths, threshold), _floor(threshold)
    _require_cover(states, blocks, block, threshold)
    chances, unseen = fit_chain(states, blocks, count, order)
    wet, dry = states == 1, states == 0
    fits = fit_by_block(depths[wet] - floor, blocks[wet], count, families)
    dry_depths = np.bincount(blocks[dry], depths[dry], count) / np.maximum(
        np.bincount(blocks[dry], minlength=count), 1
    )
    warnings = []
    if rainless := int((np.bincount(blocks[wet], minlength=count) == 0).sum()):
        warnings.append(
            f"{rainless} of {count} blocks are never wet in the record, so never will be."
        )
    if unseen:
        warnings.append(f"{unseen} histories never occur, and take the chance of the order below.")
    amounts = [each.amount for each in fits]
    model = ChainModel(
        kind,
        block,
        threshold,
        floor,
        chances.tolist(),
        amounts,
        dry_depths.tolist(),
        _persistence(depths, blocks, wet),
    )
    return Fitted(model, fits, warnings)


def _nearest(values: Integers, months: Integers, month: int) -> Integers:
    """Those of the month or, if it has none, of the nearest that have."""
    away = np.abs((months - month + 6) % 12 - 6)
    return values[away == away.min()]


def fit_event_model(daily: Daily, threshold: float, families: Sequence[Family]) -> Fitted:
    months, floor = month_of(daily.days), _floor(threshold)
    _require_cover(wet_states(daily.depths, threshold), months, "month", threshold)
    events, gaps = (find_runs(daily.depths, threshold, is_wet) for is_wet in (True, False))
    if not len(gaps.starts):
        raise InputError("every day is wet, so there are no events. Give a higher --threshold.")
    began, intensities = months[events.starts], events.depths / events.lengths - floor
    classes = np.searchsorted(DURATION_CLASSES, events.lengths, side="right") - 1
    fits = []
    for index in range(len(DURATION_CLASSES)):
        own = np.abs(classes - index) == np.abs(classes - index).min()
        fits += fit_by_block(intensities[own], began[own], 12, families)
    model = EventModel(
        "event",
        threshold,
        floor,
        [np.sort(_nearest(gaps.lengths, months[gaps.starts], m)).tolist() for m in range(12)],
        [float(_nearest(events.lengths, began, month).mean()) for month in range(12)],
        [each.amount for each in fits],
    )
    return Fitted(model, fits, [])
