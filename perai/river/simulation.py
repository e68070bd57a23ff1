"""One run of a river network through time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from time import perf_counter
from typing import Literal

import numpy as np

from perai.records.errors import ComputationError
from perai.river.assembly import Assembly
from perai.river.blocks import Block, Operation, blank_output, rows_per_block
from perai.river.engine.layout import GREATEST_DEPTH, NEVER, Forcing, Output, State, Status
from perai.river.legs import Leg, run_leg
from perai.river.network import Network

MOST_STEPS = 2e9
YEAR = 365.25 * 86400
_WINDOW = 10 * 86400.0  # of series held at once
_COURANT = 1.0
_EXPLICIT_MARGIN = 0.9
_LEVEL_TOLERANCE = 0.005  # m
_CELL_STEPS_PER_CALL = 5_000_000  # a fraction of a second, so that progress shows and Ctrl-C works
_ROUND_STEPS = (300, 120, 60, 30, 20, 10, 5, 2, 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01)

Rows = Literal["all", "measures", "none"]


@dataclass(frozen=True)
class Timing:
    """In seconds. Rows of output fall every `output_step`, whatever steps the solver takes."""

    duration: float
    output_step: float
    step: float | None = None
    is_explicit: bool = False


def default_step(network: Network, duration: float) -> float:
    """Five minutes resolves a tide. A short river answers faster, and so gets shorter steps."""
    length = sum(reach.length for reach in network.reaches.values())
    # A sixteenth of the time that a wave of 5 m/s takes to run the whole length.
    wanted = max(length / 80 if length else 60, duration / 100_000)
    return float(next((step for step in _ROUND_STEPS if step <= wanted), _ROUND_STEPS[-1]))


class Simulation:
    def __init__(self, assembly: Assembly, timing: Timing, state: State) -> None:
        self._rows: Rows = "all"
        self.assembly, self.timing, self.state = assembly, timing, state
        self.longest_step = timing.step or default_step(assembly.network, timing.duration)
        state.settings[0] = (
            self.longest_step,
            _EXPLICIT_MARGIN if timing.is_explicit and timing.step is None else _COURANT,
            _LEVEL_TOLERANCE,
            False,
            timing.is_explicit,
        )
        self.began = self._leg_began = self.time
        self.first_levels, self.first_salinities = (
            state.cells["level"].copy(),
            state.salt["salinity"].copy(),
        )
        self.tally = assembly.blank_tally()
        self.tally.cells["peak_level"] = self.first_levels
        self.engine_seconds = 0.0
        self.yearly_peaks = np.full(
            (int(timing.duration / YEAR + 0.01), len(self.tally.probes)), -NEVER
        )
        """Of each probe, in each whole year from the start."""
        self.next_row = math.ceil(self.time / timing.output_step - 1e-9)
        self._window: tuple[int, Forcing] | None = None

    @property
    def time(self) -> float:
        return float(self.state.clock["time"][0])

    def simplify(self, has_rows: bool) -> None:
        """Give up what a member of a batch does not need: the profiles, and Froude numbers."""
        self._rows = "measures" if has_rows else "none"
        self.tally = self.tally._replace(faces=self.tally.faces[:0])

    def advance(self, until: float) -> Iterator[Block]:
        """Step on to `until`, in seconds from the start."""
        while True:
            leg = self.next_leg(until)
            if not self.engine_seconds:
                run_leg(leg._replace(most_steps=0))  # so that loading the engine is not timed
            began = perf_counter()
            status = run_leg(leg)
            self.engine_seconds += perf_counter() - began
            yield self.read_output(leg.output)
            if self.has_arrived(leg, status, until):
                return

    def next_leg(self, until: float) -> Leg:
        """As much of the way to `until` as the engine should go in one call."""
        model, (forcing, window_end) = self.assembly.model, self._forcing()
        end, self._leg_began = min(until, window_end), self.time
        most_steps = max(_CELL_STEPS_PER_CALL // (len(model.cells) + 10), 1)
        is_closing, output = end >= self.timing.duration, self._output(end)
        return Leg(model, self.state, forcing, self.tally, output, end, is_closing, most_steps)

    def has_arrived(self, leg: Leg, status: int, until: float) -> bool:
        """Raises a ComputationError if the run cannot go on."""
        if status == Status.FAILED:
            raise ComputationError(
                self._failure("the solver found no answer, however short its step,")
            )
        mean_step = (self.time - self._leg_began) / leg.most_steps
        left = self.timing.duration - self.time
        if status == Status.PAUSED and left > 10 * MOST_STEPS * mean_step:
            raise ComputationError(
                self._failure(f"steps of {mean_step:.2g} s, too short ever to finish, are needed")
            )
        return status == Status.REACHED and leg.until == until

    def replace_state(self, state: State) -> None:
        """Carry on from a copy of `state`, which may be from any time."""
        self.state, self._window = State._make(array.copy() for array in state), None

    def _forcing(self) -> tuple[Forcing, float]:
        index = int(self.time // _WINDOW)
        if self._window is None or self._window[0] != index:
            end = min((index + 1) * _WINDOW, self.timing.duration)
            forcing = self.assembly.signals.window(index * _WINDOW, end, self.longest_step)
            self.state.series["cursor"] = forcing.starts[:-1]
            self._window = index, forcing
        return self._window[1], (index + 1) * _WINDOW

    def _output(self, end: float) -> Output:
        step = self.timing.output_step
        due = max(math.floor(end / step + 1e-9) + 1 - self.next_row, 0)
        due = 0 if self._rows == "none" else due
        count = min(due, rows_per_block(self.assembly.model))
        output = blank_output(self.assembly, count, has_profiles=self._rows == "all")
        rows = np.arange(len(output.times))
        output.times[:] = np.where(rows < due, (self.next_row + rows) * step, NEVER)
        return output

    def read_output(self, output: Output) -> Block:
        rows, operations = output.filled[0]
        self.next_row += int(rows)
        if len(self.yearly_peaks):
            self._note_yearly_peaks()
        names = {indices.start: name for name, indices in self.assembly.structures.indices.items()}
        logged = [
            Operation(
                time, names[part], opening, target, self.assembly.control.rule_name(rule), moves
            )
            for time, opening, target, part, rule, moves in output.operations[:operations].tolist()
        ]
        return Block(
            self.time,
            output.times[:rows],
            output.probes[:rows],
            output.levels[:rows],
            output.flows[:rows],
            output.salinities[:rows],
            logged,
        )

    def _note_yearly_peaks(self) -> None:
        """A leg that spans the turn of a year counts for the year of its peak."""
        probes = self.tally.probes
        years = (probes["recent_at"] // YEAR).astype(int)
        kept = np.flatnonzero(years < len(self.yearly_peaks))
        np.maximum.at(self.yearly_peaks, (years[kept], kept), probes["recent"][kept])
        probes["recent"] = -NEVER

    def _failure(self, what: str) -> str:
        cell = self.state.clock["worst_cell"][0]
        remedy = "Check the sections, structures and inflows near there."
        if (
            self.state.cells["level"][cell] - self.assembly.model.cells["bed"][cell]
            > 0.99 * GREATEST_DEPTH
        ):
            what, remedy = (
                f"the water is {GREATEST_DEPTH:g} m deep",
                "Give it a way out, or room to spread.",
            )
        return (
            f"{what} at {self.assembly.grid.describe(cell)}, {self.time / 3600:.4f} h into "
            f"the run. {remedy}"
        )
