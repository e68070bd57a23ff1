"""Many simulations run to their ends, a block of them at a time."""

from collections.abc import Callable, Hashable, Iterable, Iterator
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
# Python and the engine push each other out of the caches, so each gets this many members in turn.
_BURST = 32
# Members wait for others of their shape, but no more of them than this, and no more cells.
_MOST_WAITING, _MOST_WAITING_CELLS = 128, 20_000
# Beyond this a block no longer fits in the processor's caches, and gains nothing.
_MOST_CELLS = 20_000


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
        if first and (len(self) < _FEWEST_IN_BLOCK or len(first.leg.model.cells) > _MOST_CELLS):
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


def run_side_by_side(members: Iterable[Member], store: Store) -> Iterator[Member]:
    """Gives each member back as it finishes. A lane that falls free takes the next at once."""
    queues: dict[Hashable, _Queue] = {}
    for member in members:
        queue = queues.setdefault(shape_of(member.leg), _Queue(store))
        queue.waiting.append(member)
        room = min(_MOST_WAITING, _MOST_WAITING_CELLS // (1 + len(member.leg.model.cells)))
        fewest = WIDTH if len(member.leg.model.cells) <= _MOST_CELLS else 1
        if len(queue) >= max(min(room, _BURST), fewest):
            yield from _run_down(queue, fewest - 1)
        if len(queues) > 1 and sum(map(len, queues.values())) > room:
            yield from _run_down(queues.pop(next(iter(queues))))
    for queue in queues.values():
        yield from _run_down(queue)


def _run_down(queue: _Queue, left: int = 0) -> list[Member]:
    finished: list[Member] = []
    while len(queue) > left:
        finished += queue.step()
    return finished
