"""Handing members to the engine: one alone, or several side by side in a block's lanes."""

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np

from perai.compiling.bundles import Bundle
from perai.compiling.lanes import WIDTH
from perai.compiling.wide_records import WideRecords
from perai.records.reuse import reusable
from perai.river.engine import layout
from perai.river.engine.layout import Block, Forcing, Model, Output, Records, State, Status, Tally
from perai.river.engine.stepping import advance


class Leg(NamedTuple):
    """Part of one member's run. If it is `closing`, the row of output at `until` is written."""

    model: Model
    state: State
    forcing: Forcing
    tally: Tally
    output: Output
    until: float
    closing: bool
    most_steps: int

    @property
    def record(self) -> tuple[float, int, int, bool, bool]:
        return self.until, self.most_steps, Status.RUNNING, self.closing, False

    @property
    def block(self) -> Block:
        state = self.state
        return Block(
            state.attempt, state.cells, state.links, state.faces, state.matrix, self.tally.cells
        )


def repeat_leg(leg: Leg) -> Iterator[int]:
    """Run it again each time that the next Status is asked for."""
    legs = np.zeros(1, layout.LEG)
    arguments: list[Any] = [*map(Bundle, leg[:5]), legs, Bundle(leg.block)]
    while True:
        legs[0] = leg.record
        advance(*arguments)
        yield int(legs["status"][0])


def run_leg(leg: Leg) -> int:
    """Returns its Status."""
    return next(repeat_leg(leg))


@reusable
def _without_tables(owners: Records) -> bytes:
    return b"".join(
        owners[name].tobytes() for name in owners.dtype.names or () if not name.endswith("_row")
    )


def shape_of(leg: Leg) -> Hashable:
    """Equal for members that can share a block. Tables, gates and series may all differ."""
    model = leg.model
    return (
        _without_tables(model.cells),
        _without_tables(model.faces),
        model.links["from_cell"].tobytes() + model.links["to_cell"].tobytes(),
        bool(leg.state.settings["explicit"][0]),
    )


class Lanes:
    """A block for legs of one shape. A leg's own arrays are out of date while it is in a lane."""

    def __init__(self, like: Leg) -> None:
        self._arrays = [WideRecords(array) for array in like.block]
        self._block = Bundle(Block(*(array.together for array in self._arrays)))
        self._bundles = [Bundle(each, WIDTH) for each in self._seen_from(0, like)]
        self._records = np.zeros(WIDTH, layout.LEG)
        self._legs = [like] * WIDTH
        # The kernels work on idle lanes too, which must therefore hold a sound state.
        for lane in range(WIDTH):
            self.enter(lane, like)
        self._records["status"] = Status.IDLE

    def _seen_from(self, lane: int, leg: Leg) -> tuple[Model, State, Forcing, Tally, Output]:
        own = Block(*(array.lanes[lane] for array in self._arrays))
        state = leg.state._replace(
            attempt=own.attempt,
            cells=own.cells,
            links=own.links,
            faces=own.faces,
            matrix=own.matrix,
        )
        return leg.model, state, leg.forcing, leg.tally._replace(cells=own.cell_tallies), leg.output

    def enter(self, lane: int, leg: Leg) -> None:
        for wide, own in zip(self._arrays, leg.block, strict=True):
            wide.put(lane, own)
        for bundle, arrays in zip(self._bundles, self._seen_from(lane, leg), strict=True):
            bundle[lane] = arrays
        self._records[lane], self._legs[lane] = leg.record, leg

    def leave(self, lane: int) -> None:
        for wide, own in zip(self._arrays, self._legs[lane].block, strict=True):
            wide.take(lane, own)
        self._records["status"][lane] = Status.IDLE

    def run(self) -> list[tuple[int, int]]:
        """Step until legs end. Returns the lane and Status of each; those lanes are left idle."""
        arguments: list[Any] = [*self._bundles, self._records, self._block]
        advance(*arguments)
        statuses = self._records["status"].tolist()
        ended = [(lane, status) for lane, status in enumerate(statuses) if status < Status.RUNNING]
        for lane, _ in ended:
            self.leave(lane)
        return ended
