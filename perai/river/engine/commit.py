"""Making the state at the end of an accepted step the old one."""

from perai.compiling import inlined, kernel
from perai.compiling.lanes import Lanes, Mask, any_of, larger, where
from perai.river.engine.layout import Block, Model, Record, State


@inlined
def _tally_water(cell: Record, water: Record, record: Record, step: Lanes, done: Mask) -> None:
    record.peak_level = where(done, larger(record.peak_level, water.new_level), record.peak_level)
    if cell.is_fed:
        record.supplied += where(done, step * water.source, 0.0)
        record.withdrawn += where(done, step * water.delivered, 0.0)
        record.shortfall += where(done, step * (water.demand - water.delivered), 0.0)
    if cell.fixed:
        gain = step * (water.new_net_inflow + water.source - water.delivered)
        entering = where(done, water.new_volume - water.volume - gain, 0.0)
        record.entered += larger(entering, 0.0)
        record.left += larger(-entering, 0.0)


@kernel
def commit_water(model: Model, block: Block) -> None:
    """In each lane that is committing."""
    attempt = block.attempt[0]
    done = attempt.is_committing > 0.0
    if not any_of(done):
        return
    step, per_step, remembered = attempt.step, 1.0 / attempt.step, attempt.remembered
    for index in range(len(model.cells)):
        cell, water = model.cells[index], block.cells[index]
        _tally_water(cell, water, block.cell_tallies[index], step, done)
        water.level = where(done, water.new_level, water.level)
        water.volume = where(done, water.new_volume, water.volume)
        water.rate = where(done, remembered * water.new_rate, water.rate)
        if cell.is_fed:
            water.net_inflow = where(done, water.new_net_inflow, water.net_inflow)
    for passage in block.links:
        passage.flow = where(done, passage.new_flow, passage.flow)
        passage.mean_flow = where(done, passage.new_mean_flow, passage.mean_flow)
    for motion in block.faces:
        acceleration = (motion.new_velocity - motion.velocity) * per_step + motion.advection
        motion.acceleration = where(done, acceleration, motion.acceleration)
        motion.velocity = where(done, motion.new_velocity, motion.velocity)
        motion.area = where(done, motion.new_area, motion.area)
        motion.old_depth = where(done, motion.depth, motion.old_depth)
        motion.old_width = where(done, motion.width, motion.old_width)
    attempt.is_committing = 0.0


@kernel
def commit_member(state: State) -> None:
    """All that is not in the block, and a request to `commit_water` for the rest."""
    clock, attempt = state.clock[0], state.attempt[0]
    for salt in state.salt:
        salt.salinity = salt.new_salinity
    for held in state.structures:
        held.jumped = False
    for bay in state.bays:
        bay.opening = bay.new_opening
    for probe in state.probes:
        probe.value = probe.new_value
    clock.deepest, clock.uncommitted = attempt.deepest, False
    attempt.is_committing, attempt.remembered = 1.0, 0.0 if state.settings[0].settling else 1.0
