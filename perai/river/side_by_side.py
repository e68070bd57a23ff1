"""Many simulations run to their ends, a block of them at a time."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from typing import Any

from perai.compiling.lanes import WIDTH
from perai.records.errors import ComputationError
from perai.records.reuse import Store, reusing
from perai.river.blocks import Block
from perai.river.legs import Lanes, Leg, run_leg, shape_of
from perai.river.simulation import Simulation

# A block costs as much as about this many members run alone.
_FEWEST_IN_BLOCK = 3
# Python and the engine each get this many members in turn, so that one thread can be in each.
_BURST = 64
# Members wait for others of their shape, but no more than this.
_MOST_WAITING = 128
# The members held at once have no more cells than this, so those of a huge model run alone.
_MOST_HELD_CELLS = 50_000


@dataclass
class Member:
    """`listen` is given its output. `failure` says why it stopped early, if it did."""

    simulation: Simulation
    owner: Any
    listen: Callable[[Block], None]
    leg: Leg
    failure: str = ""


class _Queue:
    """The members of one shape: those in lanes, and those that wait for one."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._lanes: Lanes | None = None
        self._running: dict[int, Member] = {}
        self.waiting: list[Member] = []

    def __len__(self) -> int:
        return len(self._running) + len(self.waiting)

    def step(self) -> Iterator[Member]:
        """Run until some leg ends, and give the members that have then finished."""
        first = self.waiting[0] if self.waiting else None
        if first and len(self) < _FEWEST_IN_BLOCK:
            yield from self._after_leg(self.waiting.pop(0), run_leg(first.leg))
            return
        if self._lanes is None:
            self._lanes = Lanes(self.waiting[0].leg)
        for lane in range(WIDTH):
            if lane not in self._running and self.waiting:
                self._running[lane] = self.waiting.pop(0)
                self._lanes.enter(lane, self._running[lane].leg)
        for lane, status in self._lanes.run():
            yield from self._after_leg(self._running.pop(lane), status)

    def _after_leg(self, member: Member, status: int) -> Iterator[Member]:
        simulation, end = member.simulation, member.simulation.timing.duration
        member.listen(simulation.read_output(member.leg.output))
        try:
            if not simulation.has_arrived(member.leg, status, end):
                with reusing(self._store):
                    member.leg = simulation.next_leg(end)
                self.waiting.insert(0, member)
                return
        except ComputationError as error:
            member.failure = str(error)
        yield member


class Blocks:
    """Queues of members by shape. A lane that falls free takes the next of its shape at once."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._queues: dict[Hashable, _Queue] = {}
        self._fresh = self._cells = 0

    @property
    def has_room(self) -> bool:
        held = sum(map(len, self._queues.values()))
        return self._fresh == 0 or (self._fresh < _BURST and held * self._cells < _MOST_HELD_CELLS)

    def add(self, member: Member) -> None:
        self._queues.setdefault(shape_of(member.leg), _Queue(self._store)).waiting.append(member)
        self._fresh, self._cells = self._fresh + 1, len(member.leg.model.cells)

    def run(self, is_last: bool) -> list[Member]:
        """Those that have finished. Unless it `is_last`, too few to fill a block wait for more."""
        self._fresh, finished = 0, []
        for queue in self._queues.values():
            finished += _run_down(queue, 0 if is_last else WIDTH - 1)
        while (held := sum(map(len, self._queues.values()))) > _MOST_WAITING or (
            held * self._cells >= _MOST_HELD_CELLS
        ):
            finished += _run_down(self._queues.pop(next(iter(self._queues))))
        self._queues = {shape: queue for shape, queue in self._queues.items() if len(queue)}
        return finished


def _run_down(queue: _Queue, left: int = 0) -> list[Member]:
    finished: list[Member] = []
    while len(queue) > left:
        finished += queue.step()
    return finished
