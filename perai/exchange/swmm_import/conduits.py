"""Each conduit as a reach, with a station halfway along it."""

import math
from typing import Any, NamedTuple

from perai.exchange.swmm_import.lines import Line
from perai.exchange.swmm_import.nodes import is_gated
from perai.exchange.swmm_import.setting import Link, Node, Setting
from perai.exchange.swmm_import.shapes import Shape, outline_file, read_shape, read_transects


class Conduit(NamedTuple):
    name: str
    start: Node
    end: Node
    length: float
    slope: float
    start_flow: float


def link_ends(setting: Setting, line: Line) -> tuple[Node, Node]:
    if line.keyword(0) in setting.links:
        raise line.error("this link is given twice. Rename one.")
    return setting.node(line, 1), setting.node(line, 2)


def add_conduits(setting: Setting) -> list[Conduit]:
    transects, conduits = read_transects(setting), []
    for line in setting.inp["CONDUITS"]:
        start, end = link_ends(setting, line)
        section = setting.inp.lookup("XSECTIONS", line, 0)[-1]
        if section.keyword(1) != "DUMMY":
            conduits.append(_add_conduit(setting, line, read_shape(setting, section, transects)))
            continue
        table = setting.wide_weir(start.name, end.name, start.invert, line.name)
        name = setting.add("structures", line.name, table, "link")
        setting.links[line.keyword(0)] = Link(name, "DUMMY", start)
        setting.notes.approximate("A dummy link is a wide one-way weir.", line.name)
    return conduits


def _loss_factor(setting: Setting, line: Line, losses: Line | None, shape: Shape) -> float:
    """What the roughness is multiplied by, to lose as much as the entry, exit and bends do."""
    if losses and losses.number(5, 0):
        setting.notes.leave_out("Seepage.", line.name)
    if not (losses and (total := max(sum(losses.number(index) for index in (1, 2, 3)), 0))):
        return 1.0
    what = "Entry, exit and bend losses are added to the roughness; that is exact in a full pipe."
    setting.notes.approximate(what, line.name)
    manning = min(shape.roughness) if shape.roughness else line.positive(4) * shape.manning_factor
    friction = 2 * setting.gravity * line.positive(3) * (manning / setting.manning_factor) ** 2
    return math.sqrt(1 + total * abs(shape.radius) ** (4 / 3) / max(friction, 1e-12))


def _add_conduit(setting: Setting, line: Line, shape: Shape) -> Conduit:
    (start, end), length, measures = link_ends(setting, line), line.positive(3), setting.measures
    beds = [setting.level_at(node, line, at) + shape.silt for node, at in ((start, 5), (end, 6))]
    losses = setting.inp.grouped("LOSSES").get(line.keyword(0), [None])[-1]
    factor, ends = _loss_factor(setting, line, losses, shape), []
    has_flap = bool(losses and losses.keyword(4, "NO") == "YES")
    for node, bed in zip((start, end), beds, strict=True):
        node.crown = max(node.crown, bed + shape.height - node.invert)
        if is_gated(node) or (has_flap and node is end):
            ends.append(setting.behind_flap(node, bed, f"flap gate of {line.name}"))
        else:
            ends.append(node.name)
            node.has_conduit = True
    table: dict[str, Any] = {"from": ends[0], "to": ends[1]}
    if not shape.roughness:
        table["manning"] = round(line.positive(4) * shape.manning_factor * factor, 6)
    name = setting.add("reaches", line.name, table, "link")
    places = list(zip((0.0, length), beds, strict=True))
    if shape.keys:
        sections: Any = [
            {"chainage": measures.length(at), "bed": measures.length(bed)} | shape.keys
            for at, bed in places
        ]
    else:
        sections = f"sections-{name}.csv"
        setting.draft.files[sections] = outline_file(setting, shape, places, factor)
    setting.draft.data["reaches"][name]["sections"] = sections
    if line.number(8, 0):
        setting.notes.leave_out("Limits on a conduit's flow.", line.name)
    station = {"label": f"In {line.name}", "reach": name, "chainage": measures.length(length / 2)}
    middle = setting.add("stations", f"in_{name}", station)
    setting.links[line.keyword(0)] = Link(middle, "CONDUIT", start, sum(beds) / 2)
    return Conduit(name, start, end, length, (beds[0] - beds[1]) / length, line.number(7, 0))
