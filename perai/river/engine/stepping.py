"""The time loop, for one member or for a block of them, each on its own clock."""

from perai.compiling import entry_point, kernel
from perai.river.engine.advection import advect
from perai.river.engine.commit import commit_water
from perai.river.engine.continuity import NEWTON_SHARE, guess_levels, improve_levels, move_trials
from perai.river.engine.face_depths import find_face_depths
from perai.river.engine.layout import Block, ByLane, Records, Status
from perai.river.engine.members import close_step, judge_step, open_step, set_boundaries
from perai.river.engine.momentum import predict_velocities
from perai.river.engine.rationing import ration_outflows
from perai.river.engine.step_size import find_accurate_step, update_velocities
from perai.river.engine.structures import linearise_structures, settle_structure_flows

_MOST_ITERATIONS = 25


@kernel
def _solve_levels(models: ByLane, states: ByLane, legs: Records, block: Block) -> None:
    """Find the new levels, volumes and flows, or else a cell that does not converge."""
    for iteration in range(_MOST_ITERATIONS):
        if iteration > 0:
            move_trials(models, states, block)
        for lane in range(len(legs)):
            if states[lane].attempt[0].is_solving:
                linearise_structures(models[lane], states[lane], iteration)
        improve_levels(models, states, block)
        is_done = True
        for lane in range(len(legs)):
            if legs[lane].status == Status.RUNNING:
                attempt = states[lane].attempt[0]
                tolerance = NEWTON_SHARE * attempt.tolerance
                beside = settle_structure_flows(models[lane], states[lane], attempt.step, tolerance)
                attempt.unsettled_cell = max(attempt.unsettled_cell, beside)
                attempt.is_solving = 1.0 if attempt.unsettled_cell >= 0.0 else 0.0
                is_done &= attempt.unsettled_cell < 0.0
        if is_done:
            break
    for lane in range(len(legs)):
        attempt = states[lane].attempt[0]
        if legs[lane].status == Status.RUNNING and attempt.is_overdrawn and not attempt.is_solving:
            attempt.unsettled_cell = ration_outflows(models[lane], states[lane], attempt.step)
        attempt.is_solving = 0.0


@entry_point("the river engine")
def advance(
    models: ByLane,
    states: ByLane,
    forcings: ByLane,
    tallies: ByLane,
    outputs: ByLane,
    legs: Records,
    block: Block,
) -> None:
    """Step every running leg on, until one of them stops with a Status. A next call carries on.

    The members of a block share their cells, faces and links, and one of them must be running.
    """
    model, lanes, is_explicit = models[0], range(len(legs)), states[0].settings[0].explicit
    while True:
        for lane in lanes:
            if legs[lane].status == Status.RUNNING and states[lane].clock[0].uncommitted:
                close_step(models[lane], states[lane], outputs[lane], legs[lane])
        commit_water(model, block)
        has_stopped = False
        for lane in lanes:
            leg = legs[lane]
            if leg.status == Status.RUNNING and not leg.is_trying:
                leg.status = open_step(
                    models[lane], states[lane], forcings[lane], outputs[lane], leg
                )
            has_stopped |= leg.status < Status.RUNNING
        if has_stopped:
            return
        for lane in lanes:
            if legs[lane].status == Status.RUNNING:
                set_boundaries(models[lane], states[lane], forcings[lane])
        advect(model, block)
        guess_levels(models, states, block, is_explicit)
        find_face_depths(models, states, block, is_explicit)
        predict_velocities(model, block, is_explicit)
        _solve_levels(models, states, legs, block)
        update_velocities(model, block, is_explicit)
        find_accurate_step(model, block, is_explicit)
        for lane in lanes:
            if legs[lane].status == Status.RUNNING:
                judge_step(models[lane], states[lane], tallies[lane], legs[lane])
