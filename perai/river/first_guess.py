"""A rough steady state: flows led down the lowest paths, and levels backed up along them."""

import heapq
from collections import defaultdict

import numpy as np

from perai.records.series import Floats
from perai.river.engine.discharge import structure_flow
from perai.river.engine.laws import GRAVITY
from perai.river.engine.layout import NEVER, Kind, Model, State


def guess_steady(model: Model, state: State, levels: Floats, inflows: Floats) -> None:
    """Fill in `levels` beyond the fixed cells, and the state's flows and velocities."""
    branches = _drainage_tree(model, state, levels)
    carried = inflows.copy()
    for cell, parent, _ in reversed(branches):
        carried[parent] += carried[cell]
    for cell, parent, link in branches:
        flow, forward = max(carried[cell], 0.0), model.links["from_cell"][link] == cell
        state.links["flow"][link] = flow if forward else -flow
        if flow == 0:
            is_wet = levels[parent] > max(_sill(model, link), model.cells["bed"][parent])
            is_wet &= (
                link < len(model.faces)
                or not model.structures["is_one_way"][link - len(model.faces)]
            )
            level = levels[parent] if is_wet else -np.inf
        elif link < len(model.faces):
            level, speed = _back_up_face(model, link, forward, levels[parent], flow)
            state.faces["velocity"][link] = speed if forward else -speed
        else:
            level = _back_up_structure(model, state, link, cell, levels[parent], flow)
        levels[cell] = max(level, model.cells["bed"][cell])


def _sill(model: Model, link: int) -> float:
    if link < len(model.faces):
        return float(max(model.faces["from_sill"][link], model.faces["to_sill"][link]))
    structure = model.structures[link - len(model.faces)]
    return np.inf if structure["kind"] == Kind.OUTLET else float(structure["sill"])


def _drainage_tree(model: Model, state: State, levels: Floats) -> list[tuple[int, int, int]]:
    """(cell, the cell it drains to, link), outward from the fixed cells, lowest sills first."""
    # Whether water can leave each link's `from` cell through it, and its `to` cell.
    ways = np.ones((len(model.links), 2), dtype=bool)
    for structure in model.structures:
        is_open = state.bays["opening"][structure["first_bay"] : structure["last_bay"]].any()
        spills = structure["kind"] <= Kind.SHARP_WEIR or (
            structure["kind"] <= Kind.RADIAL and structure["height"] < NEVER
        )
        passes = (is_open or spills) and structure["kind"] != Kind.PUMP
        ways[structure["link"]] = passes, passes and not structure["is_one_way"]
    neighbours = defaultdict(list)
    for link, (first, second) in enumerate(model.links[["from_cell", "to_cell"]].tolist()):
        if ways[link, 0]:
            neighbours[second].append((first, link))
        if ways[link, 1]:
            neighbours[first].append((second, link))
    fixed = model.cells["fixed"]
    queue = [(levels[cell], 0, cell, cell, -1) for cell in np.flatnonzero(fixed).tolist()]
    heapq.heapify(queue)
    reached, branches = set(), []
    while queue:
        spill, distance, cell, parent, link = heapq.heappop(queue)
        if cell in reached:
            continue
        reached.add(cell)
        if link >= 0:
            branches.append((cell, parent, link))
        for other, link in neighbours[cell]:
            if other not in reached and not fixed[other]:
                sill = _sill(model, link)
                height = max(spill, sill if np.isfinite(sill) else model.cells["bed"][other])
                heapq.heappush(queue, (height, distance + 1, other, cell, link))
    return branches


def _back_up_face(
    model: Model, link: int, forward: bool, lower: float, flow: float
) -> tuple[float, float]:
    """The level that drives `flow` against friction, but at least critical, and the speed."""
    face = model.faces[link]
    rows = model.sections[face["first_row"] : face["last_row"] + 1]
    sill = face["from_sill" if forward else "to_sill"]
    lower = max(lower, face["to_bed" if forward else "from_bed"])
    capacity = np.maximum(rows["conveyance"], 1e-30)
    # Interpolating the level that each depth would need is smoother than interpolating flow.
    surplus = (
        sill + rows["depth"] - lower - np.minimum(face["length"] * (flow / capacity) ** 2, 1e3)
    )
    depth = np.interp(0, surplus, rows["depth"])
    critical = np.interp(flow, rows["area"] * np.sqrt(GRAVITY * rows["depth"]), rows["depth"])
    depth = max(depth, critical)
    return sill + depth, flow / np.interp(depth, rows["depth"], rows["area"])


def _back_up_structure(
    model: Model, state: State, link: int, cell: int, lower: float, flow: float
) -> float:
    structure = model.structures.view(np.recarray)[link - len(model.faces)]
    bays, curves = state.bays.view(np.recarray), model.curves.view(np.recarray)
    low = model.cells["bed"][cell]
    high = max(low, lower) + 100
    for _ in range(40):
        level = 0.5 * (low + high)
        if model.links["from_cell"][link] == cell:
            passed = structure_flow(structure, bays, curves, level, lower)
        else:
            passed = -structure_flow(structure, bays, curves, lower, level)
        low, high = (level, high) if passed < flow else (low, level)
    return high
