"""Output as it leaves the engine, a bounded block at a time."""

from typing import NamedTuple

import numpy as np

from perai.records.series import Floats
from perai.river.assembly import Assembly
from perai.river.engine import layout
from perai.river.engine.layout import NEVER, Model, Output

_BLOCK_VALUES = 500_000


class Operation(NamedTuple):
    """A structure moves, or comes under another rule, or both."""

    time: float
    structure: str
    opening: float
    target: float
    rule: str
    is_movement: bool


class Block(NamedTuple):
    """Rows of output, and the time that the run has reached."""

    reached: float
    times: Floats
    measures: Floats
    levels: Floats
    flows: Floats
    salinities: Floats
    operations: list[Operation]

    @property
    def movements(self) -> list[Operation]:
        return [each for each in self.operations if each.is_movement]


def rows_per_block(model: Model) -> int:
    return max(_BLOCK_VALUES // (10 + len(model.probes) + len(model.points) + len(model.links)), 1)


def blank_output(assembly: Assembly, rows: int, has_profiles: bool = True) -> Output:
    """`times` holds one more than fits, so that the engine can tell that the block is full."""
    model = assembly.model
    points, links = len(model.points) * has_profiles, len(model.links) * has_profiles
    return Output(
        times=np.full(rows + 1, NEVER),
        probes=np.empty((rows, len(model.probes))),
        levels=np.empty((rows, points)),
        flows=np.empty((rows, links)),
        salinities=np.empty((rows, points * assembly.network.has_salt)),
        operations=np.zeros(256 + 8 * len(model.controllers), layout.OPERATION),
        filled=np.zeros(1, layout.FILLED),
    )
