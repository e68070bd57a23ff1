"""The continuity equation: Newton's method for the new levels (Casulli 2009).

New volumes always come from the flows, and levels from the volumes, so water is conserved to
round-off however loosely the iteration has converged.
"""

from perai.compiling import kernel
from perai.river.engine.layout import GREATEST_DEPTH, NEVER, Model, State
from perai.river.engine.matrix import solve
from perai.river.engine.structures import linearise_structures, settle_structure_flows
from perai.river.engine.tables import level_at, storage_at

_MOST_ITERATIONS = 25
_MOST_SWEEPS = 200


@kernel
def guess_levels(model: Model, state: State, step: float) -> None:
    """Carry each level on at its last rate. The step is linearised about this guess."""
    for index in range(len(model.cells)):
        water = state.cells[index]
        water.guess = water.level
        if not (water.fixed or state.settings[0].explicit):
            cell = model.cells[index]
            water.guess += max(step * water.rate, 0.5 * (cell.bed - water.level))
            # Pressure falls fast, but a full conduit then empties slowly.
            if water.level > cell.crown:
                water.guess = max(water.guess, cell.crown)
        water.trial = water.guess
    for boundary in model.boundaries:
        water = state.cells[boundary.cell]
        water.trial = state.series[boundary.series].value
        water.guess = water.level if state.settings[0].explicit else water.trial


@kernel
def _assemble(model: Model, state: State, step: float) -> None:
    per_step = 1.0 / step
    for index in range(len(model.cells)):
        water = state.cells[index]
        water.trial_volume, water.area = storage_at(
            model.storage, model.cells[index], water, water.trial
        )
        water.diagonal = NEVER if water.fixed else water.area * per_step
        water.change = (water.volume - water.trial_volume) * per_step
        water.change += water.source - water.delivered
    for entry in range(len(state.matrix)):
        state.matrix[entry] = 0.0
    for index in range(len(model.links)):
        link, passage = model.links[index], state.links[index]
        from_water, to_water = state.cells[link.from_cell], state.cells[link.to_cell]
        flow = passage.guessed_flow + passage.from_slope * (from_water.trial - from_water.guess)
        flow -= passage.to_slope * (to_water.trial - to_water.guess)
        mean_flow = passage.weight * flow + (1.0 - passage.weight) * passage.mean_flow
        from_slope, to_slope = (
            passage.weight * passage.from_slope,
            passage.weight * passage.to_slope,
        )
        from_water.change -= mean_flow
        from_water.diagonal += from_slope
        to_water.change += mean_flow
        to_water.diagonal += to_slope
        state.matrix[link.forward_entry] -= to_slope
        state.matrix[link.backward_entry] -= from_slope
        passage.new_flow = flow


@kernel
def _update_flows(model: Model, state: State) -> None:
    for water in state.cells:
        water.new_net_inflow = 0.0
    for index in range(len(model.links)):
        link, passage = model.links[index], state.links[index]
        from_water, to_water = state.cells[link.from_cell], state.cells[link.to_cell]
        passage.new_flow += passage.from_slope * from_water.change
        passage.new_flow -= passage.to_slope * to_water.change
        mean_flow = passage.weight * passage.new_flow + (1.0 - passage.weight) * passage.mean_flow
        passage.new_mean_flow = mean_flow
        from_water.new_net_inflow -= mean_flow
        to_water.new_net_inflow += mean_flow


@kernel
def _update_volumes(model: Model, state: State, step: float, tolerance: float) -> tuple[int, bool]:
    """Returns a cell whose level and volume still disagree, or −1, and whether any is overdrawn."""
    unsettled, overdrawn = -1, False
    for index in range(len(model.cells)):
        cell, water = model.cells[index], state.cells[index]
        if water.fixed:
            water.new_level, water.new_volume = water.trial, max(water.trial_volume, 0.0)
            continue
        gain = water.new_net_inflow + water.source - water.delivered
        water.new_volume = water.volume + step * gain
        overdrawn |= water.new_volume < 0.0
        stored = level_at(model.storage, cell, water, water.new_volume)
        solved = water.trial + water.change
        water.new_level = max(stored, cell.bed)
        if (
            stored > cell.bed + GREATEST_DEPTH
            or not abs(water.new_level - max(solved, cell.bed)) <= tolerance
        ):
            unsettled = index
            # Where the surface area changes fast one of the two overshoots; go to the nearer.
            if abs(stored - water.trial) < abs(water.change):
                solved = stored
        water.trial = solved
    return unsettled, overdrawn


@kernel
def _ration_outflows(model: Model, state: State, step: float) -> int:
    """Cut what leaves each overdrawn cell to what it has. Returns one still overdrawn, or −1."""
    for _ in range(_MOST_SWEEPS):
        for water in state.cells:
            water.outflow = 0.0
        for index in range(len(model.links)):
            link, flow = model.links[index], state.links[index].new_mean_flow
            state.cells[link.from_cell if flow > 0.0 else link.to_cell].outflow += abs(flow)
        overdrawn = -1
        for index in range(len(model.cells)):
            water = state.cells[index]
            water.cut = 0.0
            if water.new_volume < 0.0:
                owed = -water.new_volume / step
                withheld = min(owed, water.delivered)
                water.delivered -= withheld
                water.new_volume, water.new_level = 0.0, model.cells[index].bed
                if owed - withheld > 1e-14 * water.outflow and water.outflow > 0.0:
                    water.cut, overdrawn = min((owed - withheld) / water.outflow, 1.0), index
        if overdrawn < 0:
            break
        for index in range(len(model.links)):
            link, passage = model.links[index], state.links[index]
            forward = passage.new_mean_flow > 0.0
            giver = state.cells[link.from_cell if forward else link.to_cell]
            if giver.cut > 0.0:
                receiver = link.to_cell if forward else link.from_cell
                water, held_back = state.cells[receiver], giver.cut * abs(passage.new_mean_flow)
                passage.new_mean_flow *= 1.0 - giver.cut
                passage.new_flow = passage.new_mean_flow
                giver.new_net_inflow += held_back
                water.new_net_inflow -= held_back
                if not water.fixed:
                    water.new_volume -= step * held_back
                    water.new_level = level_at(
                        model.storage, model.cells[receiver], water, max(water.new_volume, 0.0)
                    )
    return overdrawn


@kernel
def solve_levels(model: Model, state: State, step: float, weight: float, tolerance: float) -> int:
    """Find the new levels, volumes and flows. Returns a cell that did not converge, or −1."""
    for iteration in range(_MOST_ITERATIONS):
        linearise_structures(model, state, weight, iteration)
        _assemble(model, state, step)
        if len(model.structures) > 0 or not state.settings[0].explicit:
            solve(model.eliminations, model.fills, state.matrix, state.cells)
        else:
            for water in state.cells:
                water.change /= water.diagonal
        _update_flows(model, state)
        unsettled, overdrawn = _update_volumes(model, state, step, tolerance)
        unsettled = max(unsettled, settle_structure_flows(model, state, step, tolerance))
        if unsettled < 0:
            return _ration_outflows(model, state, step) if overdrawn else -1
    return unsettled
