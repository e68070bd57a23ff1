"""The bays of a structure: where a target sends each, and how they get there.

Bays are stored in the order in which they open.
"""

import math

from perai.compiling import inlined, kernel
from perai.river.engine.layout import IN_SERVICE, INSTANT, NEVER, STUCK, Model, Record, State


@inlined
def _outage(model: Model, state: State, index: int) -> float:
    series = model.bays[index].outage_series
    return IN_SERVICE if series < 0 else state.series[series].after


@kernel
def share_out(model: Model, state: State, structure: Record, target: float) -> None:
    """Set each bay's `wanted` opening for a target, which is the mean over all bays.

    Bays that move together each go to the target. Bays with an order take turns, a step at a time,
    and the next takes over from one that is out.
    """
    total, available = target * (structure.last_bay - structure.first_bay), 0
    for index in range(structure.first_bay, structure.last_bay):
        bay, outage = state.bays[index], _outage(model, state, index)
        if outage == IN_SERVICE:
            available += 1
        else:
            bay.wanted = bay.opening if outage == STUCK else outage
            total -= bay.wanted
    step = structure.step if structure.step > 0.0 else structure.max_opening
    each = target
    if structure.is_ordered and available > 0 and target < structure.max_opening:
        total = max(total, 0.0)
        if structure.step > 0.0:
            total = math.floor(total / step + 0.5) * step
        each = math.floor(total / (available * step) + 1e-9) * step
    elif structure.step > 0.0 and target < structure.max_opening:
        each = math.floor(target / step + 0.5) * step
    left = total - available * each if structure.is_ordered else 0.0
    for index in range(structure.first_bay, structure.last_bay):
        if _outage(model, state, index) == IN_SERVICE:
            extra = min(left, step) if left > 1e-9 else 0.0
            state.bays[index].wanted = min(each + extra, structure.max_opening)
            left -= extra


@kernel
def start_motors(model: Model, state: State) -> float:
    """Set each bay's velocity. Returns the time until the first of them arrives."""
    soonest = NEVER
    for structure in model.structures:
        motors = structure.bays_at_once
        count = structure.last_bay - structure.first_bay
        for index in range(structure.first_bay, structure.last_bay):
            state.bays[index].velocity = 0.0
        # Those that close go first, and in the reverse of their order.
        for turn in range(2 * count):
            is_closing = turn < count
            bay = state.bays[
                structure.last_bay - 1 - turn if is_closing else structure.first_bay + turn - count
            ]
            gap = bay.target - bay.opening
            if motors > 0 and (gap < 0.0 if is_closing else gap > 0.0):
                bay.velocity = -structure.closing_speed if is_closing else structure.speed
                soonest, motors = min(soonest, gap / bay.velocity), motors - 1
    return soonest


@kernel
def move_gates(state: State, step: float) -> None:
    for bay in state.bays:
        travel = bay.velocity * step
        has_arrived = abs(bay.target - bay.opening) <= abs(bay.velocity) * (step + INSTANT)
        bay.new_opening = bay.target if has_arrived else bay.opening + travel
