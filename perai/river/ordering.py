"""The order in which the level equations are eliminated."""

import heapq
from collections.abc import Iterable
from itertools import accumulate, count
from typing import NamedTuple

import numpy as np

from perai.river.engine import layout
from perai.river.engine.layout import Records


class Ordering(NamedTuple):
    pivots: Records
    eliminations: Records
    fills: Records
    entries: dict[tuple[int, int], int]


def order_eliminations(cell_count: int, pairs: Iterable[tuple[int, int]]) -> Ordering:
    """Take the cell with the fewest neighbours first: a tree gains no entries, and loops few.

    Ties go to the cell that has waited longest. That works on all branches in turn, so the
    processor can overlap their divisions.
    """
    neighbours: list[set[int]] = [set() for _ in range(cell_count)]
    for first, second in pairs:
        neighbours[first].add(second)
        neighbours[second].add(first)
    arrival = count()
    queue = [(len(around), next(arrival), cell) for cell, around in enumerate(neighbours)]
    heapq.heapify(queue)
    remaining: dict[int, list[int]] = {}
    while queue:
        degree, _, pivot = heapq.heappop(queue)
        if pivot in remaining or degree != len(neighbours[pivot]):
            continue
        remaining[pivot] = sorted(neighbours[pivot])
        for cell in remaining[pivot]:
            neighbours[cell] |= neighbours[pivot]
            neighbours[cell] -= {cell, pivot}
            heapq.heappush(queue, (len(neighbours[cell]), next(arrival), cell))

    steps = [(pivot, cell) for pivot, around in remaining.items() for cell in around]
    entries = {step: 2 * index for index, step in enumerate(steps)}
    entries |= {(cell, pivot): entry + 1 for (pivot, cell), entry in entries.items()}
    eliminations = []
    fills: list[tuple[int, int]] = []
    for pivot, cell in steps:
        first_fill = len(fills)
        fills += [(entries[pivot, o], entries[cell, o]) for o in remaining[pivot] if o != cell]
        eliminations.append((cell, first_fill, len(fills)))
    ends = accumulate(map(len, remaining.values()))
    pivots = [
        (p, end - len(around), end, around[0] if around else p)
        for (p, around), end in zip(remaining.items(), ends, strict=True)
    ]
    return Ordering(
        np.array(pivots, layout.PIVOT),
        np.array(eliminations, layout.ELIMINATION),
        np.array(fills, layout.FILL),
        entries,
    )
