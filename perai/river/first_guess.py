"""A rough steady state: flows led down the lowest paths, and levels backed up along them."""

import heapq
from collections import defaultdict

import numpy as np

from perai.records.reuse import reused
from perai.records.series import Floats
from perai.river.engine import layout
from perai.river.engine.backwater import back_up
from perai.river.engine.layout import NEVER, Kind, Model, Records, State


def guess_steady(model: Model, state: State, levels: Floats, inflows: Floats) -> None:
    """Fill in `levels` beyond the fixed cells, and the state's flows and velocities."""
    fixed = np.flatnonzero(model.cells["fixed"])
    # Without loops, a lone boundary drains everything by the same paths, whatever its level.
    is_tree = len(fixed) == 1 and len(model.links) < len(model.cells)
    held = [-NEVER] if is_tree else levels[fixed].tolist()
    parts = (fixed, model.cells["bed"], model.faces["from_sill"], model.faces["to_sill"])
    gates = (model.structures.tobytes(), state.bays["opening"].tobytes())
    branches = reused(
        (held, model.links, gates, *(each.tobytes() for each in parts)),
        lambda: _drainage_tree(model, state, dict(zip(fixed.tolist(), held, strict=True))),
    )
    back_up(model, state, branches, levels, inflows.copy())


def _drainage_tree(model: Model, state: State, fixed: dict[int, float]) -> Records:
    """Each cell with the one it drains to, outward from the fixed ones, lowest sills first."""
    structures, beds = model.structures, model.cells["bed"].tolist()
    sills = [
        *np.maximum(model.faces["from_sill"], model.faces["to_sill"]).tolist(),
        *np.where(structures["kind"] == Kind.OUTLET, np.inf, structures["sill"]).tolist(),
    ]
    # Whether water can leave each link's `from` cell through it, and its `to` cell.
    ways = [(True, True)] * len(model.faces)
    for structure in structures:
        is_open = state.bays["opening"][structure["first_bay"] : structure["last_bay"]].any()
        spills = structure["kind"] <= Kind.SHARP_WEIR or (
            structure["kind"] <= Kind.RADIAL and structure["height"] < NEVER
        )
        passes = (is_open or spills) and structure["kind"] != Kind.PUMP
        ways.append((passes, passes and not structure["is_one_way"]))
    neighbours = defaultdict(list)
    for link, (first, second) in enumerate(model.links[["from_cell", "to_cell"]].tolist()):
        if ways[link][0]:
            neighbours[second].append((first, link))
        if ways[link][1]:
            neighbours[first].append((second, link))
    queue = [(level, 0, cell, cell, -1) for cell, level in fixed.items()]
    heapq.heapify(queue)
    reached, branches = set(), []
    while queue:
        spill, distance, cell, parent, link = heapq.heappop(queue)
        if cell in reached:
            continue
        reached.add(cell)
        if link >= 0:
            floods_at = max(sills[link], beds[parent]) if all(ways[link]) else NEVER
            branches.append((floods_at, cell, parent, link))
        for other, link in neighbours[cell]:
            if other not in reached and other not in fixed:
                height = max(spill, sills[link] if sills[link] < np.inf else beds[other])
                heapq.heappush(queue, (height, distance + 1, other, cell, link))
    return np.array(branches, layout.BRANCH)
