"""A case drawn as text: a tree from each mouth up to the heads of the river."""

from collections import defaultdict
from collections.abc import Iterator

from perai.case.preparation import Prepared
from perai.river.grid import count_cells, default_cell_size

_WIDEST_INDENT = 60


def sketch(prepared: Prepared) -> Iterator[str]:
    network, storm = prepared.network, prepared.storm
    yield f"{prepared.timing.duration / 3600:g} h from {prepared.start.isoformat(sep=' ')}"
    if storm is not None and storm.design is not None:
        design = storm.design
        yield (
            f"Storm: {design.depth * storm.factor:.1f} mm, the {design.return_period:g}-year "
            f"depth ({design.method})"
        )
    elif storm is not None:
        yield f"Storm: {storm.rain.depth:.1f} mm within the run"
    notes, links = _notes(prepared), _links(prepared)
    if notes[""]:
        yield from notes[""]
    mouths = [name for name, node in network.nodes.items() if node.level or node.has_outlet]
    leaving = {each.from_node for each in network.links.values()}
    drawn: set[str] = set()
    for root in sorted(network.nodes, key=lambda name: (name in leaving, name not in mouths)):
        if root not in drawn:
            yield ""
            yield from _tree(root, notes, links, drawn)


def _tree(
    root: str,
    notes: dict[str, list[str]],
    links: dict[str, list[tuple[str, str, str]]],
    drawn: set[str],
) -> Iterator[str]:
    # A stack rather than recursion, since an imported model can be thousands of links long.
    stack = [(root, "", "", "")]
    while stack:
        node, link, lead, indent = stack.pop()
        if link in drawn:
            continue
        is_loop = node in drawn
        drawn.update((node, link or node))
        if link:
            yield f"{lead}"
            yield from (f"{indent}│   {note}" for note in notes[link])
        details = "closes a loop" if is_loop else "; ".join(notes[node])
        yield f"{indent}● {node}{f'  ({details})' if details else ''}"
        onward = [] if is_loop else [each for each in links[node] if each[0] not in drawn]
        for position, (name, other, text) in reversed(list(enumerate(onward))):
            if len(onward) == 1 or position == len(onward) - 1:
                stack.append((other, name, f"{indent}│ {text}", indent))
            else:
                stack.append(
                    (other, name, f"{indent}├───┐ {text}", f"{indent}│   "[-_WIDEST_INDENT:])
                )


def _links(prepared: Prepared) -> dict[str, list[tuple[str, str, str]]]:
    """For each node: the name, far node and description of what meets it."""
    network, links = prepared.network, defaultdict(list)
    size = default_cell_size(network)
    texts = {
        name: f"reach, {reach.length / 1000:.3g} km, {len(reach.sections)} sections, "
        f"{count_cells(reach, size)} cells"
        for name, reach in network.reaches.items()
    }
    for name, table in prepared.document.structures.items():
        policy = getattr(table, "policy", None)
        texts[name] = (
            f"bank along {table.reach}"
            if table.type == "bank"
            else f"{table.type}{f', policy {policy}' if policy else ''}"
        )
    for name, link in network.links.items():
        links[link.to_node].append((name, link.from_node, f"↑ {name}: {texts[name]}"))
        links[link.from_node].append((name, link.to_node, f"↓ {name}: {texts[name]}"))
    return links


def _notes(prepared: Prepared) -> dict[str, list[str]]:
    document = prepared.document
    notes: dict[str, list[str]] = defaultdict(list)
    for name, node in document.nodes.items():
        given = node.given("level", "tide", "rating", "normal_slope", "outfall", "inflow", "area")
        notes[name] += ["lake" if key == "area" else key.replace("_", " ") for key in given]
    for name, catchment in document.catchments.items():
        outlet = catchment.outlet
        place = (outlet.node or outlet.reach or "") if outlet else ""
        notes[place].append(f"catchment {name}, {catchment.area / 1e6:.4g} km²")
    for name, station in document.stations.items():
        at = "" if station.chainage is None else f" at {station.chainage:g} m"
        notes[station.reach or station.node or ""].append(f"station {name}{at}")
    return notes
