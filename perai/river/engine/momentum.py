"""The momentum equation at each face, written as a straight line in its two new levels.

    ∂u/∂t + u·∂u/∂x + g·∂z/∂x + g·|u|·u·(A/K)² = 0

The level gradient and friction are implicit. Advection is explicit, after Stelling and Duinmeijer
(2003): it conserves energy where the water speeds up, and momentum where it slows or jumps.
"""

import math

from perai.compiling import inlined, kernel
from perai.river.engine.laws import GRAVITY
from perai.river.engine.layout import NEVER, Model, Record, State
from perai.river.engine.tables import find_row

DRY_DEPTH = 1e-7


@inlined
def _minmod(first: float, second: float) -> float:
    return max(min(first, second), 0.0) + min(max(first, second), 0.0)


@inlined
def _approach_speed(cell: Record, water: Record, own_speed: float) -> float:
    """The speed of the water that reaches a node, seen from a reach that leaves it."""
    if cell.inflow_area > 0.0 and water.supply > 0.0:
        return water.supply / cell.inflow_area
    if cell.is_lake:
        return 0.0
    through = max(water.arriving, water.leaving)
    if through <= 0.0:
        return own_speed
    return (water.arriving_momentum + (through - water.arriving) * own_speed) / through


@inlined
def _meet_at_node(water: Record, inflow: float, velocity: float) -> None:
    water.arriving += max(inflow, 0.0)
    water.arriving_momentum += max(inflow, 0.0) * abs(velocity)
    water.leaving += max(-inflow, 0.0)


@kernel
def reconstruct_velocities(model: Model, state: State) -> None:
    """Limited slopes of velocity within reaches, and what the reaches bring to each node."""
    for index in range(len(model.faces)):
        face, link, motion = model.faces[index], model.links[index], state.faces[index]
        if face.is_first or face.is_last:
            motion.slope = 0.0
            for cell in (link.from_cell, link.to_cell):
                water = state.cells[cell]
                water.arriving = water.arriving_momentum = water.leaving = 0.0
        else:
            behind = motion.velocity - state.faces[index - 1].velocity
            ahead = state.faces[index + 1].velocity - motion.velocity
            motion.slope = 0.5 * _minmod(behind, ahead)
    for index in range(len(model.faces)):
        face, link = model.faces[index], model.links[index]
        flow, velocity = state.links[index].mean_flow, state.faces[index].velocity
        if face.is_first:
            _meet_at_node(state.cells[link.from_cell], -flow, velocity)
        if face.is_last:
            _meet_at_node(state.cells[link.to_cell], flow, velocity)


@inlined
def _advection(model: Model, state: State, index: int) -> tuple[float, float]:
    """u·∂u/∂x times the face's length, and the speed at which momentum is carried in."""
    face, link, motion = model.faces[index], model.links[index], state.faces[index]
    from_cell, to_cell = model.cells[link.from_cell], model.cells[link.to_cell]
    from_water, to_water = state.cells[link.from_cell], state.cells[link.to_cell]
    velocity, flow = motion.velocity, state.links[index].mean_flow
    from_velocity, to_velocity = velocity - motion.slope, velocity + motion.slope
    from_flow = to_flow = flow
    from_area = to_area = motion.area
    if not face.is_first:
        from_flow = 0.5 * (flow + state.links[index - 1].mean_flow)
        from_area = from_water.volume / from_cell.length
        if from_flow > 0.0:
            from_velocity = state.faces[index - 1].velocity + state.faces[index - 1].slope
    elif flow > 0.0:
        from_velocity = _approach_speed(from_cell, from_water, velocity)
    if not face.is_last:
        to_flow = 0.5 * (flow + state.links[index + 1].mean_flow)
        to_area = to_water.volume / to_cell.length
        if to_flow < 0.0:
            to_velocity = state.faces[index + 1].velocity - state.faces[index + 1].slope
    elif flow < 0.0:
        to_velocity = -_approach_speed(to_cell, to_water, -velocity)

    # A stated expansion loss replaces the one that momentum gives, except through a jump.
    is_subcritical = max(from_velocity**2, to_velocity**2) < GRAVITY * motion.old_depth
    coefficient = face.contraction if to_velocity > from_velocity else face.expansion
    loss = 0.0
    if to_velocity * from_velocity >= 0.0 and (
        to_velocity > from_velocity or (coefficient >= 0.0 and is_subcritical)
    ):
        loss = math.copysign(0.5 * coefficient * (to_velocity**2 - from_velocity**2), velocity)
        from_speed, to_speed = 0.5 * (from_velocity + velocity), 0.5 * (velocity + to_velocity)
    else:
        per_area = 2.0 / (from_area + to_area + 1e-30)
        # A cell that has just emptied has flow but no area; its water is still no faster than this.
        fastest = 2.0 * max(abs(from_velocity), abs(velocity), abs(to_velocity))
        from_speed = min(max(from_flow * per_area, -fastest), fastest)
        to_speed = min(max(to_flow * per_area, -fastest), fastest)
    advection = from_speed * (velocity - from_velocity) + to_speed * (to_velocity - velocity)
    carrying = max(from_speed, 0.0) + max(-to_speed, 0.0)
    return advection + loss, carrying * (1.0 + max(coefficient, 0.0))


@inlined
def _face_depth(upwind: float, centred: float, drop: float, velocity: float) -> tuple[float, float]:
    """The depth at a face, and the weight that the downstream level has in it.

    Centred depths are accurate, but wiggle where the flow is fast or the surface steep, and
    would drain a dry cell. There the depth comes from upstream.
    """
    per_depth = 1.0 / upwind
    slow = 1.6 - 2.0 * velocity * velocity * per_depth / GRAVITY
    gentle = 1.5 - 1.5 * abs(drop) * per_depth
    centring = max(min(slow, gentle, 1.0), 0.0)
    correction = centring * (centred - upwind)
    if correction > upwind:
        return 2.0 * upwind, 0.0
    return upwind + max(correction, -0.5 * upwind), 0.5 * centring


@kernel
def _brink(bed: float, depth: float, velocity: float, power: float) -> tuple[float, float, float]:
    """The lowest level that a reach can feel at its end: it passes critical depth and falls.

    The section is taken as A ∝ h^power. Returns that level with the head needed to reach critical
    speed added, its rate of change with speed, and the critical level itself.
    """
    froude_squared = power * velocity * velocity / (GRAVITY * depth)
    if froude_squared >= 1.0:
        return bed + depth, 0.0, bed + depth
    critical = depth * froude_squared ** (1.0 / (2.0 * power + 1.0))
    head = velocity * velocity / (2.0 * GRAVITY)
    rate = (critical / power - 2.0 * head) / max(abs(velocity), 1e-6)
    return bed + critical * (1.0 + 0.5 / power) - head, rate, bed + critical


@inlined
def _friction_velocity(velocity: float, push: float, inertia: float, friction: float) -> float:
    """The velocity to linearise friction about: the old one, unless the face is just starting."""
    if abs(push) <= 2.0 * abs(velocity) * (inertia + 2.0 * friction * abs(velocity)):
        return velocity
    return push / (inertia + math.sqrt(inertia * inertia + 4.0 * friction * abs(push)))


@inlined
def _close_face(motion: Record, passage: Record) -> None:
    motion.guessed_velocity = motion.from_slope = motion.to_slope = 0.0
    motion.new_area = motion.depth = motion.advection = 0.0
    passage.guessed_flow = passage.from_slope = passage.to_slope = 0.0
    passage.weight = 1.0


@inlined
def _linearise_face(model: Model, state: State, index: int, step: float, weight: float) -> None:
    face, link = model.faces[index], model.links[index]
    motion, passage = state.faces[index], state.links[index]
    from_water, to_water = state.cells[link.from_cell], state.cells[link.to_cell]
    from_level, to_level = max(from_water.guess, face.from_bed), max(to_water.guess, face.to_bed)
    forward = motion.velocity > 0.0 or (motion.velocity == 0.0 and from_level >= to_level)

    # Everything below is written for flow in the forward direction.
    sign = 1.0 if forward else -1.0
    upper, lower = (from_level, to_level) if forward else (to_level, from_level)
    sill = face.from_sill if forward else face.to_sill
    velocity = sign * motion.velocity
    motion.from_brink, motion.to_brink = face.from_bed, face.to_bed
    if upper - sill <= DRY_DEPTH:
        _close_face(motion, passage)
        return
    fall_rate, feels_lower = 0.0, 1.0
    if face.is_last if forward else face.is_first:
        end_bed = face.to_bed if forward else face.from_bed
        if lower < end_bed + upper - sill:
            approach = motion.old_depth if motion.old_depth > 0.0 else upper - sill
            power = min(max(approach * motion.old_width / (motion.area + 1e-30), 1.0), 3.0)
            approach = min(approach, upper - sill, face.crown)
            brink, rate, critical = _brink(end_bed, approach, velocity, power)
            if lower <= brink:
                lower, fall_rate, feels_lower = brink, rate, 0.0
                if forward:
                    motion.to_brink = critical
                else:
                    motion.from_brink = critical
    drop = upper - lower
    depth, lower_share = _face_depth(upper - sill, 0.5 * (upper + lower) - face.bed, drop, velocity)
    row = find_row(model.sections, face, motion, depth)
    rise = depth - row.depth
    area, width = row.area + rise * (row.width + rise * row.bend), row.width + 2.0 * rise * row.bend
    conveyance = row.conveyance + rise * (row.conveyance_slope + rise * row.conveyance_bend)
    conveyance_slope = row.conveyance_slope + 2.0 * rise * row.conveyance_bend

    # The last step is no guide on a face that was dry, or whose source is running dry.
    source = from_water if forward else to_water
    # Nor is it near a conduit's crown, where the area stops growing with the level.
    headroom = min(max((face.crown - depth) / (0.3 * face.crown), 0.0), 1.0)
    if motion.area == 0.0 or headroom < 1.0 or upper - sill < 0.7 * (source.level - sill):
        weight = 1.0
    per_length = 1.0 / face.length
    advection, carrying = _advection(model, state, index)
    advection *= per_length
    gravity = weight * step * GRAVITY * per_length
    # Past its stability limit advection is damped, so that one short cell cannot set the step.
    inertia = max(1.0, 1.5 * carrying * step * per_length) + gravity * fall_rate
    per_conveyance = 1.0 / (conveyance + 1.0 / NEVER)
    friction = weight * step * GRAVITY * (area * per_conveyance) ** 2
    history = sign * ((1.0 - weight) * motion.acceleration - advection)
    # Feeling the levels a little ahead damps ripples a few cells long, alike at every step.
    lead = 0.0 if state.settings[0].explicit else face.lead / step
    rises = (from_water.guess - from_water.level, to_water.guess - to_water.level)
    steepening = rises[0] - feels_lower * rises[1] if forward else rises[1] - feels_lower * rises[0]
    push = inertia * velocity + step * history + gravity * (drop + lead * steepening)
    pivot = _friction_velocity(velocity, push, inertia, friction)
    yielding = 1.0 / (inertia + 2.0 * friction * abs(pivot))
    guessed = (push + friction * abs(pivot) * pivot) * yielding
    if state.settings[0].explicit:
        # The published leapfrog: friction takes |v| from the old step, and v as old and new's mean.
        half = 0.5 * friction * abs(pivot)
        guessed, yielding = (
            (push - min(half, inertia) * velocity) / (inertia + max(half, 2.0 * half - inertia)),
            0.0,
        )

    # Deeper water has more area and less friction: implicit too, for steep and shallow flow.
    per_drop = gravity * (1.0 + lead) * yielding
    easing = 2.0 * friction * pivot * abs(pivot) * yielding
    per_depth = (
        headroom * easing * (conveyance_slope * per_conveyance - width / (area + 1.0 / NEVER))
    )
    flow_per_depth = (
        max(headroom * guessed * width + area * per_depth, 0.0) if yielding > 0.0 else 0.0
    )
    lower_part = min(lower_share, area * per_drop / (flow_per_depth + 1.0 / NEVER)) * feels_lower
    upper_flow = area * per_drop + (1.0 - lower_part) * flow_per_depth
    lower_flow = area * per_drop * feels_lower - lower_part * flow_per_depth
    upper_velocity = per_drop + (1.0 - lower_part) * per_depth
    lower_velocity = per_drop * feels_lower - lower_part * per_depth

    motion.guessed_velocity, passage.guessed_flow = sign * guessed, sign * guessed * area
    motion.from_slope = upper_velocity if forward else lower_velocity
    motion.to_slope = lower_velocity if forward else upper_velocity
    passage.from_slope = upper_flow if forward else lower_flow
    passage.to_slope = lower_flow if forward else upper_flow
    motion.new_area, motion.depth, motion.advection = area, depth, advection
    motion.width, passage.weight = width, weight


@kernel
def predict_velocities(model: Model, state: State, step: float, weight: float) -> None:
    """Write each face's new flow as guessed_flow + from_slope·δz_from − to_slope·δz_to."""
    for index in range(len(model.faces)):
        _linearise_face(model, state, index, step, weight)
