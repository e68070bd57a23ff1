"""Operating rules in the step: which rule is in force, and where it sends the gates."""

from perai.compiling import kernel
from perai.river.engine.conditions import crossing, evaluate
from perai.river.engine.forcing import series_at
from perai.river.engine.layout import NEVER, Forcing, Model, Output, State, Target

# Times this close count as the same instant.
INSTANT = 1e-6


@kernel
def first_switch(model: Model, state: State) -> float:
    """The share of the step just tried after which a condition turned, or 1."""
    share = 1.0
    for index in range(len(model.rules)):
        rule, held = model.rules[index], state.rules[index]
        start, end, was = rule.when_start, rule.when_end, held.when
        if held.latched or (held.when and held.until):
            start, end, was = rule.until_start, rule.until_end, held.until
        if end > start and (evaluate(model, state, start, end) > 0.0) != was:
            share = min(share, crossing(state, start, end))
    return share


@kernel
def _holds(model: Model, state: State, index: int) -> bool:
    rule, held = model.rules[index], state.rules[index]
    when = rule.when_end == rule.when_start
    when = when or evaluate(model, state, rule.when_start, rule.when_end) > 0.0
    if when != held.when:
        state.clock[0].last_switch = state.clock[0].time
    held.when = when
    if rule.until_end == rule.until_start:
        return when
    held.until = evaluate(model, state, rule.until_start, rule.until_end) > 0.0
    held.latched = (held.latched or when) and not held.until
    return held.latched


@kernel
def send_gates(
    model: Model, state: State, output: Output, index: int, target: float, rule: int
) -> None:
    """Give a structure a new target, and log the movement."""
    structure, held = model.structures[index], state.structures[index]
    held.target = target
    opening = 0.0
    for position in range(structure.first_bay, structure.last_bay):
        bay = state.bays[position]
        opening += bay.opening / (structure.last_bay - structure.first_bay)
        bay.target = target
        if structure.speed >= NEVER:
            bay.opening = bay.new_opening = target
            held.jumped = True
    operation = output.operations[output.filled[0].operations]
    operation.time, operation.structure, operation.rule = state.clock[0].time, index, rule
    operation.opening, operation.target = opening, target
    output.filled[0].operations += 1


@kernel
def set_gates(model: Model, state: State, forcing: Forcing, output: Output) -> None:
    """The first rule that holds sets the target, unless the last change was too recent."""
    clock = state.clock[0]
    clock.wake = NEVER
    for index in range(len(model.controllers)):
        controller, memory = model.controllers[index], state.controllers[index]
        winner = -1
        for candidate in range(controller.first_rule, controller.last_rule):
            # Every rule is read, since one can latch while an earlier one wins.
            if _holds(model, state, candidate) and winner < 0:
                winner = candidate
        if winner < 0:
            continue
        rule = model.rules[winner]
        target = rule.value
        if rule.target == Target.TIMETABLE:
            target = series_at(forcing, rule.series, clock.time + INSTANT)
        if target < 0.0 or target == state.structures[controller.structure].target:
            continue
        free_at = memory.last_change + controller.min_dwell
        if rule.urgent or clock.time >= free_at - INSTANT:
            memory.last_change = clock.time
            send_gates(model, state, output, controller.structure, target, winner)
        else:
            clock.wake = min(clock.wake, free_at)
    for margin in state.margins:
        margin.value = margin.new_value
