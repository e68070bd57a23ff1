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
def gate_flow(
    head: float, tail: float, width: float, opening: float, weir: float, free: float, drowned: float
) -> float:
    """A vertical gate: the least of weir flow, Cf·B·a·√(2gH) and Cd·B·a·√(2g(H − h)).

    It blends into weir flow as the lip rises from ⅔H to H, so a lip clear of the water has no
    effect and the law has no jump.
    """
    if head <= 0.0 or opening <= 0.0:
        return 0.0
    over_sill = weir_flow(head, tail, width, weir)
    least = min(
        over_sill,
        orifice_flow(head, width * opening, free),
        orifice_flow(head - tail, width * opening, drowned),
    )
    clear = min(max(3.0 * opening / head - 2.0, 0.0), 1.0)
    return (1.0 - clear) * least + clear * over_sill
