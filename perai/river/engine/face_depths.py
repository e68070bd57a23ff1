"""The depth of water at a face, and the level that a reach feels where it falls into a node."""

from perai.compiling import inlined, kernel
from perai.compiling.lanes import Lanes, Mask, any_of, larger, raised, smaller, where
from perai.river.engine.laws import GRAVITY
from perai.river.engine.layout import Block, ByLane, Record
from perai.river.engine.tables import fetch_sections, note_strays

DRY_DEPTH = 1e-7


@inlined
def _face_depth(upwind: Lanes, centred: Lanes, drop: Lanes, velocity: Lanes) -> tuple[Lanes, Lanes]:
    """The depth at a face, and the weight that the downstream level has in it.

    Centred depths are accurate, but wiggle where the flow is fast or the surface steep, and
    would drain a dry cell. There the depth comes from upstream.
    """
    head, fall = (2.0 / GRAVITY) * velocity * velocity, 1.5 * abs(drop)
    correction, lower_share = centred - upwind, 0.5
    is_rough = (head > 0.6 * upwind) | (fall > 0.5 * upwind)
    if any_of(is_rough):
        centring = larger(smaller(1.6 - head / upwind, 1.5 - fall / upwind), 0.0)
        centring = where(is_rough, centring, 1.0)
        correction, lower_share = centring * correction, 0.5 * centring
    return (
        upwind + smaller(larger(correction, -0.5 * upwind), upwind),
        where(correction > upwind, 0.0, lower_share),
    )


@inlined
def _brink(bed: Lanes, depth: Lanes, velocity: Lanes, power: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The lowest level that a reach can feel at its end: it passes critical depth and falls.

    The section is taken as A ∝ h^power. Returns that level with the head needed to reach critical
    speed added, its rate of change with speed, and the critical level itself.
    """
    froude_squared = power * velocity * velocity / (GRAVITY * depth)
    is_fast = froude_squared >= 1.0
    critical = depth * raised(froude_squared, 1.0 / (2.0 * power + 1.0))
    head = velocity * velocity / (2.0 * GRAVITY)
    rate = (critical / power - 2.0 * head) / larger(abs(velocity), 1e-6)
    return (
        bed + where(is_fast, depth, critical * (1.0 + 0.5 / power) - head),
        where(is_fast, 0.0, rate),
        bed + where(is_fast, depth, critical),
    )


@inlined
def _level_felt(
    face: Record, motion: Record, forward: Mask, is_wet: Mask, upwind: Lanes, lower: Lanes
) -> Lanes:
    """The level downstream of a face at a reach's end, where the water may fall."""
    motion.from_brink, motion.to_brink = face.from_bed, face.to_bed
    end_bed = where(forward, face.to_bed, face.from_bed)
    leaves = (forward & face.is_last) | (~forward & face.is_first)
    may_fall = is_wet & leaves & (lower < end_bed + upwind)
    falls, brink, rate = may_fall, lower, 0.0
    if any_of(may_fall):
        approach = where(motion.old_depth > 0.0, motion.old_depth, upwind)
        power = smaller(larger(approach * motion.old_width / (motion.area + 1e-30), 1.0), 3.0)
        approach = smaller(smaller(approach, upwind), face.crown)
        brink, rate, critical = _brink(end_bed, approach, motion.velocity, power)
        falls = may_fall & (lower <= brink)
        motion.from_brink = where(falls & ~forward, critical, face.from_bed)
        motion.to_brink = where(falls & forward, critical, face.to_bed)
    motion.fall_rate, motion.feels_lower = where(falls, rate, 0.0), where(falls, 0.0, 1.0)
    return where(falls, brink, lower)


@kernel
def find_face_depths(models: ByLane, states: ByLane, block: Block, is_explicit: bool) -> None:
    """At the guessed levels: each face's `direction` (0 if it is dry), its depth, and the `drop`
    in level that drives it that way."""
    model, attempt, strays = models[0], block.attempt[0], 0
    weight, per_step = attempt.weight, 0.0 if is_explicit else 1.0 / attempt.step
    for index in range(len(model.faces)):
        face, link, motion = model.faces[index], model.links[index], block.faces[index]
        from_water, to_water = block.cells[link.from_cell], block.cells[link.to_cell]
        from_level = larger(from_water.guess, face.from_bed)
        to_level, velocity = larger(to_water.guess, face.to_bed), motion.velocity
        forward = (velocity > 0.0) | ((velocity == 0.0) & (from_level >= to_level))
        upper, lower = where(forward, from_level, to_level), where(forward, to_level, from_level)
        sill = where(forward, face.from_sill, face.to_sill)
        upwind = larger(upper - sill, DRY_DEPTH)
        is_wet = upwind > DRY_DEPTH
        from_rise, to_rise = from_water.guess - from_water.level, to_water.guess - to_water.level
        upper_rise, lower_rise = (
            where(forward, from_rise, to_rise),
            where(forward, to_rise, from_rise),
        )
        if face.is_first or face.is_last:
            lower = _level_felt(face, motion, forward, is_wet, upwind, lower)
            lower_rise *= motion.feels_lower
        # The last step is no guide on a face that was dry, or whose source is running dry.
        source = where(forward, from_water.level, to_water.level)
        is_abrupt = (motion.area == 0.0) | (upwind < 0.7 * (source - sill))
        centred, drop = 0.5 * (upper + lower) - face.bed, upper - lower
        depth, motion.lower_share = _face_depth(upwind, centred, drop, velocity)
        # Feeling the levels a little ahead damps ripples a few cells long, alike at every step.
        motion.drop = drop + face.lead * per_step * (upper_rise - lower_rise)
        motion.direction = where(is_wet, where(forward, 1.0, -1.0), 0.0)
        motion.depth, block.links[index].weight = depth, where(is_abrupt, 1.0, weight)
        strays = note_strays(states, strays, index, motion, depth)
    fetch_sections(models, states, strays)
