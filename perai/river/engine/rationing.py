"""No cell gives more water than it has."""

from perai.compiling import kernel
from perai.river.engine.layout import Model, State
from perai.river.engine.tables import depth_at

_MOST_SWEEPS = 200


@kernel
def ration_outflows(model: Model, state: State, step: float) -> int:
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
                if not model.cells[receiver].fixed:
                    water.new_volume -= step * held_back
                    depth = depth_at(model, state, water, receiver, max(water.new_volume, 0.0))
                    water.new_level = model.cells[receiver].bed + depth
    return overdrawn
