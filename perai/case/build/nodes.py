"""Nodes: lakes and boundaries."""

import numpy as np

from perai.case.build.context import Context, shared_builder
from perai.case.build.series import build_salinity, build_series
from perai.case.schema.river import NodeTable, TideTable
from perai.records.errors import InputError, suggest
from perai.records.reuse import reused
from perai.records.series import Signal
from perai.records.tables import read_table
from perai.river.network import Lake, Node, Rating
from perai.river.surges import HALF_CYCLE, find_high_water, surge_hump, with_surge
from perai.river.tide import constituent_names, predict_tide

_JUNCTION = NodeTable()


def build_nodes(context: Context, names: list[str]) -> dict[str, Node]:
    nodes = {}
    for name in names:
        with context.at("nodes", name):
            nodes[name] = _node(context, context.document.nodes.get(name, _JUNCTION))
    return nodes


def boundary_levels(nodes: dict[str, Node]) -> dict[str, Signal]:
    return {name: node.level for name, node in nodes.items() if node.level is not None}


@shared_builder
def _node(context: Context, table: NodeTable) -> Node:
    lake = rating = None
    level: Signal | None = None
    with context.at("area"):
        lake = reused((table.area, table.bed), lambda: _lake(table))
    if table.level is not None:
        with context.at("level"):
            level = build_series(context, table.level, "m")
    if table.tide is not None:
        with context.at("tide", "constituents"):
            level = _tide(context, table.tide)
    if level is not None and table.surge is not None:
        with context.at("surge"):
            level = with_surge(level, build_series(context, table.surge, "m"))
    if level is not None and (hump := table.surge_hump) is not None:
        with context.at("surge_hump"):
            peak = (
                find_high_water(level, hump.peak, 0, min(context.duration, 50 * HALF_CYCLE))
                if isinstance(hump.peak, str)
                else context.seconds(hump.peak)
            )
            level = with_surge(level, surge_hump(hump.height, hump.duration, peak))
    if table.rating is not None:
        with context.at("rating"):
            rating = build_rating(context, table.rating)
    return Node(
        lake=lake,
        level=level,
        rating=rating,
        normal_slope=table.normal_slope,
        is_outfall=bool(table.outfall),
        initial_level=table.initial_level,
        inflow_depth=table.inflow_depth,
        salinity=build_salinity(context, table.salinity),
        initial_salinity=table.initial_salinity,
    )


def _lake(table: NodeTable) -> Lake | None:
    if table.area is None:
        return None
    rows = table.area if isinstance(table.area, list) else [(table.bed, table.area)]
    levels, areas = np.array(rows, dtype=float).T
    if (np.diff(levels) <= 0).any():
        raise InputError("the levels must rise from each row to the next. Sort them.")
    if areas[-1] <= 0 or (areas[1:] <= 0).any():
        raise InputError("a lake needs an area above 0 everywhere above its bed.")
    bed = levels[0] if table.bed is None else table.bed
    from_bed = np.append(bed, levels[levels > bed])
    return Lake(from_bed, np.interp(from_bed, levels, areas))


@shared_builder
def _tide(context: Context, table: TideTable) -> Signal:
    known, constituents = constituent_names(), {}
    for name, harmonic in table.constituents.items():
        if name.upper() not in known:
            context.fail(f'there is no constituent "{name}". {suggest(name, known)}', name)
        elif name.upper() in constituents:
            context.fail("this constituent is given twice. Keep one.", name)
        else:
            constituents[name.upper()] = harmonic
    return predict_tide(context.start, table.mean, constituents, table.latitude)


def build_rating(
    context: Context, written: str | list[tuple[float, float]], by: str = "level"
) -> Rating:
    rows = read_table(context.path(written)) if isinstance(written, str) else None
    if rows is None:
        levels, flows = np.array(written, dtype=float).reshape(-1, 2).T
    else:
        levels = rows.numbers(rows.require(by, "stage"), "m")
        flows = rows.numbers(rows.require("flow", "discharge"), "m3/s")
    order = np.arange(len(levels))[:: -1 if (np.diff(levels) < 0).all() else 1]
    levels, flows = levels[order], flows[order]
    if len(levels) < 2 or flows.min() < 0 or flows[-1] == 0:
        raise InputError("a rating needs two rows or more, with flows from 0 upward.")
    for row in np.flatnonzero((np.diff(levels) <= 0) | (np.diff(flows) < 0))[:1] + 1:
        message = (
            f"{flows[row]:g} m³/s at {levels[row]:g} m follows {flows[row - 1]:g} m³/s at "
            f"{levels[row - 1]:g} m. Levels must rise, and flows must not fall."
        )
        raise InputError(message if rows is None else rows.fault(order[row], message))
    return Rating(levels, flows)
