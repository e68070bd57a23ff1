"""The river network, and what flows into it."""

from perai.case.build.context import Context
from perai.case.build.nodes import build_node
from perai.case.build.sections import build_sections
from perai.case.build.series import build_series
from perai.case.build.structures import build_structures
from perai.case.names import Names
from perai.case.schema.hydrology import StretchTable
from perai.case.schema.river import NodeTable
from perai.records.errors import InputError
from perai.records.series import Signal
from perai.river.bodies import undetermined_bodies
from perai.river.grid import MOST_CELLS, cell_count
from perai.river.network import Inflow, Network, Node, Place, Reach, Station


def build_network(context: Context, names: Names, runoff: dict[str, Signal]) -> Network:
    document = context.document
    nodes: dict[str, Node] = {}
    reaches: dict[str, Reach] = {}
    for name in names.nodes:
        with context.at("nodes", name):
            nodes[name] = build_node(context, document.nodes.get(name, NodeTable()))
    for name, table in document.reaches.items():
        with context.at("reaches", name):
            if sections := build_sections(context, table):
                reaches[name] = Reach(table.from_node, table.to_node, sections, table.cell_size)
    structures = build_structures(context, names.vocabulary())
    inflows = _inflows(context, reaches, runoff)
    stations = {}
    for name, station in document.stations.items():
        with context.at("stations", name, "chainage"):
            place = Place(station.node or "")
            if station.reach is not None and station.chainage is not None:
                place = Place(station.reach, _on_reach(reaches, station.reach, station.chainage))
            stations[name] = Station(place, station.flood_level)
    network = Network(nodes, reaches, structures, inflows, stations, document.initial.level, runoff)
    if not context.faults:
        _check_whole(context, network)
    return network


def _on_reach(reaches: dict[str, Reach], name: str, chainage: float) -> float:
    if name not in reaches:
        return chainage
    first, last = reaches[name].sections[0].chainage, reaches[name].sections[-1].chainage
    if not first - 1e-6 <= chainage <= last + 1e-6:
        raise InputError(
            f"chainage {chainage:g} m is not on reach {name}. "
            f"Give one from {first:g} to {last:g} m."
        )
    return min(max(chainage, first), last)


def _stretch(reaches: dict[str, Reach], name: str, table: StretchTable) -> Place:
    if table.chainage is not None or name not in reaches:
        return Place(name, _on_reach(reaches, name, table.chainage or 0.0))
    sections = reaches[name].sections
    start = sections[0].chainage if table.start is None else _on_reach(reaches, name, table.start)
    end = sections[-1].chainage if table.end is None else _on_reach(reaches, name, table.end)
    if end < start:
        raise InputError(f"from ({start:g}) lies beyond to ({end:g}). Swap them.")
    return Place(name, start, end if end > start else None)


def _inflows(
    context: Context, reaches: dict[str, Reach], runoff: dict[str, Signal]
) -> tuple[Inflow, ...]:
    document, inflows = context.document, []
    for name, node in document.nodes.items():
        if node.inflow is not None:
            with context.at("nodes", name, "inflow"):
                inflows.append(Inflow(Place(name), build_series(context, node.inflow, "m3/s")))
    for name, reach in document.reaches.items():
        for index, table in enumerate(reach.inflows):
            with context.at("reaches", name, "inflows", index):
                place = _stretch(reaches, name, table)
                with context.at("flow"):
                    inflows.append(Inflow(place, build_series(context, table.flow, "m3/s")))
    for name, flow in runoff.items():
        outlet = document.catchments[name].outlet
        with context.at("catchments", name, "outlet"):
            if outlet is not None:
                on_reach = outlet.reach and _stretch(reaches, outlet.reach, outlet)
                inflows.append(Inflow(on_reach or Place(outlet.node or ""), flow))
            elif reaches:
                context.warn("this catchment has no outlet, so its runoff enters no river.")
    return tuple(inflows)


def _check_whole(context: Context, network: Network) -> None:
    """Checks that make sense only once every part is sound."""
    if cell_count(network) > MOST_CELLS:
        message = f"these need {cell_count(network):,} cells, but the limit is {MOST_CELLS:,}."
        context.fail(f"{message} Give a larger cell_size.", "reaches")
    met = {end for reach in network.reaches.values() for end in (reach.from_node, reach.to_node)}
    for name, node in network.nodes.items():
        if node.normal_slope is not None and name not in met:
            message = "normal depth needs a reach that ends here. Give a rating instead."
            context.fail(message, "nodes", name, "normal_slope")
    gated = {end for s in network.structures.values() for end in (s.from_node, s.to_node)}
    for body in undetermined_bodies(network) if network.still_level is None else []:
        name = next((name for name in body if name in gated), body[-1])
        context.fail(
            "nothing sets the level here at the start, since no open way leads to a boundary. "
            "Give this node an initial_level, or the case an [initial] level.",
            "nodes",
            name,
        )
