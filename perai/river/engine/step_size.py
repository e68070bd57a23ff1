"""How long a step may be: the water's speed and the error in the levels set it."""

import math

from perai.compiling import inlined, kernel
from perai.river.engine.laws import GRAVITY
from perai.river.engine.layout import INSTANT, LEAST_WIDTH, NEVER, Forcing, Model, State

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
def accurate_step(model: Model, state: State, step: float) -> tuple[float, int]:
    """The step that would have kept every level close to its guess, and the cell that sets it.

    It is never cut far below the time that a wave takes to cross the cell, since nothing that
    the grid can show is faster.
    """
    tolerance, deepest = level_tolerance(state), 0.0
    longest, worst = 4.0 * step, -1
    for index in range(len(model.cells)):
        cell, water = model.cells[index], state.cells[index]
        water.new_rate = (water.new_level - water.level) / step
        if cell.length > 0.0 or cell.is_lake:
            deepest = max(deepest, water.new_level - cell.bed)
        expected = water.level + step * water.rate if state.settings[0].explicit else water.guess
        error = abs(water.new_level - expected) * (_LAKE_STRICTNESS if cell.is_lake else 1.0)
        if water.fixed or (state.settings[0].explicit and cell.length > 0.0):
            continue
        if error * longest * longest > tolerance * step * step:
            shortest = _SHORTEST_LAKE_STEP
            if cell.length > 0.0 and not cell.is_lake:
                depth = max(water.new_level, water.level) - cell.bed
                shortest = 0.1 * cell.spacing / math.sqrt(GRAVITY * depth + 1e-12)
            allowed = max(step * math.sqrt(tolerance / error), shortest)
            if allowed < longest:
                longest, worst = allowed, index
    state.clock[0].new_deepest = deepest
    return longest, worst


@inlined
def signal_speed(velocity: float, depth: float, area: float, width: float) -> float:
    """|v| + √(g·h), which bounds the explicit scheme's step. A full conduit's waves are faster."""
    return abs(velocity) + math.sqrt(GRAVITY * max(depth, area / max(width, LEAST_WIDTH)))


@kernel
def update_velocities(model: Model, state: State) -> tuple[float, int]:
    """Returns the step in which the fastest water crosses its cell, and that cell."""
    fastest, worst = 1.0 / NEVER, -1
    for index in range(len(model.faces)):
        link, motion = model.links[index], state.faces[index]
        from_water, to_water = state.cells[link.from_cell], state.cells[link.to_cell]
        motion.new_velocity = motion.guessed_velocity
        motion.new_velocity += motion.from_slope * (from_water.trial - from_water.guess)
        motion.new_velocity -= motion.to_slope * (to_water.trial - to_water.guess)
        speed, length = abs(motion.new_velocity), model.faces[index].courant_length
        if state.settings[0].explicit:
            depth = max(
                from_water.new_level - model.cells[link.from_cell].bed,
                to_water.new_level - model.cells[link.to_cell].bed,
            )
            speed = signal_speed(motion.new_velocity, depth, motion.new_area, motion.width)
            length = model.faces[index].length
        else:
            # Where the water is fast, advection is everything, and needs shorter steps.
            speed *= min(max(6.0 * speed * speed / (GRAVITY * motion.depth + 1e-30), 1.0), 2.5)
        if speed > fastest * length:
            fastest, worst = speed / length, link.from_cell
    return state.settings[0].courant / fastest, worst
