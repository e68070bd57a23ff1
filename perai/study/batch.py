"""Many variants of one case, each reduced to its indicators."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from perai.case.loading import Case
from perai.case.preparation import Prepared, prepare
from perai.records.errors import PeraiError
from perai.records.reuse import Store, reusing
from perai.records.series import Floats
from perai.river.blocks import Block
from perai.river.diagnostics import overtopped_sections
from perai.river.movements import Movements
from perai.river.side_by_side import Blocks, Member
from perai.study.columns import Columns
from perai.study.flood_years import flood_year_indicators
from perai.study.indicators import peaks_and_indicators
from perai.study.starting import start_simulation

Changes = Mapping[str, Any]
_MOST_UNTOLD = 256


@dataclass(frozen=True)
class Outcome:
    """One member's results. One that failed has a `failure` and nothing else.

    `series` holds the columns of series.csv that were asked for, at `times` in seconds.
    """

    indicators: dict[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    failure: str = ""
    times: Floats = field(default_factory=lambda: np.empty(0))
    series: dict[str, Floats] = field(default_factory=dict)


class _Run:
    """One member, gathering what is wanted of its output."""

    def __init__(self, number: int, prepared: Prepared, keep: Sequence[str]) -> None:
        self.number = number
        self.simulation, start_warnings = start_simulation(prepared)
        self.simulation.simplify(has_rows=bool(keep))
        self._warnings = [
            *prepared.warnings,
            *(["the start is not quite steady."] * bool(start_warnings and not prepared.restart)),
        ]
        self._columns, self._movements = Columns(prepared), Movements(prepared.network)
        self._kept = {name: index for index, name in enumerate(self._columns.names) if name in keep}
        self._rows = [np.empty((0, 1 + len(self._kept)))]

    def listen(self, block: Block) -> None:
        self._movements.add(block.movements)
        if len(block.times):
            rows = self._columns.rows(block.times, block.measures)
            self._rows.append(np.c_[block.times, rows[:, list(self._kept.values())]])

    def outcome(self, failure: str) -> Outcome:
        """Its warnings give no figures, so that those of many members can be counted together."""
        if failure:
            return Outcome(failure=failure)
        indicators = peaks_and_indicators(self.simulation, self._columns, self._movements.counts)[1]
        indicators |= flood_year_indicators(self.simulation)
        warnings = [
            f"reaches.{name}: the water outgrows its sections, so walls are assumed."
            for name in overtopped_sections(self.simulation)
        ]
        warnings += [f"structures.{name}: it chatters." for name in self._movements.chattering]
        times, *series = np.concatenate(self._rows).T
        kept = dict(zip(self._kept, series, strict=True))
        return Outcome(indicators, (*self._warnings, *warnings), "", times, kept)


class Batch:
    """Runs members, each the case with some dotted keys changed. Threads may share one.

    What members have in common is read and built once, so files must not change meanwhile.
    """

    def __init__(self, case: Case) -> None:
        self._case, self._store = case, Store()

    def run(
        self, members: Iterable[tuple[int, Changes]], keep: Sequence[str] = ()
    ) -> Iterator[tuple[int, Outcome]]:
        """Each member's number with its outcome, as they finish. `members` is read lazily."""
        waiting, blocks = iter(members), Blocks(self._store)
        finished: list[Member] = []
        is_last = False
        while finished or not is_last:
            with reusing(self._store):
                outcomes = [
                    (each.owner.number, each.owner.outcome(each.failure)) for each in finished
                ]
                while not is_last and blocks.has_room and len(outcomes) < _MOST_UNTOLD:
                    if (member := next(waiting, None)) is None:
                        is_last = True
                    elif failure := self._add(blocks, *member, keep):
                        outcomes.append((member[0], Outcome(failure=failure)))
            yield from outcomes
            finished = blocks.run(is_last)

    def _add(self, blocks: Blocks, number: int, changes: Changes, keep: Sequence[str]) -> str:
        """Returns why the member cannot start, if it cannot."""
        try:
            run = _Run(number, prepare(self._case.with_values(changes), is_hashed=False), keep)
            leg = run.simulation.next_leg(run.simulation.timing.duration)
        except PeraiError as error:
            return str(error)
        blocks.add(Member(run.simulation, run, run.listen, leg))
        return ""
