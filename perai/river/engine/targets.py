"""The opening that a rule asks for."""

from perai.compiling import kernel
from perai.river.engine.bays import share_out
from perai.river.engine.conditions import evaluate
from perai.river.engine.discharge import bay_flow
from perai.river.engine.layout import Model, Record, State, Target
from perai.river.engine.tables import curve_at


@kernel
def mean_opening(state: State, structure: Record) -> float:
    total = 0.0
    for index in range(structure.first_bay, structure.last_bay):
        total += state.bays[index].opening
    return total / (structure.last_bay - structure.first_bay)


@kernel
def _opening_for_flow(model: Model, state: State, structure: Record, flow: float) -> float:
    """The least opening that passes `flow` now; shut if water would run the other way."""
    link = model.links[structure.link]
    from_level, to_level = state.cells[link.from_cell].level, state.cells[link.to_cell].level
    widest = bay_flow(structure, model.curves, structure.max_opening, from_level, to_level)
    if widest * flow <= 0.0:
        return 0.0
    low, high = 0.0, structure.max_opening
    for _ in range(24):
        middle, passed = 0.5 * (low + high), 0.0
        share_out(model, state, structure, middle)
        for index in range(structure.first_bay, structure.last_bay):
            passed += bay_flow(
                structure, model.curves, state.bays[index].wanted, from_level, to_level
            )
        low, high = (middle, high) if abs(passed) < abs(flow) else (low, middle)
    return high


@kernel
def _opening_for_level(
    state: State,
    controller: Record,
    memory: Record,
    rule: Record,
    structure: Record,
    error: float,
    is_new: bool,
) -> float:
    """PID in velocity form, which needs no bias, and so no datum.

    The demand is kept within the gate's range and within reach of where the gate really is, so it
    cannot wind up against a limit, a slow motor or a stuck bay.
    """
    time, opening = state.clock[0].time, mean_opening(state, structure)
    if is_new:
        memory.demand, memory.error, memory.error_rate, memory.sampled_at = opening, 0.0, 0.0, time
    span = time - memory.sampled_at
    rate = (error - memory.error) / span if span > 0.0 else 0.0
    change = error - memory.error + error * span / rule.integral_time
    demand = memory.demand + rule.gain * (
        change + rule.derivative_time * (rate - memory.error_rate)
    )
    slack = controller.deadband + structure.step
    demand = min(
        demand,
        opening + slack + structure.speed * controller.target_interval,
        structure.max_opening,
    )
    memory.demand = max(
        demand, opening - slack - structure.closing_speed * controller.target_interval, 0.0
    )
    memory.error, memory.error_rate, memory.sampled_at = error, rate, time
    return min(memory.demand, structure.max_opening)


@kernel
def wanted_opening(model: Model, state: State, index: int, winner: int) -> float:
    """For controller `index` under rule `winner`. Negative if the rule has nothing to say."""
    controller, memory, rule = (
        model.controllers[index],
        state.controllers[index],
        model.rules[winner],
    )
    structure = model.structures[controller.structure]
    value = rule.value if rule.series < 0 else state.series[rule.series].after
    if rule.target == Target.OPENING:
        return value
    if rule.target == Target.FLOW:
        return _opening_for_flow(model, state, structure, value)
    reading = evaluate(model, state, rule.reading_start, rule.reading_end)
    if rule.target == Target.LOOKUP:
        return curve_at(model.lookups, rule.first_row, rule.last_row, reading)
    return _opening_for_level(
        state, controller, memory, rule, structure, reading - value, winner != memory.winner
    )
