"""The flow through a structure of any kind."""

from perai.compiling import inlined, kernel
from perai.river.engine.culverts import culvert_flow
from perai.river.engine.laws import (
    drowning_factor,
    gate_flow,
    radial_gate_flow,
    sharp_weir_flow,
    thin_opening_flow,
    weir_flow,
)
from perai.river.engine.layout import Kind, Record, Records
from perai.river.engine.tables import curve_at

_FILM = 0.02  # m; flow fades out over this depth as its source runs dry


@kernel
def _gate(gate: Record, opening: float, head: float, tail: float) -> float:
    if gate.kind == Kind.RADIAL:
        coefficients, exponents = (
            (gate.weir, gate.free, gate.drowned),
            (gate.opening_power, gate.head_power),
        )
        flow = radial_gate_flow(head, tail, gate.width, opening, coefficients, exponents)
    else:
        flow = gate_flow(head, tail, gate.width, opening, gate.weir, gate.free, gate.drowned)
    if head > gate.height:
        over_top = weir_flow(head - gate.height, tail - gate.height, gate.width, gate.weir)
        flow = min(flow + over_top, weir_flow(head, tail, gate.width, gate.weir))
    return flow


@kernel
def _passive(
    structure: Record, curves: Records, opening: float, high: float, low: float, forward: bool
) -> float:
    """Through one bay, from the higher level to the lower."""
    kind, head, tail = structure.kind, high - structure.sill, low - structure.sill
    if kind == Kind.GATE or kind == Kind.RADIAL:
        return _gate(structure, opening, head, tail)
    if kind == Kind.WEIR or kind == Kind.SHARP_WEIR:
        raised = structure.max_opening - opening
        if kind == Kind.WEIR:
            return weir_flow(head - raised, tail - raised, structure.width, structure.weir)
        return sharp_weir_flow(head - raised, tail - raised, structure.width, structure.weir)
    if kind == Kind.ORIFICE:
        return thin_opening_flow(head, tail, structure.width, opening, structure.free)
    if kind == Kind.CULVERT:
        inlet, outlet = (
            (structure.sill, structure.to_sill) if forward else (structure.to_sill, structure.sill)
        )
        return opening * culvert_flow(structure, high, low, inlet, outlet)
    if kind == Kind.HEAD_TABLE:
        drop = max(high - max(low, structure.sill), 0.0)
        return opening * curve_at(curves, structure.first_row, structure.last_row, drop)
    free = curve_at(curves, structure.first_row, structure.last_row, high)
    return opening * free * drowning_factor(head, tail) if head > 0.0 else 0.0


@inlined
def _supply(level: float, bed: float, sill: float) -> float:
    """The share of its flow that a sill below the bed still gets as the water runs out."""
    return min(max(level - bed, 0.0) / min(bed - sill, _FILM), 1.0) if bed > sill else 1.0


@kernel
def bay_flow(
    structure: Record, curves: Records, opening: float, from_level: float, to_level: float
) -> float:
    """The flow from `from` to `to` through one bay, barrel or pump."""
    if structure.kind == Kind.OUTLET:
        return curve_at(curves, structure.first_row, structure.last_row, from_level)
    if structure.kind == Kind.PUMP:
        primed = min(max(from_level - max(structure.sill, structure.from_bed), 0.0) / _FILM, 1.0)
        lift = to_level - from_level
        return opening * primed * curve_at(curves, structure.first_row, structure.last_row, lift)
    forward = from_level >= to_level
    if structure.is_one_way and not forward:
        return 0.0
    high = max(from_level, to_level)
    low = min(min(from_level, to_level) + structure.flap_head, high)
    flow = _passive(structure, curves, opening, high, low, forward)
    if forward:
        return flow * _supply(high, structure.from_bed, structure.sill)
    return -flow * _supply(high, structure.to_bed, structure.to_sill)


@kernel
def structure_flow(
    structure: Record, bays: Records, curves: Records, from_level: float, to_level: float
) -> float:
    """Through all bays, at their new openings."""
    total, flow, opening = 0.0, 0.0, -1.0
    for bay in range(structure.first_bay, structure.last_bay):
        if bays[bay].new_opening != opening:
            opening = bays[bay].new_opening
            flow = bay_flow(structure, curves, opening, from_level, to_level)
        total += flow
    return total
