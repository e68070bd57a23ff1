"""The start: rough steady levels, backed up link by link from where the water drains."""

import math

from perai.compiling import entry_point, kernel
from perai.records.series import Floats
from perai.river.engine.discharge import structure_flow
from perai.river.engine.laws import GRAVITY
from perai.river.engine.layout import NEVER, Model, Record, Records, State


@kernel
def _back_up_face(
    rows: Records, face: Record, forward: bool, lower: float, flow: float
) -> tuple[float, float]:
    """The level that drives `flow` against friction, but at least critical, and the speed."""
    sill = face.from_sill if forward else face.to_sill
    lower = max(lower, face.to_bed if forward else face.from_bed)
    depth = area = last_surplus = last_spare = 0.0
    for index in range(face.first_row, face.last_row + 1):
        row = rows[index]
        # Interpolating the level that each depth would need is smoother than interpolating flow.
        loss = min(face.length * (flow / max(row.conveyance, 1e-30)) ** 2, 1e3)
        surplus = sill + row.depth - lower - loss
        spare = row.area * math.sqrt(GRAVITY * row.depth) - flow
        share = 1.0
        if min(surplus, spare) >= 0.0:
            share = last_surplus / (last_surplus - surplus) if last_surplus < 0.0 else 0.0
            share = max(share, last_spare / (last_spare - spare) if last_spare < 0.0 else 0.0)
        depth, area = depth + share * (row.depth - depth), area + share * (row.area - area)
        if min(surplus, spare) >= 0.0:
            break
        last_surplus, last_spare = surplus, spare
    return sill + depth, flow / max(area, 1.0 / NEVER)


@kernel
def _back_up_structure(
    model: Model, state: State, branch: Record, forward: bool, lower: float, flow: float
) -> float:
    structure, low = model.structures[branch.link - len(model.faces)], model.cells[branch.cell].bed
    high = max(low, lower) + 100.0
    for _ in range(40):
        level = 0.5 * (low + high)
        from_level, to_level = (level, lower) if forward else (lower, level)
        passed = structure_flow(structure, state.bays, model.curves, from_level, to_level)
        low, high = (level, high) if (passed if forward else -passed) < flow else (low, level)
    return high


@entry_point("the steady start", is_brief=True)
def back_up(model: Model, state: State, branches: Records, levels: Floats, carried: Floats) -> None:
    """Fill in `levels`, flows and velocities. `carried` comes in as each cell's own inflow."""
    for position in range(len(branches) - 1, -1, -1):
        carried[branches[position].parent] += carried[branches[position].cell]
    for branch in branches:
        link, lower = branch.link, levels[branch.parent]
        flow, forward = max(carried[branch.cell], 0.0), model.links[link].from_cell == branch.cell
        state.links[link].flow = flow if forward else -flow
        if flow == 0.0:
            level = lower if lower > branch.floods_at else -NEVER
        elif link < len(model.faces):
            level, speed = _back_up_face(model.sections, model.faces[link], forward, lower, flow)
            state.faces[link].velocity = speed if forward else -speed
        else:
            level = _back_up_structure(model, state, branch, forward, lower, flow)
        levels[branch.cell] = max(level, model.cells[branch.cell].bed)


@entry_point("the steady start", is_brief=True)
def find_volumes(cells: Records, storage: Records, levels: Floats, volumes: Floats) -> None:
    for index in range(len(cells)):
        cell = cells[index]
        depth, row = max(levels[index] - cell.bed, 0.0), cell.first_row + 0
        while row < cell.last_row and storage[row + 1].depth <= depth:
            row += 1
        rise = depth - storage[row].depth
        volumes[index] = storage[row].volume + rise * (storage[row].area + rise * storage[row].bend)
