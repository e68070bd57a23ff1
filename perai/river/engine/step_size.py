"""How long a step may be: the water's speed and the error in the levels set it."""

import math

from perai.compiling import inlined, kernel
from perai.compiling.lanes import Lanes, any_of, larger, root, smaller, where
from perai.river.engine.laws import GRAVITY
from perai.river.engine.layout import (
    INSTANT,
    LEAST_WIDTH,
    NEVER,
    NONE,
    Block,
    Forcing,
    Model,
    State,
)

# Steps land on every whole hour, so that a run cut there equals an unbroken one.
HOUR = 3600.0
_LAKE_STRICTNESS = 10.0
_SHORTEST_LAKE_STEP = 0.5


@kernel
def level_tolerance(state: State) -> float:
    """How far a level may stray from its guess: less in a shallow flume than in a river."""
    return state.settings[0].tolerance * min(max(state.clock[0].deepest, 1e-3), 1.0)


@kernel
def next_stop(state: State, forcing: Forcing, to_arrival: float) -> float:
    """The next time that a step must land on."""
    clock, stops = state.clock[0], forcing.stops
    if state.settings[0].settling:
        return NEVER
    low, high = 0, len(stops) - 1
    while low < high:
        middle = (low + high) // 2
        if stops[middle] > clock.time + INSTANT:
            high = middle
        else:
            low = middle + 1
    arrival = clock.time + max(to_arrival, 1e3 * INSTANT)
    hour = (math.floor((clock.time + INSTANT) / HOUR) + 1.0) * HOUR
    return min(stops[low], clock.wake, arrival, hour)


@kernel
def find_accurate_step(model: Model, block: Block, is_explicit: bool) -> None:
    """The step that would have kept every level close to its guess, and the cell that sets it.

    It is never cut far below the time that a wave takes to cross the cell, since nothing that
    the grid can show is faster.
    """
    attempt = block.attempt[0]
    step, per_step, tolerance = attempt.step, 1.0 / attempt.step, attempt.tolerance
    longest, worst, deepest = smaller(4.0 * step, attempt.longest_step), NONE, 0.0
    allowance = tolerance * step * step
    for index in range(len(model.cells)):
        cell, water = model.cells[index], block.cells[index]
        water.new_rate = (water.new_level - water.level) * per_step
        if cell.length > 0.0 or cell.is_lake:
            deepest = larger(deepest, water.new_level - cell.bed)
        if cell.fixed or (is_explicit and cell.length > 0.0):
            continue
        expected = water.level + step * water.rate if is_explicit else water.guess
        error = abs(water.new_level - expected) * (_LAKE_STRICTNESS if cell.is_lake else 1.0)
        is_off = error * (longest * longest) > allowance
        if any_of(is_off):
            shortest = _SHORTEST_LAKE_STEP
            if cell.length > 0.0 and not cell.is_lake:
                depth = larger(water.new_level, water.level) - cell.bed
                shortest = 0.1 * cell.spacing / root(GRAVITY * depth + 1e-12)
            allowed = larger(root(allowance / error), shortest)
            is_worst = is_off & (allowed < longest)
            longest, worst = where(is_worst, allowed, longest), where(is_worst, index, worst)
    attempt.accurate_step, attempt.worst_cell, attempt.deepest = longest, worst, deepest


@inlined
def signal_speed(velocity: Lanes, depth: Lanes, area: Lanes, width: Lanes) -> Lanes:
    """|v| + √(g·h), which bounds the explicit scheme's step. A full conduit's waves are faster."""
    return abs(velocity) + root(GRAVITY * larger(depth, area / larger(width, LEAST_WIDTH)))


@kernel
def update_velocities(model: Model, block: Block, is_explicit: bool) -> None:
    """Also notes how many times a second the fastest water crosses its cell, and that cell."""
    fastest, worst = 1.0 / NEVER, NONE
    for index in range(len(model.faces)):
        face, link, motion = model.faces[index], model.links[index], block.faces[index]
        from_water, to_water = block.cells[link.from_cell], block.cells[link.to_cell]
        velocity = motion.new_velocity = motion.guessed_velocity + (
            motion.from_slope * from_water.change - motion.to_slope * to_water.change
        )
        if is_explicit:
            depth = larger(
                from_water.new_level - model.cells[link.from_cell].bed,
                to_water.new_level - model.cells[link.to_cell].bed,
            )
            rate = signal_speed(velocity, depth, motion.new_area, motion.width) * face.per_length
        else:
            rate = abs(velocity) * face.per_courant_length
            # Where the water is fast, advection is everything, and needs shorter steps.
            head = (6.0 / GRAVITY) * velocity * velocity
            is_fast = head > motion.depth
            if any_of(is_fast):
                rate *= where(is_fast, smaller(head / (motion.depth + 1e-30), 2.5), 1.0)
        fastest, worst = larger(fastest, rate), where(rate > fastest, link.from_cell, worst)
    block.attempt[0].crossing_rate, block.attempt[0].fastest_cell = fastest, worst
