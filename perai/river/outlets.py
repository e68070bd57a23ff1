"""Rating and normal-depth boundaries, as tables of the flow that leaves at each level."""

import numpy as np

from perai.river.grid import Grid
from perai.river.network import Rating
from perai.river.tabulate import GREATEST_DEPTH

_DEPTHS = np.append(0, np.geomspace(1e-4, GREATEST_DEPTH, 800))


def outlet_rating(grid: Grid, name: str) -> Rating:
    node, bed = grid.network.nodes[name], grid.cells["bed"][grid.node_cells[name]]
    if node.rating is not None:
        return _extended(node.rating, bed)
    assert node.normal_slope is not None
    levels, conveyance = bed + _DEPTHS, np.zeros(len(_DEPTHS))
    for end in grid.ends[name]:
        section = grid.network.reaches[end.reach].sections[end.side]
        hydraulics = section.shape.hydraulics(np.maximum(levels - section.bed, 0))
        conveyance += np.maximum.accumulate(hydraulics.conveyance)
    return Rating(levels, conveyance * np.sqrt(node.normal_slope))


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
