"""Wet and dry Markov chains. A state is 1 if wet, 0 if dry, and −1 if not known.

A history or a sequence is a binary number whose last digit is the latest state.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from perai.records.series import Floats, Integers


class ChiSquare(NamedTuple):
    value: float
    degrees: int

    @property
    def p(self) -> float:
        return float(special.chdtrc(self.degrees, self.value))


def wet_states(depths: Floats, threshold: float) -> Integers:
    return np.where(np.isnan(depths), -1, depths >= threshold - 1e-9)


def sequence_counts(states: Integers, blocks: Integers, count: int, length: int) -> Floats:
    """By block and sequence. A sequence belongs to the block of its last step."""
    windows = sliding_window_view(states, length)
    is_known = (windows >= 0).all(axis=1)
    slots = blocks[length - 1 :] * 2**length + windows @ 2 ** np.arange(length)[::-1]
    return (
        np.bincount(slots[is_known], minlength=count * 2**length).reshape(count, -1).astype(float)
    )


def wet_chances(counts: Floats, fallback: Floats | float = 0.0) -> Floats:
    """P(wet | history) from the counts of sequences, or `fallback` for a history never seen."""
    dry, wet = counts[..., 0::2], counts[..., 1::2]
    return np.where(dry + wet > 0, wet / np.maximum(dry + wet, 1e-300), fallback)


def fit_chain(states: Integers, blocks: Integers, count: int, order: int) -> tuple[Floats, int]:
    """P(wet) by block and history, and how many histories were never seen.

    Each of those takes the chance of the order below; at order 0, the block's share of wet steps.
    """
    chances, unseen = wet_chances(sequence_counts(states, blocks, count, 1)), 0
    for length in range(2, order + 2):
        counts = sequence_counts(states, blocks, count, length)
        chances = wet_chances(counts, np.tile(chances, 2))
        unseen = int((counts[:, 0::2] + counts[:, 1::2] == 0).sum())
    return chances, unseen


def expected_counts(counts: Floats, chances: Floats) -> Floats:
    """Of each sequence, if its last step follows the first-order `chances`."""
    sharing = counts[0::2] + counts[1::2]
    wet = np.tile(chances, len(sharing) // 2)
    return np.c_[sharing * (1 - wet), sharing * wet].ravel()


def first_order_test(counts: Floats, chances: Floats) -> ChiSquare:
    """χ² = Σ(O − E)²/E over sequences of 3 or 4 steps, with 2 or 6 degrees (Prairie 1996)."""
    expected = expected_counts(counts, chances)
    used = expected > 0
    value = float(((counts - expected)[used] ** 2 / expected[used]).sum())
    return ChiSquare(value, max(len(counts) // 2 - 2, 2))


def share_test(first: float, of_first: float, second: float, of_second: float) -> ChiSquare:
    """Whether two counts are the same share: a 2×2 table, with no continuity correction."""
    pooled = (first + second) / (of_first + of_second)
    variance = pooled * (1 - pooled) * (1 / of_first + 1 / of_second)
    return ChiSquare(
        (first / of_first - second / of_second) ** 2 / variance if variance else 0.0, 1
    )


def wet_shares(chances: Floats, before: float) -> Floats:
    """p = p′·P(W|W) + (1 − p′)·P(W|D) at each step, from the chance `before` the first."""
    shares = []
    for after_dry, after_wet in chances.tolist():
        shares.append(before := before * after_wet + (1 - before) * after_dry)
    return np.array(shares)


def run_chain(chances: Floats, blocks: Integers, draws: Floats) -> Integers:
    """It starts dry."""
    table, mask, history, states = chances.tolist(), chances.shape[1] - 1, 0, []
    for block, draw in zip(blocks.tolist(), draws.tolist(), strict=True):
        states.append(wet := draw < table[block][history])
        history = (history << 1 | wet) & mask
    return np.array(states, dtype=np.int64)
