"""A run that a Python controller steps through."""

import copy
import os
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from perai.case.build.openings import resolve_opening
from perai.case.build.restart import write_restart
from perai.case.loading import Case, load_case
from perai.case.preparation import prepare
from perai.records.errors import InputError, suggest
from perai.records.units import parse_quantity
from perai.river.balance import water_balance
from perai.river.engine.layout import INSTANT, NEVER
from perai.river.movements import Movements
from perai.river.restart import save_state
from perai.study.columns import Columns
from perai.study.indicators import peaks_and_indicators
from perai.study.starting import start_simulation


@dataclass(frozen=True)
class Snapshot:
    """A moment that its own simulation can go back to."""

    _owner: object
    _contents: tuple[Any, ...]


class Simulation:
    """A case, stopped at a moment. Simulations share nothing, so many can run side by side."""

    def __init__(self, case: Case | str | os.PathLike[str]) -> None:
        self._prepared = prepare(case if isinstance(case, Case) else load_case(case))
        self._run, _ = start_simulation(self._prepared)
        self._columns = Columns(self._prepared)
        self._movements = Movements(self._prepared.network)
        # Each entry links to the one before, so that a snapshot need not copy the history.
        self._history: tuple[Any, ...] = ()
        self._advance_to(self._run.time)

    @property
    def elapsed(self) -> timedelta:
        return timedelta(seconds=self._run.time)

    @property
    def time(self) -> datetime:
        return self._prepared.start + self.elapsed

    @property
    def finished(self) -> bool:
        return self._run.time >= self._prepared.timing.duration

    def advance(self, duration: str | timedelta | None = None) -> None:
        """Go on by `duration`, such as "10 min", but no further than the end; or to the end."""
        end = self._prepared.timing.duration
        if isinstance(duration, timedelta):
            duration = f"{duration.total_seconds()} s"
        seconds = end if duration is None else parse_quantity(duration, "s", example_unit="min")
        if seconds < 1e-3:
            raise InputError(f"a simulation cannot advance by {duration}. Give 0.001 s or more.")
        until = self._run.time + seconds
        self._advance_to(end if until > end - INSTANT else until)

    def read(self, column: str) -> float:
        """The present value of a column of series.csv, such as "pool.level_m"."""
        if column not in self._columns.names:
            raise InputError(
                f'there is no column "{column}". {suggest(column, self._columns.names)}'
            )
        if column in self._columns.known:
            return float(self._columns.known[column].at(np.array([self._run.time]))[0])
        return float(self._run.state.probes["value"][self._columns.names.index(column)])

    def set_target(self, structure: str, opening: float | str | None) -> None:
        """Send a gate or pump to an opening, overriding its policy; None hands it back."""
        controllers, state = self._run.assembly.control.indices, self._run.state
        if structure not in controllers:
            raise InputError(
                f'there is no gate or pump "{structure}". {suggest(structure, controllers)}'
            )
        greatest = self._prepared.network.structures[structure].full_opening
        written = opening.item() if isinstance(opening, np.generic) else opening
        state.controllers["by_hand"][controllers[structure]] = (
            -1 if opening is None else resolve_opening(written, greatest, {})
        )
        state.clock["controlled_at"] = -NEVER
        self._advance_to(self._run.time)

    def save(self) -> Snapshot:
        run = self._run
        return Snapshot(
            self,
            (
                *copy.deepcopy((run.state, run.tally)),
                run.next_row,
                self._movements.copy(),
                self._history,
            ),
        )

    def restore(self, snapshot: Snapshot) -> None:
        if snapshot._owner is not self:
            raise InputError(
                "this snapshot is from another simulation. "
                "Use write_restart to carry a state across."
            )
        state, tally, self._run.next_row, movements, self._history = snapshot._contents
        self._run.replace_state(state)
        self._run.tally, self._movements = copy.deepcopy(tally), movements.copy()

    def write_restart(self, path: str | os.PathLike[str]) -> None:
        """For `[initial] restart`. Targets set by hand are not part of it."""
        write_restart(
            Path(path),
            self._prepared.start,
            self._run.time,
            save_state(self._run.assembly, self._run.state),
        )

    @property
    def indicators(self) -> dict[str, float]:
        """As in summary.json, for the run so far."""
        return peaks_and_indicators(self._run, self._columns, self._movements.counts)[1]

    @property
    def balance(self) -> dict[str, Any]:
        return water_balance(self._run)

    @property
    def series(self) -> pd.DataFrame:
        """As series.csv, for the output times that have been passed."""
        blocks, link = [np.empty((0, len(self._columns.names) + 1))], self._history
        while link:
            link, rows = link
            blocks.append(rows)
        rows = np.vstack(blocks[::-1])
        start = np.datetime64(self._prepared.start.replace(tzinfo=None))
        times = pd.Index(start + np.round(rows[:, 0] * 1000).astype("timedelta64[ms]"), name="time")
        rows[:, 0] /= 3600
        return pd.DataFrame(rows, times, ["elapsed_h", *self._columns.names])

    def _advance_to(self, until: float) -> None:
        for block in self._run.advance(until):
            self._movements.add(block.movements)
            if len(block.times):
                rows = np.c_[block.times, self._columns.rows(block.times, block.measures)]
                self._history = (self._history, rows)
