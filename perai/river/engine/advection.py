"""The momentum that the water carries to each face, after Stelling and Duinmeijer (2003).

It is explicit. It conserves energy where the water speeds up, and momentum where it slows or jumps.
"""

from perai.compiling import inlined, kernel
from perai.compiling.lanes import Lanes, any_of, larger, smaller, where, with_sign
from perai.river.engine.laws import GRAVITY
from perai.river.engine.layout import Block, Model, Record


@inlined
def _minmod(first: Lanes, second: Lanes) -> Lanes:
    return larger(smaller(first, second), smaller(larger(first, second), 0.0))


@inlined
def _approach_speed(cell: Record, water: Record, own_speed: Lanes) -> Lanes:
    """The speed of the water that reaches a node, seen from a reach that leaves it."""
    through = larger(water.arriving, water.leaving)
    mixed = (water.arriving_momentum + (through - water.arriving) * own_speed) / through
    speed = where(cell.is_lake, 0.0, where(through > 0.0, mixed, own_speed))
    if cell.inflow_area > 0.0:
        return where(water.supply > 0.0, water.supply / cell.inflow_area, speed)
    return speed


@inlined
def _meet_at_node(water: Record, inflow: Lanes, velocity: Lanes) -> None:
    water.arriving += larger(inflow, 0.0)
    water.arriving_momentum += larger(inflow, 0.0) * abs(velocity)
    water.leaving += larger(-inflow, 0.0)


@kernel
def _reconstruct_velocities(model: Model, block: Block) -> None:
    """Limited slopes of velocity within reaches, and what the reaches bring to each node."""
    for index in range(len(model.faces)):
        face, link, motion = model.faces[index], model.links[index], block.faces[index]
        if face.is_first or face.is_last:
            motion.slope = 0.0
            for cell in (link.from_cell, link.to_cell):
                water = block.cells[cell]
                water.arriving = water.arriving_momentum = water.leaving = 0.0
        else:
            behind = motion.velocity - block.faces[index - 1].velocity
            ahead = block.faces[index + 1].velocity - motion.velocity
            motion.slope = 0.5 * _minmod(behind, ahead)
    for index in range(len(model.faces)):
        face, link = model.faces[index], model.links[index]
        passage, motion = block.links[index], block.faces[index]
        if face.is_first:
            _meet_at_node(block.cells[link.from_cell], -passage.mean_flow, motion.velocity)
        if face.is_last:
            _meet_at_node(block.cells[link.to_cell], passage.mean_flow, motion.velocity)


@inlined
def _advection_at(model: Model, block: Block, index: int, is_plain: bool) -> tuple[Lanes, Lanes]:
    """u·∂u/∂x times the face's length, and the speed at which momentum is carried in."""
    face, link, motion = model.faces[index], model.links[index], block.faces[index]
    from_cell, to_cell = model.cells[link.from_cell], model.cells[link.to_cell]
    from_water, to_water = block.cells[link.from_cell], block.cells[link.to_cell]
    velocity, flow = motion.velocity, block.links[index].mean_flow
    from_velocity, to_velocity = velocity - motion.slope, velocity + motion.slope
    # These are twice the flows through the two cells.
    from_flow = to_flow = flow + flow
    from_area = to_area = motion.area
    if not is_plain and face.is_first:
        arriving = _approach_speed(from_cell, from_water, velocity)
    else:
        from_flow = flow + block.links[index - 1].mean_flow
        from_area = from_water.volume * from_cell.per_length
        arriving = block.faces[index - 1].velocity + block.faces[index - 1].slope
    from_velocity = where(from_flow > 0.0, arriving, from_velocity)
    if not is_plain and face.is_last:
        arriving = -_approach_speed(to_cell, to_water, -velocity)
    else:
        to_flow = flow + block.links[index + 1].mean_flow
        to_area = to_water.volume * to_cell.per_length
        arriving = block.faces[index + 1].velocity - block.faces[index + 1].slope
    to_velocity = where(to_flow < 0.0, arriving, to_velocity)

    # A stated expansion loss replaces the one that momentum gives, except through a jump.
    speeds_up = keeps_energy = to_velocity > from_velocity
    if face.expansion >= 0.0:
        fastest = larger(from_velocity * from_velocity, to_velocity * to_velocity)
        keeps_energy = speeds_up | (fastest < GRAVITY * motion.old_depth)
    keeps_energy &= to_velocity * from_velocity >= 0.0
    from_speed, to_speed = 0.5 * (from_velocity + velocity), 0.5 * (velocity + to_velocity)
    if any_of(~keeps_energy):
        per_area = 1.0 / (from_area + to_area + 1e-30)
        # A cell that has just emptied has flow but no area; its water is still no faster than this.
        fastest = 2.0 * larger(larger(abs(from_velocity), abs(velocity)), abs(to_velocity))
        from_carried = smaller(larger(from_flow * per_area, -fastest), fastest)
        to_carried = smaller(larger(to_flow * per_area, -fastest), fastest)
        from_speed = where(keeps_energy, from_speed, from_carried)
        to_speed = where(keeps_energy, to_speed, to_carried)
    advection = from_speed * (velocity - from_velocity) + to_speed * (to_velocity - velocity)
    carrying = larger(from_speed, 0.0) - smaller(to_speed, 0.0)
    if face.contraction > 0.0 or face.expansion > 0.0:
        coefficient = where(speeds_up, face.contraction, larger(face.expansion, 0.0))
        loss = 0.5 * coefficient * (to_velocity * to_velocity - from_velocity * from_velocity)
        advection += where(keeps_energy, with_sign(loss, velocity), 0.0)
        carrying *= 1.0 + coefficient
    return advection, carrying


@kernel
def advect(model: Model, block: Block) -> None:
    _reconstruct_velocities(model, block)
    for index in range(len(model.faces)):
        motion, per_length = block.faces[index], model.faces[index].per_length
        advection, carrying = (
            _advection_at(model, block, index, True)
            if model.faces[index].is_plain
            else _advection_at(model, block, index, False)
        )
        motion.advection, motion.carrying = advection * per_length, carrying * per_length
