"""Probes: the levels, flows and openings that rules read and that results report."""

from perai.compiling import inlined, kernel
from perai.river.engine.layout import Model, Reading, Record, State


@inlined
def point_level(point: Record, state: State, level: float) -> float:
    """A reach's end stays at its brink when the node beyond it is lower."""
    if point.end < 0:
        return max(level, state.faces[point.face].from_brink)
    if point.end > 0:
        return max(level, state.faces[point.face].to_brink)
    return level


@inlined
def _read(model: Model, state: State, term: Record) -> float:
    if term.reading == Reading.LINK_FLOW:
        return state.links[term.index].new_flow
    if term.reading == Reading.OPENING:
        return state.bays[term.index].new_opening
    if term.reading == Reading.SALINITY:
        return state.salt[term.index].new_salinity
    if term.reading == Reading.SERIES:
        return state.series[term.index].value
    if term.reading == Reading.POINT_LEVEL:
        point = model.points[term.index]
        return point_level(point, state, state.cells[point.cell].new_level)
    water = state.cells[term.index]
    if term.reading == Reading.SUPPLY:
        return water.supply + water.demand - water.delivered
    if term.reading == Reading.STORING:
        return water.area * water.new_rate
    return water.new_level


@kernel
def read_probes(model: Model, state: State) -> None:
    """Each probe is a weighted sum of readings at the end of the step."""
    for index in range(len(model.probes)):
        probe, total = model.probes[index], 0.0
        for term in range(probe.first_term, probe.last_term):
            total += model.terms[term].weight * _read(model, state, model.terms[term])
        state.probes[index].new_value = total
