"""One member's own part in a step: its gates, its clock, and whether the step was good enough.

A step is second order (two-step backward differences), written as a θ method: a quantity changes
by `weight` times its rate at the end of the step, plus the rest times its mean rate over the last
step. Unlike a centred θ, this damps waves too fast for the step instead of letting them ring.
"""

import math

from perai.compiling import inlined, kernel
from perai.river.engine.bays import move_gates, start_motors
from perai.river.engine.bookkeeping import tally_cut, tally_probes, tally_step, write_rows
from perai.river.engine.commit import commit_member
from perai.river.engine.control import first_switch, set_gates
from perai.river.engine.forcing import apply_inflows, read_series
from perai.river.engine.layout import INSTANT, Forcing, Model, Output, Record, State, Status, Tally
from perai.river.engine.memory import assume_steady_past, remember
from perai.river.engine.probes import read_probes
from perai.river.engine.salt import move_salt, tally_salt
from perai.river.engine.step_size import level_tolerance, next_stop
from perai.river.engine.structures import refresh_structure_flows

SHORTEST_STEP = 1e-5
_SWITCH_PRECISION = 0.5  # s
# A rule that flips back and forth is given this long between flips, or the run would crawl.
_CHATTER_STEP = 10.0
_CONTROL_PASSES = 4  # so that one gate can answer another at the same instant


@kernel
def _read_instant(model: Model, state: State) -> None:
    refresh_structure_flows(model, state)
    read_probes(model, state, state.clock[0].time)
    for probe in state.probes:
        probe.value = probe.new_value


@inlined
def _operate(model: Model, state: State, forcing: Forcing, output: Output) -> None:
    clock = state.clock[0]
    if clock.is_fresh:
        clock.is_fresh = False
        read_series(forcing, state, clock.time, clock.time)
        apply_inflows(model, state, 0.0)
        _read_instant(model, state)
        assume_steady_past(model, state)
        _read_instant(model, state)
    if clock.controlled_at != clock.time:
        clock.controlled_at = clock.time
        for _ in range(_CONTROL_PASSES):
            if not set_gates(model, state, output):
                break
            _read_instant(model, state)


@kernel
def close_step(model: Model, state: State, output: Output, leg: Record) -> None:
    if not write_rows(model, state, output, False):
        leg.status = Status.BUFFER_FULL.value
        return
    remember(model, state)
    commit_member(state)


@kernel
def open_step(model: Model, state: State, forcing: Forcing, output: Output, leg: Record) -> int:
    """Set the gates and choose the first step to try. Returns the leg's Status."""
    clock, settings, attempt = state.clock[0], state.settings[0], state.attempt[0]
    room = len(output.operations) - output.filled[0].operations
    if room < 2 * _CONTROL_PASSES * len(model.controllers):
        return Status.BUFFER_FULL.value
    if not settings.settling:
        _operate(model, state, forcing, output)
    if clock.time >= leg.until:
        is_written = not leg.closing or write_rows(model, state, output, leg.closing)
        return Status.REACHED.value if is_written else Status.BUFFER_FULL.value
    if leg.steps_left == 0:
        return Status.PAUSED.value
    attempt.stop = next_stop(state, forcing, start_motors(model, state))
    step, gap = min(clock.wanted_step, settings.longest_step), attempt.stop - clock.time
    if gap < 1e6 * step:
        step = gap / math.ceil(gap / step - 1e-9)
    attempt.step, attempt.longest_step = min(step, leg.until - clock.time), settings.longest_step
    attempt.tolerance, leg.is_trying = level_tolerance(state), True
    return Status.RUNNING.value


@kernel
def set_boundaries(model: Model, state: State, forcing: Forcing) -> None:
    """All that is known of the step being tried before the water has moved."""
    clock, settings, attempt = state.clock[0], state.settings[0], state.attempt[0]
    step, attempt.weight, attempt.is_solving = attempt.step, 1.0, 1.0
    if clock.step > 0.0 and not (settings.settling or settings.explicit):
        attempt.weight = (clock.step + step) / (clock.step + 2.0 * step)
    read_series(forcing, state, clock.time, clock.time + step)
    apply_inflows(model, state, step)
    move_gates(state, step)
    for boundary in model.boundaries:
        state.cells[boundary.cell].trial = state.series[boundary.series].value


@inlined
def _supported_step(state: State) -> tuple[float, int]:
    """The longest step that the result supports, 0 if none, and the cell that limits it."""
    attempt = state.attempt[0]
    if attempt.unsettled_cell >= 0.0:
        return 0.0, int(attempt.unsettled_cell)
    stable = state.settings[0].courant / attempt.crossing_rate
    if stable < attempt.accurate_step:
        return stable, int(attempt.fastest_cell)
    return attempt.accurate_step, int(attempt.worst_cell)


@kernel
def judge_step(model: Model, state: State, tally: Tally, leg: Record) -> None:
    """Accept the step just tried, or choose a shorter one."""
    clock, settings, attempt = state.clock[0], state.settings[0], state.attempt[0]
    step = attempt.step
    supported, cell = _supported_step(state)
    if supported < 0.5 * step:
        tally_cut(state, tally, cell, step, True)
        attempt.step = 0.5 * step if supported == 0.0 else max(supported, 0.1 * step)
        if attempt.step < SHORTEST_STEP:
            leg.status = Status.FAILED.value
        return
    if len(state.salt) > 0 and not settings.settling:
        move_salt(model, state, step)
    read_probes(model, state, clock.time + step)
    if not settings.settling:
        switch = step * first_switch(model, state) + 0.1 * _SWITCH_PRECISION
        switch = max(switch, clock.last_switch + _CHATTER_STEP - clock.time)
        if step - switch > _SWITCH_PRECISION:
            attempt.step = switch
            return
    if cell >= 0 and supported < settings.longest_step:
        tally_cut(state, tally, cell, supported, False)
    clock.step, clock.wanted_step, clock.uncommitted = step, supported, True
    clock.time += step
    for landing in (attempt.stop, leg.until):
        if abs(clock.time - landing) < INSTANT:
            clock.time = landing
    leg.is_trying, leg.steps_left = False, leg.steps_left - 1
    tally_step(model, state, tally)
    tally_probes(model, state, tally)
    tally_salt(model, state, tally)
