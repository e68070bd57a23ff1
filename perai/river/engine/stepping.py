"""The time loop.

A step is second order (two-step backward differences), written as a θ method: a quantity changes
by `weight` times its rate at the end of the step, plus the rest times its mean rate over the last
step. Unlike a centred θ, this damps waves too fast for the step instead of letting them ring.
"""

import math

from perai.compiling import entry_point, inlined, kernel
from perai.river.engine.bays import move_gates, start_motors
from perai.river.engine.bookkeeping import commit, tally_cut, tally_probes, tally_step, write_rows
from perai.river.engine.continuity import guess_levels, solve_levels
from perai.river.engine.control import first_switch, set_gates
from perai.river.engine.forcing import apply_inflows, read_series
from perai.river.engine.layout import INSTANT, Forcing, Model, Output, State, Status, Tally
from perai.river.engine.memory import assume_steady_past, remember
from perai.river.engine.momentum import predict_velocities, reconstruct_velocities
from perai.river.engine.probes import read_probes
from perai.river.engine.salt import move_salt, tally_salt
from perai.river.engine.step_size import (
    accurate_step,
    level_tolerance,
    next_stop,
    update_velocities,
)
from perai.river.engine.structures import refresh_structure_flows

SHORTEST_STEP = 1e-5
_NEWTON_SHARE = 0.02  # of the tolerance on levels
_SWITCH_PRECISION = 0.5  # s
# A rule that flips back and forth is given this long between flips, or the run would crawl.
_CHATTER_STEP = 10.0
_CONTROL_PASSES = 4  # so that one gate can answer another at the same instant


@inlined
def _try_step(model: Model, state: State, forcing: Forcing, step: float) -> tuple[float, int]:
    """Returns the longest step that the result supports, 0 if none, and the cell that limits it."""
    clock = state.clock[0]
    weight = 1.0
    if clock.step > 0.0 and not (state.settings[0].settling or state.settings[0].explicit):
        weight = (clock.step + step) / (clock.step + 2.0 * step)
    read_series(forcing, state, clock.time, clock.time + step)
    apply_inflows(model, state, step)
    move_gates(state, step)
    guess_levels(model, state, step)
    predict_velocities(model, state, step, weight)
    unsettled = solve_levels(model, state, step, weight, _NEWTON_SHARE * level_tolerance(state))
    if unsettled >= 0:
        return 0.0, unsettled
    stable, fastest_cell = update_velocities(model, state)
    accurate, worst_cell = accurate_step(model, state, step)
    return (stable, fastest_cell) if stable < accurate else (accurate, worst_cell)


@inlined
def _take_step(model: Model, state: State, forcing: Forcing, tally: Tally, until: float) -> bool:
    """Try ever shorter steps until one is good. Returns whether one was."""
    clock, settings = state.clock[0], state.settings[0]
    stop = next_stop(state, forcing, start_motors(model, state))
    step = min(clock.wanted_step, settings.longest_step)
    if stop - clock.time < 1e6 * step:
        step = (stop - clock.time) / math.ceil((stop - clock.time) / step - 1e-9)
    step = min(step, until - clock.time)
    reconstruct_velocities(model, state)
    while True:
        supported, cell = _try_step(model, state, forcing, step)
        if supported < 0.5 * step:
            tally_cut(state, tally, cell, step, True)
            step = 0.5 * step if supported == 0.0 else max(supported, 0.1 * step)
            if step < SHORTEST_STEP:
                return False
            continue
        if len(state.salt) > 0 and not settings.settling:
            move_salt(model, state, step)
        read_probes(model, state, clock.time + step)
        if settings.settling:
            break
        switch = step * first_switch(model, state) + 0.1 * _SWITCH_PRECISION
        switch = max(switch, clock.last_switch + _CHATTER_STEP - clock.time)
        if step - switch <= _SWITCH_PRECISION:
            break
        step = switch
    if cell >= 0 and supported < settings.longest_step:
        tally_cut(state, tally, cell, supported, False)
    clock.step, clock.wanted_step, clock.uncommitted = step, supported, True
    clock.time += step
    for landing in (stop, until):
        if abs(clock.time - landing) < INSTANT:
            clock.time = landing
    return True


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


@entry_point("the river engine")
def advance(
    model: Model,
    state: State,
    forcing: Forcing,
    tally: Tally,
    output: Output,
    until: float,
    closing: bool,
    most_steps: int,
) -> int:
    """Step on to `until`, or stop early with a Status; calling again carries on."""
    clock = state.clock[0]
    for _ in range(most_steps):
        if clock.uncommitted:
            if not write_rows(model, state, output, False):
                return Status.BUFFER_FULL.value
            remember(model, state)
            commit(state)
        if output.filled[0].operations + 2 * _CONTROL_PASSES * len(model.controllers) > len(
            output.operations
        ):
            return Status.BUFFER_FULL.value
        if not state.settings[0].settling:
            _operate(model, state, forcing, output)
        if clock.time >= until:
            if closing and not write_rows(model, state, output, closing):
                return Status.BUFFER_FULL.value
            return Status.REACHED.value
        if not _take_step(model, state, forcing, tally, until):
            return Status.FAILED.value
        tally_step(model, state, tally)
        tally_probes(model, state, tally)
        tally_salt(state, tally)
    return Status.PAUSED.value
