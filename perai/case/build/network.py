"""The river network, and what flows into it."""

from perai.case.build.context import Context, shared_builder
from perai.case.build.nodes import boundary_levels
from perai.case.build.places import on_reach
from perai.case.build.policies import Setting
from perai.case.build.sections import build_sections
from perai.case.build.series import build_salinity, build_series
from perai.case.build.structures import build_structures
from perai.case.names import Names
from perai.case.rule_checks import warn_of_dead_rules
from perai.case.schema.hydrology import StretchTable
from perai.case.schema.river import ReachTable
from perai.records.errors import InputError
from perai.records.series import Rain, Signal
from perai.river.bodies import undetermined_bodies
from perai.river.grid import MOST_CELLS, cell_count
from perai.river.network import DRY, Inflow, Network, Node, Place, Reach, Station
from perai.river.structures import Structure


def build_network(
    context: Context, names: Names, nodes: dict[str, Node], runoff: dict[str, Signal], rain: Rain
) -> Network:
    document = context.document
    reaches: dict[str, Reach] = {}
    for name, table in document.reaches.items():
        with context.at("reaches", name):
            if reach := _reach(context, table):
                reaches[name] = reach
    structures: dict[str, Structure] = {}
    if document.structures or document.policies:
        setting = Setting(names.vocabulary(), boundary_levels(nodes))
        structures = context.reuse(
            (
                document.structures,
                document.policies,
                reaches,
                vars(setting.vocabulary),
                setting.tides,
            ),
            lambda: build_structures(context, reaches, setting),
        )
    inflows = _inflows(context, nodes, reaches, runoff)
    stations = {}
    for name, station in document.stations.items():
        with context.at("stations", name, "chainage"):
            place = Place(station.node or "")
            if station.reach is not None and station.chainage is not None:
                place = Place(station.reach, on_reach(reaches, station.reach, station.chainage))
            stations[name] = Station(
                place, station.flood_level, station.salinity_limit, station.target_band
            )
    initial, still_level = document.initial, document.initial.level
    if still_level is None and (initial.dry or any(r.initial_levels for r in reaches.values())):
        still_level = DRY
    network = Network(
        nodes,
        reaches,
        structures,
        inflows,
        stations,
        still_level,
        runoff,
        initial.salinity,
        rain,
        context.start,
    )
    if not context.faults:
        _check_whole(context, network)
        inputs = (structures, nodes, bool(reaches)) if structures else ()
        context.reuse(inputs, lambda: warn_of_dead_rules(context, network))
    return network


@shared_builder
def _reach(context: Context, table: ReachTable) -> Reach | None:
    if not (sections := build_sections(context, table)):
        return None
    if table.standard_step and table.cell_size != "sections":
        context.fail(
            'this needs cell_size = "sections". Set that, or remove this.', "standard_step"
        )
    ends, levels = (table.from_node, table.to_node), _initial_levels(context, table)
    return Reach(*ends, sections, table.cell_size, table.dispersion, levels, table.standard_step)


def _initial_levels(context: Context, table: ReachTable) -> tuple[tuple[float, float], ...]:
    if not isinstance(table.initial_level, list):
        return () if table.initial_level is None else ((0.0, table.initial_level),)
    if table.initial_level != sorted(table.initial_level, key=lambda pair: pair[0]):
        context.fail("the chainages must not fall. Sort them.", "initial_level")
    return tuple(table.initial_level)


def _stretch(reaches: dict[str, Reach], name: str, table: StretchTable) -> Place:
    if table.chainage is not None or name not in reaches:
        return Place(name, on_reach(reaches, name, table.chainage or 0.0))
    sections = reaches[name].sections
    start = sections[0].chainage if table.start is None else on_reach(reaches, name, table.start)
    end = sections[-1].chainage if table.end is None else on_reach(reaches, name, table.end)
    if end < start:
        raise InputError(f"from ({start:g}) lies beyond to ({end:g}). Swap them.")
    return Place(name, start, end if end > start else None)


def _inflows(
    context: Context, nodes: dict[str, Node], reaches: dict[str, Reach], runoff: dict[str, Signal]
) -> tuple[Inflow, ...]:
    document, inflows = context.document, []
    for name, node in document.nodes.items():
        if node.inflow is not None:
            with context.at("nodes", name, "inflow"):
                flow = build_series(context, node.inflow, "m3/s")
                inflows.append(Inflow(Place(name), flow, nodes[name].salinity))
    for name, reach in document.reaches.items():
        for index, table in enumerate(reach.inflows):
            with context.at("reaches", name, "inflows", index):
                place, salinity = (
                    _stretch(reaches, name, table),
                    build_salinity(context, table.salinity),
                )
                with context.at("flow"):
                    inflows.append(
                        Inflow(place, build_series(context, table.flow, "m3/s"), salinity)
                    )
    for name, signal in runoff.items():
        outlet = document.catchments[name].outlet
        with context.at("catchments", name, "outlet"):
            if outlet is not None:
                stretch = outlet.reach and _stretch(reaches, outlet.reach, outlet)
                inflows.append(Inflow(stretch or Place(outlet.node or ""), signal))
            elif reaches:
                context.warn("this catchment has no outlet, so its runoff enters no river.")
    return tuple(inflows)


def _check_whole(context: Context, network: Network) -> None:
    """Checks that make sense only once every part is sound."""
    if cell_count(network) > MOST_CELLS:
        message = f"these need {cell_count(network):,} cells, but the limit is {MOST_CELLS:,}."
        context.fail(f"{message} Give a larger cell_size.", "reaches")
    met = {end for reach in network.reaches.values() for end in (reach.from_node, reach.to_node)}
    for name in network.nodes:
        table = None if name in met else context.document.nodes.get(name)
        for key in table.given("normal_slope", "outfall", "inflow_depth") if table else []:
            context.fail(
                "this needs a reach that ends here. Add one, or remove this.", "nodes", name, key
            )
    for name, station in network.stations.items():
        if station.salinity_limit is not None and not network.has_salt:
            context.fail(
                "this case has no salt. Give the sea a salinity.",
                "stations",
                name,
                "salinity_limit",
            )
    gated = {end for s in network.structures.values() for end in (s.from_node, s.to_node)}
    is_steady = network.still_level is None and context.document.initial.restart is None
    for body in undetermined_bodies(network) if is_steady else []:
        name = next((name for name in body if name in gated), body[-1])
        context.fail(
            "nothing sets the level here at the start, since no open way leads to a boundary. "
            "Give this node an initial_level, or the case an [initial] level.",
            "nodes",
            name,
        )
