"""After a step is accepted: totals and peaks, and rows of output."""

from perai.compiling import inlined, kernel
from perai.river.engine.laws import GRAVITY
from perai.river.engine.layout import INSTANT, Kind, Model, Output, Record, State, Tally
from perai.river.engine.probes import point_level

_DENSITY = 1000.0  # kg/m³
_LEAST_FROUDE_DEPTH = 0.01  # m; a film's Froude number tells nobody anything


@inlined
def _note_extremes(record: Record, value: float, time: float) -> None:
    if value > record.highest:
        record.highest, record.highest_at = value, time
    if value > record.recent:
        record.recent, record.recent_at = value, time
    if value < record.lowest:
        record.lowest, record.lowest_at = value, time


@kernel
def tally_cut(state: State, tally: Tally, cell: int, step: float, is_repeated: bool) -> None:
    """Note that `cell` has made a step be tried again, or has held the next one to `step`."""
    clock, record = state.clock[0], tally.cells[cell]
    if record.cuts + record.limits == 0.0:
        record.first_cut = clock.time
    record.cuts += 1.0 if is_repeated else 0.0
    record.limits += 0.0 if is_repeated else 1.0
    record.last_cut, clock.worst_cell = clock.time, cell
    if step < record.shortest_step:
        record.shortest_step, record.shortest_at = step, clock.time


@kernel
def tally_probes(model: Model, state: State, tally: Tally) -> None:
    clock = state.clock[0]
    for index in range(len(model.probes)):
        probe, record = state.probes[index], tally.probes[index]
        _note_extremes(record, probe.value, clock.time - clock.step)
        _note_extremes(record, probe.new_value, clock.time)
        high, low = max(probe.value, probe.new_value), min(probe.value, probe.new_value)
        threshold = model.probes[index].threshold
        if low > threshold:
            record.time_above += clock.step
        elif high > threshold:
            record.time_above += clock.step * (high - threshold) / (high - low)


@kernel
def tally_step(model: Model, state: State, tally: Tally) -> None:
    step, run = state.clock[0].step, tally.run[0]
    run.steps += 1.0
    for index in range(len(tally.faces)):
        motion, record = state.faces[index], tally.faces[index]
        inertia = motion.new_velocity * motion.new_velocity * motion.width
        is_deep = motion.depth > _LEAST_FROUDE_DEPTH
        if is_deep and inertia > record.peak_froude_squared * GRAVITY * motion.new_area:
            record.peak_froude_squared = inertia / (GRAVITY * motion.new_area)
            record.peak_at = state.clock[0].time
    for index in range(len(model.structures)):
        structure, record = model.structures[index], tally.structures[index]
        volume = step * state.links[structure.link].new_mean_flow
        record.forward += max(volume, 0.0)
        record.backward += max(-volume, 0.0)
        if structure.kind == Kind.PUMP:
            link = model.links[structure.link]
            intake, outfall = state.cells[link.from_cell], state.cells[link.to_cell]
            lift = 0.5 * (outfall.level + outfall.new_level - intake.level - intake.new_level)
            record.energy += _DENSITY * GRAVITY * volume * max(lift, 0.0) / structure.efficiency
        for bay in range(structure.first_bay, structure.last_bay):
            record.travel += abs(state.bays[bay].new_opening - state.bays[bay].counted)
            state.bays[bay].counted = state.bays[bay].new_opening


@kernel
def write_rows(model: Model, state: State, output: Output, closing: bool) -> bool:
    """Interpolate the outputs that fall within the last step. Returns whether there was room.

    Steps never land on output times, so the output step cannot change the answer. The row at a
    step's end waits for the next step, which knows what the gates did then, unless `closing`.
    """
    clock, filled = state.clock[0], output.filled[0]
    limit = clock.time + (INSTANT if closing else -INSTANT)
    while output.times[filled.rows] < limit:
        row = filled.rows
        if row == len(output.probes):
            return False
        old = 0.0 if closing else min((clock.time - output.times[row]) / clock.step, 1.0)
        new = 1.0 - old
        for index in range(len(model.probes)):
            probe = state.probes[index]
            output.probes[row, index] = probe.value + new * (probe.new_value - probe.value)
        for index in range(output.levels.shape[1]):
            water = state.cells[model.points[index].cell]
            level = water.level + new * (water.new_level - water.level)
            output.levels[row, index] = point_level(model.points[index], state, level)
        for index in range(output.flows.shape[1]):
            passage = state.links[index]
            output.flows[row, index] = passage.flow + new * (passage.new_flow - passage.flow)
        for index in range(output.salinities.shape[1]):
            salt = state.salt[model.points[index].cell]
            output.salinities[row, index] = salt.salinity + new * (
                salt.new_salinity - salt.salinity
            )
        filled.rows += 1
    return True
