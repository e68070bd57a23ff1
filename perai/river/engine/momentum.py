"""The momentum equation at each face, written as a straight line in its two new levels.

    ∂u/∂t + u·∂u/∂x + g·∂z/∂x + g·|u|·u·(A/K)² = 0

The level gradient and friction are implicit, and advection is explicit.
"""

from typing import NamedTuple

from perai.compiling import inlined, kernel
from perai.compiling.lanes import Lanes, Mask, any_of, larger, root, smaller, where
from perai.river.engine.laws import GRAVITY
from perai.river.engine.layout import NEVER, Block, Model, Record
from perai.river.engine.tables import section_at


class _Step(NamedTuple):
    length: Lanes
    per_length: Lanes
    is_explicit: bool


@inlined
def _with_friction(
    velocity: Lanes, push: Lanes, inertia: Lanes, friction: Lanes, scale: Lanes, is_explicit: bool
) -> tuple[Lanes, Lanes, Lanes]:
    """Solve inertia·u + (friction/scale)·|u|·u = push, with friction linearised about a pivot.

    Returns u, its rate of change with scale·push, and pivot·|pivot|. The pivot is the old velocity,
    unless the face is just starting. The scale is kept apart so that one division serves for both.
    """
    pivot, resistance = velocity, inertia * scale + friction * (2.0 * velocity)
    is_starting = abs(push) * scale > 2.0 * velocity * resistance
    if any_of(is_starting):
        started = push / (inertia + root(inertia * inertia + 4.0 * friction / scale * abs(push)))
        pivot = where(is_starting, started, velocity)
        resistance = inertia * scale + friction * (2.0 * abs(pivot))
    drag = pivot * abs(pivot)
    yielding = 0.0 if is_explicit else 1.0 / resistance
    guessed = (push * scale + friction * drag) * yielding
    if is_explicit:
        # The published leapfrog: friction takes |v| from the old step, and v as old and new's mean.
        half = 0.5 * friction / scale * abs(pivot)
        guessed = push - smaller(half, inertia) * velocity
        guessed /= inertia + larger(half, 2.0 * half - inertia)
    return guessed, yielding, drag


@inlined
def _close_face(motion: Record, passage: Record, is_dry: Mask) -> None:
    motion.guessed_velocity = where(is_dry, 0.0, motion.guessed_velocity)
    motion.from_slope = where(is_dry, 0.0, motion.from_slope)
    motion.to_slope = where(is_dry, 0.0, motion.to_slope)
    motion.new_area = where(is_dry, 0.0, motion.new_area)
    motion.depth = where(is_dry, 0.0, motion.depth)
    motion.width = where(is_dry, motion.old_width, motion.width)
    motion.advection = where(is_dry, 0.0, motion.advection)
    passage.guessed_flow = where(is_dry, 0.0, passage.guessed_flow)
    passage.from_slope = where(is_dry, 0.0, passage.from_slope)
    passage.to_slope = where(is_dry, 0.0, passage.to_slope)
    passage.weight = where(is_dry, 1.0, passage.weight)


@inlined
def _share_slopes(
    motion: Record,
    passage: Record,
    forward: Mask,
    per_drop: tuple[Lanes, Lanes],
    per_depth: tuple[Lanes, Lanes],
    lower_share: Lanes,
    feels_lower: Lanes,
) -> None:
    """From the response of velocity and flow to the drop and the depth, that to each level."""
    (velocity_per_drop, flow_per_drop), (velocity_per_depth, flow_per_depth) = per_drop, per_depth
    # A rise downstream must never draw more water.
    is_capped = lower_share * flow_per_depth > flow_per_drop
    if any_of(is_capped):
        lower_share = where(is_capped, flow_per_drop / flow_per_depth, lower_share)
    lower_flow = (flow_per_drop - lower_share * flow_per_depth) * feels_lower
    lower_velocity = (velocity_per_drop - lower_share * velocity_per_depth) * feels_lower
    upper_share = 1.0 - lower_share * feels_lower
    upper_flow = flow_per_drop + upper_share * flow_per_depth
    upper_velocity = velocity_per_drop + upper_share * velocity_per_depth
    motion.from_slope = where(forward, upper_velocity, lower_velocity)
    motion.to_slope = where(forward, lower_velocity, upper_velocity)
    passage.from_slope = where(forward, upper_flow, lower_flow)
    passage.to_slope = where(forward, lower_flow, upper_flow)


@inlined
def _linearise_face(
    face: Record, motion: Record, passage: Record, step: _Step, is_plain: bool
) -> None:
    """Written for flow in the face's `direction`."""
    sign, velocity, weight = motion.direction, abs(motion.velocity), passage.weight
    area, width, conveyance, conveyance_slope = section_at(motion, motion.depth)
    headroom = feels_lower = 1.0
    if not is_plain and face.crown < NEVER:
        # The last step is no guide near a conduit's crown, where the area stops growing.
        headroom = smaller(larger((face.crown - motion.depth) / (0.3 * face.crown), 0.0), 1.0)
        weight = passage.weight = where(headroom < 1.0, 1.0, weight)
    impulse = weight * (step.length * GRAVITY)
    gravity = impulse * face.per_length
    # Past its stability limit advection is damped, so that one short cell cannot set the step.
    inertia = larger(motion.carrying * (1.5 * step.length), 1.0)
    if not is_plain and (face.is_first or face.is_last):
        inertia, feels_lower = inertia + gravity * motion.fall_rate, motion.feels_lower
    history = sign * ((1.0 - weight) * motion.acceleration - motion.advection)
    push = inertia * velocity + step.length * history + gravity * motion.drop
    conveyance = larger(conveyance, 1.0 / NEVER)
    scale, is_explicit = conveyance * conveyance, not is_plain and step.is_explicit
    guessed, yielding, drag = _with_friction(
        velocity, push, inertia, impulse * area * area, scale, is_explicit
    )

    # Deeper water has more area and less friction: implicit too, for steep and shallow flow.
    per_drop = gravity * (1.0 + face.lead * step.per_length) * scale * yielding
    easing = 2.0 * impulse * area * (area * conveyance_slope / conveyance - width)
    per_depth = headroom * easing * drag * yielding
    flow_per_depth = larger(headroom * width * guessed + area * per_depth, 0.0)
    _share_slopes(
        motion,
        passage,
        sign > 0.0,
        (per_drop, area * per_drop),
        (per_depth, where(is_explicit, 0.0, flow_per_depth)),
        motion.lower_share,
        feels_lower,
    )
    motion.guessed_velocity, passage.guessed_flow = sign * guessed, sign * guessed * area
    motion.new_area, motion.width = area, width
    if any_of(sign == 0.0):
        _close_face(motion, passage, sign == 0.0)


@kernel
def predict_velocities(model: Model, block: Block, is_explicit: bool) -> None:
    """Write each face's new flow as guessed_flow + from_slope·δz_from − to_slope·δz_to."""
    attempt = block.attempt[0]
    step = _Step(attempt.step, 1.0 / attempt.step, is_explicit)
    for index in range(len(block.faces)):
        face, motion, passage = model.faces[index], block.faces[index], block.links[index]
        # Given a constant, the compiler makes a lean copy for the faces that most of a river has.
        if face.is_plain and not is_explicit:
            _linearise_face(face, motion, passage, step, True)
        else:
            _linearise_face(face, motion, passage, step, False)
