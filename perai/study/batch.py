"""Many variants of one case, each reduced to its indicators."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from perai.case.loading import Case
from perai.case.preparation import prepare
from perai.records.errors import PeraiError
from perai.records.series import Floats
from perai.river.movements import Movements
from perai.study.columns import Columns
from perai.study.indicators import peaks_and_indicators
from perai.study.starting import start_simulation

Changes = Mapping[str, Any]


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


class Batch:
    """Runs members, each the case with some dotted keys changed. Threads may share one."""

    def __init__(self, case: Case) -> None:
        self._case = case

    def run(
        self, members: Iterable[tuple[int, Changes]], keep: Sequence[str] = ()
    ) -> Iterator[tuple[int, Outcome]]:
        """Each member's number with its outcome, as they finish. `members` is read lazily."""
        for number, changes in members:
            try:
                prepared = prepare(self._case.with_values(changes))
                simulation, _ = start_simulation(prepared)
                columns, movements = Columns(prepared), Movements(prepared.network)
                blocks = list(simulation.advance(prepared.timing.duration))
                for block in blocks:
                    movements.add(block.movements)
                rows = np.vstack([columns.rows(each.times, each.measures) for each in blocks])
                indicators = peaks_and_indicators(simulation, columns, movements.counts)[1]
                series = {n: rows[:, i] for i, n in enumerate(columns.names) if n in keep}
                times = np.concatenate([each.times for each in blocks] if keep else [np.empty(0)])
                yield number, Outcome(indicators, tuple(prepared.warnings), "", times, series)
            except PeraiError as error:
                yield number, Outcome(failure=str(error))
