"""Structures in the step: their flows as lines in the new levels."""

from perai.compiling import kernel
from perai.river.engine.discharge import structure_flow
from perai.river.engine.layout import Model, State

_NUDGE = 1e-6  # m, for slopes by differences: the laws need no derivatives written out


@kernel
def linearise_structures(model: Model, state: State, iteration: int) -> None:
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
            passage.weight = 1.0 if held.jumped or passage.flow == 0.0 else state.attempt[0].weight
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
            unsettled = link.to_cell if model.cells[link.from_cell].fixed else link.from_cell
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
