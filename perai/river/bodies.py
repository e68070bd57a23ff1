"""Bodies of water: the nodes that are joined to each other at the start of a run."""

from collections.abc import Iterable

from perai.river.network import Network, Reach
from perai.river.structures import Structure


def connected(network: Network, links: Iterable[Reach | Structure]) -> list[list[str]]:
    body_of = {name: [name] for name in network.nodes}
    for link in links:
        first, second = sorted((body_of[link.from_node], body_of[link.to_node]), key=len)
        if first is not second:
            second += first
            body_of |= dict.fromkeys(first, second)
    return list({id(body): body for body in body_of.values()}.values())


def undetermined_bodies(network: Network) -> list[list[str]]:
    """Those whose steady level nothing sets. A lake that nothing flows into just starts empty."""
    passing = [each for each in network.structures.values() if each.passes_at_first]
    needs_level = {inflow.place.name for inflow in network.inflows}
    needs_level |= {reach.from_node for reach in network.reaches.values()}
    anchors = {
        name
        for name, node in network.nodes.items()
        if node.level is not None or node.initial_level is not None or node.has_outlet
    }
    return [
        body
        for body in connected(network, [*network.reaches.values(), *passing])
        if needs_level.intersection(body) and not anchors.intersection(body)
    ]
