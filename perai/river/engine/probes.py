"""Probes: the levels, flows and openings that rules read and that results report."""

from perai.compiling import inlined, kernel
from perai.river.engine.layout import INSTANT, Model, Reading, Record, State
from perai.river.engine.memory import recall


@inlined
def point_level(point: Record, state: State, level: float) -> float:
    """A reach's end stays at its brink when the node beyond it is lower."""
    if point.end < 0:
        return max(level, state.faces[point.face].from_brink)
    if point.end > 0:
        return max(level, state.faces[point.face].to_brink)
    return level


@inlined
def _read(model: Model, state: State, term: Record, time: float) -> float:
    reading, index = term.reading, term.index
    if reading == Reading.CELL_LEVEL:
        return state.cells[index].new_level
    if reading == Reading.LINK_FLOW:
        return state.links[index].new_flow
    if reading == Reading.POINT_LEVEL:
        return point_level(
            model.points[index], state, state.cells[model.points[index].cell].new_level
        )
    if reading == Reading.OPENING:
        return state.bays[index].new_opening
    if reading == Reading.SALINITY:
        return state.salt[index].new_salinity
    if reading == Reading.SERIES:
        return state.series[index].after
    if reading == Reading.PROBE:
        return state.probes[index].new_value
    if reading == Reading.EARLIER:
        return recall(model, state, index, time)
    if reading == Reading.TIME:
        return time + INSTANT  # so that "elapsed > 6 h" is true on landing there
    water = state.cells[index]
    if reading == Reading.SUPPLY:
        return water.supply + water.demand - water.delivered
    return water.area * water.new_rate


@kernel
def read_probes(model: Model, state: State, time: float) -> None:
    """Each probe is a weighted sum of readings at `time`, the end of the step."""
    for index in range(len(model.probes)):
        probe, total = model.probes[index], 0.0
        for term in range(probe.first_term, probe.last_term):
            total += model.terms[term].weight * _read(model, state, model.terms[term], time)
        state.probes[index].new_value = total
