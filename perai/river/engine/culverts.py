"""A culvert as a discharge law, for barrels too short to be worth a reach.

The flow is the lesser of what the inlet admits and what the energy balance along the barrel
allows. Water leaves at the tailwater's depth, or at the depth that passes the most (critical
depth) if the tailwater is lower. So the law is continuous and monotone through every regime.
"""

import math

from perai.compiling import kernel
from perai.river.engine.laws import GRAVITY, head_root
from perai.river.engine.layout import Record

_GOLDEN = 0.5 * (math.sqrt(5.0) - 1.0)
# A submerged inlet is an orifice of this coefficient, with its jet this share of the height up.
_INLET_CONTRACTION, _JET_HEIGHT = 0.62, 0.6


@kernel
def barrel(culvert: Record, depth: float) -> tuple[float, float]:
    """Area and wetted perimeter. A width of 0 means a circle."""
    depth = min(max(depth, 0.0), culvert.height)
    if culvert.width > 0.0:
        return culvert.width * depth, culvert.width + 2.0 * depth
    angle = 4.0 * math.asin(math.sqrt(depth / culvert.height))
    return culvert.height**2 / 8.0 * (angle - math.sin(angle)), 0.5 * angle * culvert.height


@kernel
def _conveyance_squared(culvert: Record, depth: float) -> float:
    """(n·K)², capped at its full-bore value."""
    area, perimeter = barrel(culvert, depth)
    full_area, full_perimeter = barrel(culvert, culvert.height)
    full = full_area**2 * (full_area / (full_perimeter + culvert.width)) ** (4.0 / 3.0)
    return min(area**2 * (area / max(perimeter, 1e-12)) ** (4.0 / 3.0), full)


@kernel
def _energy_flow(culvert: Record, head: float, inlet: float, depth: float, length: float) -> float:
    """Q from H − h = (1 + Ke)·Q²/(2g·A²) + L·Q²/K², measured from the outlet's invert."""
    area = barrel(culvert, depth)[0]
    if area <= 0.0:
        return 0.0
    resistance = (1.0 + culvert.entrance_loss) / (2.0 * GRAVITY * area * area)
    if length > 0.0:
        mean_depth = 0.5 * (min(inlet, culvert.height) + min(depth, culvert.height))
        resistance += (
            length * culvert.manning**2 / (_conveyance_squared(culvert, mean_depth) + 1e-60)
        )
    return head_root(max(head - depth, 0.0)) / math.sqrt(resistance)


@kernel
def _greatest_flow(culvert: Record, head: float, inlet: float, tail: float, length: float) -> float:
    """Over every outlet depth from the tailwater's upward, by golden section."""
    low, high = 0.0, min(head, culvert.height)
    if tail >= high:
        return _energy_flow(culvert, head, inlet, tail, length)
    left, right = high - _GOLDEN * high, _GOLDEN * high
    at_left = _energy_flow(culvert, head, inlet, left, length)
    at_right = _energy_flow(culvert, head, inlet, right, length)
    for _ in range(28):
        if at_left > at_right:
            high, right, at_right = right, left, at_left
            left = high - _GOLDEN * (high - low)
            at_left = _energy_flow(culvert, head, inlet, left, length)
        else:
            low, left, at_left = left, right, at_right
            right = low + _GOLDEN * (high - low)
            at_right = _energy_flow(culvert, head, inlet, right, length)
        if high <= tail:
            break
    if high == min(head, culvert.height):
        return _energy_flow(culvert, head, inlet, high, length)
    return _energy_flow(culvert, head, inlet, max(0.5 * (low + high), tail), length)


@kernel
def culvert_flow(culvert: Record, high: float, low: float, inlet: float, outlet: float) -> float:
    """Through one barrel, from the levels on each side and the inverts of its two ends."""
    if high <= max(inlet, outlet):
        return 0.0
    head = high - inlet
    jet = head - _JET_HEIGHT * min(head, culvert.height)
    orifice = _INLET_CONTRACTION * barrel(culvert, head)[0] * math.sqrt(2.0 * GRAVITY * jet)
    admitted = min(orifice, _greatest_flow(culvert, head, head, 0.0, 0.0))
    return min(admitted, _greatest_flow(culvert, high - outlet, head, low - outlet, culvert.length))
