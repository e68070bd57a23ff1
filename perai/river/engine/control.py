"""Operating rules in the step: which rule is in force, and where it sends the gates."""

import math

from perai.compiling import inlined, kernel
from perai.river.engine.bays import share_out
from perai.river.engine.conditions import crossing, evaluate
from perai.river.engine.layout import (
    BY_HAND,
    BY_OUTAGE,
    INSTANT,
    NEVER,
    NONE,
    Model,
    Output,
    Record,
    State,
    Target,
)
from perai.river.engine.targets import mean_opening, wanted_opening

_QUICK_TURN = 30.0  # s; a condition that turns back this soon may be chattering


@kernel
def first_switch(model: Model, state: State) -> float:
    """The share of the step just tried after which a condition that matters turned, or 1."""
    share = 1.0
    for index in range(len(model.rules)):
        rule, held = model.rules[index], state.rules[index]
        if rule.is_sampled:
            continue
        start, end = rule.when_start, rule.when_end
        if end > start and (evaluate(model, state, start, end) > 0.0) != held.when:
            is_timed = rule.for_at_least > 0.0 or rule.hold_for > 0.0
            if is_timed or not held.latched:
                share = min(share, crossing(state, start, end))
        start, end = rule.until_start, rule.until_end
        matters = end > start and (held.latched or held.when)
        if matters and (evaluate(model, state, start, end) > 0.0) != held.until:
            share = min(share, crossing(state, start, end))
    return share


@inlined
def _has_come(clock: Record, moment: float) -> bool:
    """If not, the step is made to land on it."""
    if clock.time >= moment - INSTANT:
        return True
    clock.wake = min(clock.wake, moment)
    return False


@inlined
def _is_tick(clock: Record, interval: float) -> bool:
    last = math.floor((clock.time + INSTANT) / interval) * interval
    clock.wake = min(clock.wake, last + interval)
    return clock.time - last < INSTANT


@kernel
def _read_rule(model: Model, state: State, index: int) -> None:
    rule, held, clock = model.rules[index], state.rules[index], state.clock[0]
    when = (
        rule.when_end == rule.when_start
        or evaluate(model, state, rule.when_start, rule.when_end) > 0.0
    )
    if when != held.when:
        if clock.time - held.turned_at < _QUICK_TURN:
            clock.last_switch = clock.time
        held.when, held.turned_at = when, clock.time
    is_met = when and _has_come(clock, held.turned_at + rule.for_at_least)
    has_until = rule.until_end > rule.until_start
    held.until = has_until and evaluate(model, state, rule.until_start, rule.until_end) > 0.0
    if rule.hold_for > 0.0:
        # It starts only as its condition turns true, and so runs once each time.
        if is_met and not (held.was_met or held.latched):
            held.latched, held.latched_at = True, clock.time
        if held.latched and _has_come(clock, held.latched_at + rule.hold_for):
            held.latched = has_until and not held.until
    elif has_until:
        held.latched = (held.latched or is_met) and not held.until
    held.was_met = is_met
    held.holds = held.latched if has_until or rule.hold_for > 0.0 else is_met


@kernel
def _log(
    state: State,
    output: Output,
    structure: int,
    rule: int,
    opening: float,
    target: float,
    is_movement: bool,
) -> None:
    operation = output.operations[output.filled[0].operations]
    operation.time, operation.structure, operation.rule = state.clock[0].time, structure, rule
    operation.opening, operation.target, operation.is_movement = opening, target, is_movement
    output.filled[0].operations += 1


@kernel
def _choose(model: Model, state: State, index: int) -> int:
    """The first rule that holds, if it may act now. All are read, as any of them may latch."""
    controller, winner = model.controllers[index], NONE
    is_due = controller.interval == 0.0 or _is_tick(state.clock[0], controller.interval)
    for candidate in range(controller.first_rule, controller.last_rule):
        if is_due or not model.rules[candidate].is_sampled:
            _read_rule(model, state, candidate)
        if winner == NONE and state.rules[candidate].holds:
            winner = candidate
    if winner == NONE:
        state.controllers[index].winner = NONE
    return winner if winner == NONE or is_due or model.rules[winner].urgent else NONE


@kernel
def _decide(model: Model, state: State, index: int) -> tuple[int, float]:
    """The rule that now has its way, and its target; or NONE."""
    controller, memory, clock = model.controllers[index], state.controllers[index], state.clock[0]
    structure, held = model.structures[controller.structure], state.structures[controller.structure]
    winner = _choose(model, state, index)
    if memory.by_hand >= 0.0:
        memory.winner = NONE
        return BY_HAND, memory.by_hand
    if winner == NONE or memory.last_change == clock.time:
        return NONE, 0.0
    rule = model.rules[winner]
    is_continuous = rule.target != Target.OPENING
    if (
        is_continuous
        and not _is_tick(clock, controller.target_interval)
        and winner == memory.winner
    ):
        return NONE, 0.0
    target = wanted_opening(model, state, index, winner)
    memory.winner = winner
    if target < 0.0:
        return NONE, 0.0
    is_at_limit = target == 0.0 or target == structure.max_opening
    # Round-off must not decide a move of exactly the deadband, or the datum would.
    if abs(target - held.target) < controller.deadband - 1e-9 and is_continuous and not is_at_limit:
        target = held.target
    if (
        target == held.target
        or rule.urgent
        or _has_come(clock, memory.last_change + controller.min_dwell)
    ):
        return winner, target
    return NONE, 0.0


@kernel
def _send_bays(model: Model, state: State, index: int, target: float) -> tuple[bool, float]:
    """Returns whether any bay has a new target, and their mean target."""
    structure, held = model.structures[index], state.structures[index]
    held.target = target
    share_out(model, state, structure, target)
    has_changed, total = False, 0.0
    for position in range(structure.first_bay, structure.last_bay):
        bay = state.bays[position]
        has_changed |= bay.wanted != bay.target
        bay.target, total = bay.wanted, total + bay.wanted
        speed = structure.speed if bay.target > bay.opening else structure.closing_speed
        if speed >= NEVER and bay.target != bay.opening:
            bay.opening = bay.new_opening = bay.target
            held.jumped = True
    return has_changed, total / (structure.last_bay - structure.first_bay)


@kernel
def set_gates(model: Model, state: State, output: Output) -> bool:
    """Let each policy act. Returns whether anything moved, which other rules may want to know."""
    clock, has_moved = state.clock[0], False
    clock.wake = NEVER
    for index in range(len(model.controllers)):
        part, memory = model.controllers[index].structure, state.controllers[index]
        opening, standing = (
            mean_opening(state, model.structures[part]),
            state.structures[part].target,
        )
        rule, target = _decide(model, state, index)
        is_movement, mean_target = _send_bays(
            model, state, part, standing if rule == NONE else target
        )
        is_ordered = rule != NONE and target != standing
        if is_movement and is_ordered:
            memory.last_change = clock.time
        elif is_movement:
            _log(state, output, part, BY_OUTAGE, opening, mean_target, True)
        if rule != NONE and (rule != memory.in_force or (is_movement and is_ordered)):
            memory.in_force = rule
            _log(state, output, part, rule, opening, mean_target, is_movement and is_ordered)
        has_moved |= is_movement
    for margin in state.margins:
        margin.value = margin.new_value
    return has_moved
