"""Ratings, normal depth and free outfalls, as tables of the flow that leaves at each level."""

import numpy as np

from perai.records.series import Floats
from perai.river.engine.laws import GRAVITY
from perai.river.engine.layout import GREATEST_DEPTH, LEAST_WIDTH
from perai.river.grid import Grid, ReachEnd
from perai.river.network import Rating

_DEPTHS = np.append(0, np.geomspace(1e-4, GREATEST_DEPTH, 800))


def outlet_rating(grid: Grid, name: str) -> Rating:
    node, bed = grid.network.nodes[name], grid.cells["bed"][grid.node_cells[name]]
    if node.rating is not None:
        return _extended(node.rating, bed)
    levels = bed + _DEPTHS
    flows = np.sum(
        [_end_flows(grid, end, levels, node.normal_slope) for end in grid.ends[name]], axis=0
    )
    return Rating(levels, np.maximum.accumulate(flows))


def _end_flows(grid: Grid, end: ReachEnd, levels: Floats, slope: float | None) -> Floats:
    """Uniform flow at `slope`. With none, critical flow, or uniform flow on a steep bed."""
    section, reach = grid.network.reaches[end.reach].sections[end.side], grid.reaches[end.reach]
    _, areas, conveyances = section.shape.hydraulics(np.maximum(levels - section.bed, 0))
    if slope is not None:
        return conveyances * np.sqrt(slope)
    inner = 1 if end.side == 0 else -2
    fall = (reach.beds[inner] - section.bed) / abs(reach.chainages[inner] - section.chainage)
    widths = np.maximum(np.gradient(areas, levels), LEAST_WIDTH)
    critical = areas * np.sqrt(GRAVITY * areas / widths)
    # The cap keeps a frictionless slope from drawing an endless flow.
    return np.clip(conveyances * np.sqrt(max(fall, 0)), critical, 20 * critical)


def _extended(rating: Rating, bed: float) -> Rating:
    """Carry the table on straight above its top, and down to no flow at the bed."""
    levels, flows = rating.levels, rating.flows
    slope = (flows[-1] - flows[-2]) / (levels[-1] - levels[-2])
    levels = np.append(levels, levels[-1] + GREATEST_DEPTH)
    flows = np.append(flows, flows[-1] + slope * GREATEST_DEPTH)
    if flows[0] > 0 or levels[0] < bed:
        above = levels > bed + 1e-3
        levels, flows = np.append(bed, levels[above]), np.append(0, flows[above])
    return Rating(levels, flows)
