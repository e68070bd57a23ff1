"""Discharge through structures. Lengths are in m and flows in m³/s.

`head` and `tail` are the higher and the lower water level, measured from the sill.
"""

import math

from perai.compiling import kernel

GRAVITY = 9.80665
# Below this difference in level, √Δh gives way to a parabola of finite slope, or flows chatter.
LINEAR_HEAD = 1e-3


@kernel
def head_root(difference: float) -> float:
    """√Δh, joined smoothly to zero below LINEAR_HEAD."""
    if difference >= LINEAR_HEAD:
        return math.sqrt(difference)
    share = difference / LINEAR_HEAD
    return math.sqrt(LINEAR_HEAD) * share * (1.5 - 0.5 * share)


@kernel
def weir_flow(head: float, tail: float, width: float, coefficient: float) -> float:
    """A broad-crested weir: Cw·B·H^1.5, or (3√3/2)·Cw·B·h·√(H − h) once h > ⅔H (Honma).

    The two meet at h = ⅔H. Cw is in m^0.5/s.
    """
    if head <= 0.0:
        return 0.0
    depth = max(tail, 2.0 / 3.0 * head)
    return 1.5 * math.sqrt(3.0) * coefficient * width * depth * head_root(head - depth)


@kernel
def orifice_flow(difference: float, area: float, coefficient: float) -> float:
    """C·A·√(2g·Δh)."""
    return coefficient * area * math.sqrt(2.0 * GRAVITY) * head_root(difference)


@kernel
def drowning_factor(head: float, tail: float) -> float:
    """(1 − (h/H)^1.5)^0.385 (Villemonte), joined to zero by a straight line below LINEAR_HEAD."""
    if tail <= 0.0:
        return 1.0
    gap = min(LINEAR_HEAD, head)
    ratio = min(tail, head - gap) / head
    return (1.0 - ratio * math.sqrt(ratio)) ** 0.385 * min((head - tail) / gap, 1.0)


@kernel
def sharp_weir_flow(head: float, tail: float, width: float, coefficient: float) -> float:
    """A thin-plate weir: Cw·B·H^1.5, times Villemonte's factor when drowned."""
    if head <= 0.0:
        return 0.0
    return coefficient * width * head * math.sqrt(head) * drowning_factor(head, tail)


@kernel
def _under_gate(head: float, opening: float, over_sill: float, under: float) -> float:
    """The lesser of the two flows, blending into weir flow as the lip rises from ⅔H to H.

    So a lip clear of the water has no effect, and the law has no jump.
    """
    clear = min(max(3.0 * opening / head - 2.0, 0.0), 1.0)
    return (1.0 - clear) * min(over_sill, under) + clear * over_sill


@kernel
def gate_flow(
    head: float, tail: float, width: float, opening: float, weir: float, free: float, drowned: float
) -> float:
    """A vertical gate: the least of weir flow, Cf·B·a·√(2gH) and Cd·B·a·√(2g(H − h))."""
    if head <= 0.0 or opening <= 0.0:
        return 0.0
    area = width * opening
    under = min(orifice_flow(head, area, free), orifice_flow(head - tail, area, drowned))
    return _under_gate(head, opening, weir_flow(head, tail, width, weir), under)


@kernel
def radial_gate_flow(
    head: float,
    tail: float,
    width: float,
    opening: float,
    coefficients: tuple[float, float, float],
    exponents: tuple[float, float],
) -> float:
    """As `gate_flow`, with HEC-RAS's free flow C·√(2g)·B·a^BE·H^HE; C includes T^TE."""
    if head <= 0.0 or opening <= 0.0:
        return 0.0
    weir, free, drowned = coefficients
    jet = free * math.sqrt(2.0 * GRAVITY) * width * opening ** exponents[0] * head ** exponents[1]
    # The drowned law governs only from a submergence of 0.8 upward, as it does there.
    easing = max(5.0 * (head - tail) / head, 1.0)
    under = min(jet, easing * orifice_flow(head - tail, width * opening, drowned))
    return _under_gate(head, opening, weir_flow(head, tail, width, weir), under)


@kernel
def thin_opening_flow(
    head: float, tail: float, width: float, opening: float, coefficient: float
) -> float:
    """An orifice in a thin wall, as in SWMM: Cd·B·a·√(2g·Δh), with Δh down to its centre at most.

    Until it is full, it is the sharp weir that meets this law there: Cw = Cd·√g.
    """
    if head <= 0.0 or opening <= 0.0:
        return 0.0
    wet = min(opening, head)
    full = orifice_flow(head - max(tail, 0.5 * wet), width * wet, coefficient)
    return min(full, sharp_weir_flow(head, tail, width, coefficient * math.sqrt(GRAVITY)))
