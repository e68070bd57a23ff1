"""One run of a river network through time."""

import math
from collections.abc import Iterator
from time import perf_counter

import numpy as np

from perai.records.errors import ComputationError
from perai.river.assembly import Assembly
from perai.river.blocks import Block, Movement, blank_output, rows_per_block
from perai.river.engine.layout import NEVER, Forcing, Output, Status
from perai.river.engine.stepping import advance
from perai.river.network import Network
from perai.river.start import start_state

_WINDOW = 10 * 86400.0  # of series held at once
_COURANT = 1.0
_LEVEL_TOLERANCE = 0.01  # m
_CELL_STEPS_PER_CALL = 5_000_000  # a fraction of a second, so that progress shows and Ctrl-C works
_ROUND_STEPS = (300, 120, 60, 30, 20, 10, 5, 2, 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01)


def default_step(network: Network, duration: float) -> float:
    """Five minutes resolves a tide. A short river answers faster, and so gets shorter steps."""
    length = sum(reach.length for reach in network.reaches.values())
    # A sixteenth of the time that a wave of 5 m/s takes to run the whole length.
    wanted = max(length / 80 if length else 60, duration / 100_000)
    return float(next((step for step in _ROUND_STEPS if step <= wanted), _ROUND_STEPS[-1]))


class Simulation:
    """Rows of output fall every `output_step` from the start, whatever steps the solver takes."""

    def __init__(
        self, assembly: Assembly, duration: float, output_step: float, step: float | None = None
    ) -> None:
        self.assembly, self.duration, self.output_step = assembly, duration, output_step
        self.longest_step = step or default_step(assembly.network, duration)
        self.state, self.unsteadiness = start_state(assembly, 0.0)
        self.state.settings[0] = (self.longest_step, _COURANT, _LEVEL_TOLERANCE, False)
        self.tally = assembly.blank_tally()
        self.tally.cells["peak_level"] = self.first_levels = self.state.cells["level"].copy()
        self.engine_seconds = 0.0
        self.rows_written = 0
        self._window: tuple[int, Forcing] | None = None

    @property
    def time(self) -> float:
        return float(self.state.clock["time"][0])

    def advance(self, until: float) -> Iterator[Block]:
        """Step on to `until`, in seconds from the start."""
        model = self.assembly.model
        most_steps = max(_CELL_STEPS_PER_CALL // (len(model.cells) + 10), 1)
        while True:
            forcing, window_end = self._forcing()
            end = min(until, window_end)
            output = self._output(end)
            arguments = (model, self.state, forcing, self.tally, output, end, end >= self.duration)
            advance(*arguments, 0)  # so that loading the engine is not timed
            began = perf_counter()
            status = advance(*arguments, most_steps)
            self.engine_seconds += perf_counter() - began
            yield self._block(output)
            if status == Status.FAILED:
                raise ComputationError(self._failure())
            if status == Status.REACHED and end == until:
                return

    def _forcing(self) -> tuple[Forcing, float]:
        index = int(self.time // _WINDOW)
        if self._window is None or self._window[0] != index:
            end = min((index + 1) * _WINDOW, self.duration)
            forcing = self.assembly.signals.window(index * _WINDOW, end, self.longest_step)
            self.state.series["cursor"] = forcing.starts[:-1]
            self._window = index, forcing
        return self._window[1], (index + 1) * _WINDOW

    def _output(self, end: float) -> Output:
        due = max(math.floor(end / self.output_step + 1e-9) + 1 - self.rows_written, 0)
        output = blank_output(self.assembly.model, min(due, rows_per_block(self.assembly.model)))
        times = (self.rows_written + np.arange(len(output.times))) * self.output_step
        output.times[:] = np.where(np.arange(len(times)) < due, times, NEVER)
        return output

    def _block(self, output: Output) -> Block:
        rows, operations = output.filled[0]
        self.rows_written += int(rows)
        names, rules = list(self.assembly.network.structures), self.assembly.control.listed_rules
        movements = [
            Movement(time, names[structure], opening, target, rules[rule].name)
            for time, opening, target, structure, rule in output.operations[:operations].tolist()
        ]
        columns = (output.times, output.probes, output.levels, output.flows)
        times, measures, levels, flows = (column[:rows] for column in columns)
        return Block(self.time, times, measures, levels, flows, movements)

    def _failure(self) -> str:
        place = self.assembly.grid.describe(self.state.clock["worst_cell"][0])
        return (
            f"the solver found no answer at {place}, {self.time / 3600:.4f} h into the run, "
            "however short its step. Check the sections, structures and inflows near there."
        )
