"""Counting the movements of structures, and noticing chatter."""

import copy
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator

from perai.river.blocks import Operation
from perai.river.control_program import OUTAGE
from perai.river.network import Network

# Chatter is this many reversals, each of this share of the full opening, within this time.
_REVERSALS, _NOTABLE_SHARE, _WITHIN = 10, 0.02, 3600.0


class Movements:
    def __init__(self, network: Network) -> None:
        self._network = network
        self.counts: Counter[str] = Counter()
        self._last: dict[str, tuple[float, bool]] = {}
        self._reversals: dict[str, deque[Operation]] = defaultdict(lambda: deque(maxlen=_REVERSALS))
        self._chatter: dict[str, list[Operation]] = {}

    def copy(self) -> "Movements":
        return copy.deepcopy(self, {id(self._network): self._network})

    def add(self, movements: Iterable[Operation]) -> None:
        for movement in movements:
            name = movement.structure
            self.counts[name] += movement.rule != OUTAGE
            target, was_opening = self._last.get(name, (movement.opening, False))
            if (
                abs(movement.target - target)
                < _NOTABLE_SHARE * self._network.structures[name].full_opening
            ):
                continue
            self._last[name] = movement.target, movement.target > target
            if (movement.target > target) != was_opening:
                recent = self._reversals[name]
                recent.append(movement)
                if len(recent) == _REVERSALS and movement.time - recent[0].time < _WITHIN:
                    self._chatter.setdefault(name, list(recent))

    @property
    def chattering(self) -> list[str]:
        return list(self._chatter)

    def warnings(self) -> Iterator[str]:
        for name, burst in self._chatter.items():
            rules = " and ".join(dict.fromkeys(each.rule.partition(":")[0] for each in burst))
            yield (
                f"structures.{name}: it chatters, reversing {_REVERSALS} times in "
                f"{(burst[-1].time - burst[0].time) / 60:.3g} min from "
                f"{burst[0].time / 3600:.2f} h, under "
                f"{rules}. Add an until, a min_dwell or a deadband."
            )
