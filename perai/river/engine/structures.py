"""Structures in the step: moving their gates, and their flows as lines in the new levels."""

from perai.compiling import inlined, kernel
from perai.river.engine.laws import gate_flow, weir_flow
from perai.river.engine.layout import NEVER, Kind, Model, Record, Records, State
from perai.river.engine.tables import curve_at

_FILM = 0.02  # m
_NUDGE = 1e-6  # m, for slopes by differences: the laws need no derivatives written out


@inlined
def _supply(level: float, bed: float, sill: float) -> float:
    """The share of its flow that a sill below the bed still gets as the water runs out."""
    return min(max(level - bed, 0.0) / min(bed - sill, _FILM), 1.0) if bed > sill else 1.0


@kernel
def structure_flow(
    structure: Record, bays: Records, curves: Records, from_level: float, to_level: float
) -> float:
    """The flow from `from` to `to`, with the bays at their new openings."""
    if structure.kind == Kind.RATING:
        return curve_at(curves, structure.first_row, structure.last_row, from_level)
    head = max(from_level, to_level) - structure.sill
    tail = min(from_level, to_level) - structure.sill
    flow = 0.0
    if structure.kind == Kind.WEIR:
        flow = weir_flow(head, tail, structure.width, structure.weir)
    else:
        for bay in range(structure.first_bay, structure.last_bay):
            flow += gate_flow(
                head,
                tail,
                structure.width,
                bays[bay].new_opening,
                structure.weir,
                structure.free,
                structure.drowned,
            )
    if from_level >= to_level:
        return flow * _supply(from_level, structure.from_bed, structure.sill)
    return -flow * _supply(to_level, structure.to_bed, structure.sill)


@kernel
def move_gates(model: Model, state: State, step: float) -> None:
    for structure in model.structures:
        travel = structure.speed * step
        for index in range(structure.first_bay, structure.last_bay):
            bay = state.bays[index]
            gap = bay.target - bay.opening
            if abs(gap) <= travel * (1.0 + 1e-9):
                bay.new_opening = bay.target
            else:
                bay.new_opening = bay.opening + (travel if gap > 0.0 else -travel)


@kernel
def time_to_arrival(model: Model, state: State) -> float:
    """How long until the next moving gate stops."""
    soonest = NEVER
    for structure in model.structures:
        for index in range(structure.first_bay, structure.last_bay):
            gap = abs(state.bays[index].target - state.bays[index].opening)
            if gap > 0.0:
                soonest = min(soonest, gap / structure.speed)
    return soonest


@kernel
def linearise_structures(model: Model, state: State, weight: float, iteration: int) -> None:
    """Write each structure's flow in the faces' form, about the levels being tried."""
    for index in range(len(model.structures)):
        structure, held = model.structures[index], state.structures[index]
        link, passage = model.links[structure.link], state.links[structure.link]
        from_water, to_water = state.cells[link.from_cell], state.cells[link.to_cell]
        high, low = from_water.trial, to_water.trial
        flow = structure_flow(structure, state.bays, model.curves, high, low)
        raised = structure_flow(structure, state.bays, model.curves, high + _NUDGE, low)
        drowned = structure_flow(structure, state.bays, model.curves, high, low + _NUDGE)
        from_slope = max(raised - flow, 0.0) / _NUDGE
        to_slope = max(flow - drowned, 0.0) / _NUDGE
        # Newton's method hops from side to side of a square root; its chord does not.
        if iteration > 0 and (high - low) * held.last_drop < 0.0:
            shared = min(from_slope, to_slope)
            from_slope, to_slope = from_slope + shared, to_slope + shared
        held.last_drop = high - low
        passage.from_slope, passage.to_slope = from_slope, to_slope
        passage.guessed_flow = (
            flow - from_slope * (high - from_water.guess) + to_slope * (low - to_water.guess)
        )
        # What has just shut must pass nothing, whatever it passed in the last step.
        if iteration == 0:
            passage.weight = 1.0 if held.jumped or passage.flow == 0.0 else weight
        if flow == 0.0:
            passage.weight = 1.0


@kernel
def settle_structure_flows(model: Model, state: State, step: float, tolerance: float) -> int:
    """Put each structure's flow on its law. Returns a cell beside one that was far off, or −1."""
    unsettled = -1
    for structure in model.structures:
        link, passage = model.links[structure.link], state.links[structure.link]
        from_water, to_water = state.cells[link.from_cell], state.cells[link.to_cell]
        flow = structure_flow(
            structure, state.bays, model.curves, from_water.new_level, to_water.new_level
        )
        misfit = abs(flow - passage.new_flow)
        stiffness = passage.from_slope + passage.to_slope
        shut = flow == 0.0 and abs(passage.new_mean_flow) * step > 1e-9
        if shut or misfit > max(1e-3 * abs(flow), 0.01 * tolerance * stiffness, 1e-9):
            unsettled = link.to_cell if from_water.fixed else link.from_cell
        passage.new_flow = flow
    return unsettled


@kernel
def refresh_structure_flows(model: Model, state: State) -> None:
    """The flows of this instant, at the start and after a gate has jumped."""
    for structure in model.structures:
        link, passage = model.links[structure.link], state.links[structure.link]
        high, low = state.cells[link.from_cell].level, state.cells[link.to_cell].level
        passage.flow = structure_flow(structure, state.bays, model.curves, high, low)
        passage.new_flow = passage.flow
