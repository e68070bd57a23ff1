"""The continuity equation: Newton's method for the new levels (Casulli 2009).

The unknown, `change`, is each level's departure from its guess. New volumes always come from the
flows, and levels from the volumes, so water is conserved to round-off however loosely the
iteration has converged. A lane that has converged keeps its trial levels, so that the iterations
which its neighbours need only repeat its answer.
"""

from perai.compiling import inlined, kernel
from perai.compiling.lanes import Lanes, Mask, any_of, larger, where
from perai.river.engine.layout import GREATEST_DEPTH, NEVER, NONE, Block, ByLane, Model, Record
from perai.river.engine.matrix import clear_fills, couple, solve
from perai.river.engine.tables import depth_at, fetch_storage, note_strays, storage_at

NEWTON_SHARE = 0.02  # of the tolerance on levels


@kernel
def guess_levels(models: ByLane, states: ByLane, block: Block, is_explicit: bool) -> None:
    """Carry each level on at its last rate. The step is linearised about this guess."""
    model, step, strays = models[0], block.attempt[0].step, 0
    for index in range(len(model.cells)):
        cell, water = model.cells[index], block.cells[index]
        guess = water.level
        if not (cell.fixed or is_explicit):
            guess += larger(step * water.rate, 0.5 * (cell.bed - water.level))
            if cell.crown > -NEVER:
                # Pressure falls fast, but a full conduit then empties slowly.
                guess = where(water.level > cell.crown, larger(guess, cell.crown), guess)
        if not cell.is_boundary:
            water.guess = water.trial = guess
        else:
            water.guess = guess if is_explicit else water.trial
        strays = note_strays(states, strays, index, water, water.trial - cell.bed)
    fetch_storage(models, states, strays)


@kernel
def _assemble(model: Model, block: Block) -> None:
    per_step = 1.0 / block.attempt[0].step
    for index in range(len(model.cells)):
        cell, water = model.cells[index], block.cells[index]
        volume, area = storage_at(water, water.trial - cell.bed)
        diagonal = area * per_step
        if cell.fixed:
            water.new_level, water.new_volume, diagonal = water.trial, larger(volume, 0.0), NEVER
        change = (water.volume - volume) * per_step + diagonal * (water.trial - water.guess)
        if cell.is_fed:
            change += water.source - water.delivered
        water.area, water.diagonal, water.change, water.new_net_inflow = area, diagonal, change, 0.0
    clear_fills(model, block.matrix)
    for index in range(len(model.links)):
        link, passage = model.links[index], block.links[index]
        from_water, to_water = block.cells[link.from_cell], block.cells[link.to_cell]
        weight = passage.weight
        mean_flow = weight * passage.guessed_flow + (1.0 - weight) * passage.mean_flow
        from_slope, to_slope = weight * passage.from_slope, weight * passage.to_slope
        from_water.change -= mean_flow
        from_water.diagonal += from_slope
        to_water.change += mean_flow
        to_water.diagonal += to_slope
        couple(block.matrix, link, -to_slope, -from_slope)


@kernel
def _update_flows(model: Model, block: Block) -> None:
    for index in range(len(model.links)):
        link, passage = model.links[index], block.links[index]
        from_water, to_water = block.cells[link.from_cell], block.cells[link.to_cell]
        flow = passage.guessed_flow + (
            passage.from_slope * from_water.change - passage.to_slope * to_water.change
        )
        mean_flow = passage.weight * flow + (1.0 - passage.weight) * passage.mean_flow
        passage.new_flow, passage.new_mean_flow = flow, mean_flow
        from_water.new_net_inflow -= mean_flow
        to_water.new_net_inflow += mean_flow


@inlined
def _disagrees(cell: Record, water: Record, depth: Lanes, tolerance: Lanes) -> Mask:
    """Whether the depth that the volume gives is far from the one that was solved for."""
    solved = larger(water.guess + water.change - cell.bed, 0.0)
    return (depth > GREATEST_DEPTH) | ~(abs(larger(depth, 0.0) - solved) <= tolerance)


@kernel
def _update_volumes(models: ByLane, states: ByLane, block: Block) -> None:
    """Also notes a cell whose level and volume still disagree, and whether any is overdrawn."""
    model, attempt = models[0], block.attempt[0]
    step, tolerance = attempt.step, NEWTON_SHARE * attempt.tolerance
    attempt.unsettled_cell, attempt.is_overdrawn = NONE, 0.0
    for index in range(len(model.cells)):
        cell, water = model.cells[index], block.cells[index]
        if cell.fixed:
            continue
        gain = water.new_net_inflow
        if cell.is_fed:
            gain += water.source - water.delivered
        volume = water.volume + step * gain
        depth = depth_at(models, states, water, index, volume)
        water.new_volume, water.new_level = volume, cell.bed + larger(depth, 0.0)
        disagrees = _disagrees(cell, water, depth, tolerance)
        if any_of(disagrees | (volume < 0.0)):
            attempt.unsettled_cell = where(disagrees, index, attempt.unsettled_cell)
            attempt.is_overdrawn = where(volume < 0.0, 1.0, attempt.is_overdrawn)


@kernel
def improve_levels(models: ByLane, states: ByLane, block: Block) -> None:
    """One iteration, about the trial levels."""
    _assemble(models[0], block)
    solve(models[0], block.matrix, block.cells)
    _update_flows(models[0], block)
    _update_volumes(models, states, block)


@kernel
def move_trials(models: ByLane, states: ByLane, block: Block) -> None:
    """Choose the levels that the next iteration is made about."""
    model, attempt, strays = models[0], block.attempt[0], 0
    is_solving, tolerance = attempt.is_solving > 0.0, NEWTON_SHARE * attempt.tolerance
    for index in range(len(model.cells)):
        cell, water = model.cells[index], block.cells[index]
        if cell.fixed:
            continue
        solved, depth = water.guess + water.change, water.new_level - cell.bed
        is_overdrawn = water.new_volume < 0.0
        if any_of(is_overdrawn):
            depth = where(
                is_overdrawn, depth_at(models, states, water, index, water.new_volume), depth
            )
        # Where the surface area changes fast one of the two overshoots; go to the nearer.
        stored = cell.bed + depth
        is_nearer = abs(stored - water.trial) < abs(solved - water.trial)
        trial = where(_disagrees(cell, water, depth, tolerance) & is_nearer, stored, solved)
        water.trial = where(is_solving, trial, water.trial)
        strays = note_strays(states, strays, index, water, water.trial - cell.bed)
    fetch_storage(models, states, strays)
