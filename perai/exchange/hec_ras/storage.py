"""Storage areas, and the weirs that spill into them."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from perai.exchange.draft import Draft
from perai.exchange.hec_ras.geometry import Geometry, ReachKey, reach_key, station_value
from perai.exchange.hec_ras.layout import Layout, Site
from perai.exchange.hec_ras.records import Block
from perai.exchange.hec_ras.sections import Point, read_points
from perai.exchange.hec_ras.structures import add_weirs, usual_coefficient
from perai.exchange.measures import Measures

_STEP = 0.001  # over which a lake's area jumps from one layer's to the next
_ACRE, _METRIC_AREA = 43560.0, 1000.0


def is_two_dimensional(block: Block) -> bool:
    return bool(block.number("Storage Area Is2D", 0))


def name_lakes(geometry: Geometry, draft: Draft) -> dict[str, str]:
    return {area.head.text(): draft.names.new(area.head.text(), "lake") for area in geometry.areas}


def _layers(block: Block, measures: Measures) -> list[Point]:
    """Levels and areas. Volumes are in acre-feet or 1000 m³."""
    size = _ACRE if measures.is_us else _METRIC_AREA
    curve = block.find("Storage Area Vol Elev")
    if not (curve and curve.count() and block.number("Storage Area Type", 1)):
        area = block.need("Storage Area Area").number() * size
        return [(block.need("Storage Area Min Elev").number(), area)]
    rows, layers = curve.pairs(), list[Point]()
    if len(rows) < 2 or any(z1 <= z0 or v1 < v0 for (z0, v0), (z1, v1) in pairwise(rows)):
        raise curve.error("levels and volumes must rise from row to row. Correct them in HEC-RAS.")
    for (low, below), (high, above) in pairwise(rows):
        if (area := (above - below) * size / (high - low)) or layers:
            step = min(_STEP, (high - low) / 2) * bool(layers)
            layers += [(low + step, max(area, 1.0)), (high, max(area, 1.0))]
    return layers or [(rows[0][0], 1.0)]


def _outline_area(block: Block) -> float:
    record = block.need("Storage Area Surface Line")
    points = record.numbers(2 * record.count(), per_row=2, width=16)
    x, y = np.reshape(points, (-1, 2)).T
    return float(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2)


def add_lakes(geometry: Geometry, layout: Layout, banks: dict[str, float]) -> dict[str, float]:
    """Returns each lake's bed. `banks` has the lowest ground beside each one's weirs."""
    measures, notes, beds = layout.measures, layout.draft.notes, {}
    reached = {end for c in layout.courses.values() for end in (c.start, c.end)}
    for block in geometry.areas:
        title = block.head.text()
        name = layout.lakes[title]
        if not is_two_dimensional(block):
            layers = _layers(block, measures)
        elif name in banks or name in reached:
            ends = [c for c in layout.courses.values() if name in (c.start, c.end)]
            bed = min(
                [banks.get(name, np.inf), *(s.section.bed for c in ends for s in c.sites.values())]
            )
            layers = [(bed, _outline_area(block))]
            notes.approximate(
                "A 2D area becomes a flat lake of the same outline. Its terrain is not in these "
                "files, so its bed is inferred from the river beside it. Give its real areas.",
                title,
            )
        else:
            notes.leave_out("2D areas that the river does not reach.", title)
            continue
        beds[name] = layers[0][0]
        areas = [[measures.length(level), measures.area(area)] for level, area in layers]
        layout.node(name).update(label=title, area=areas)
    return beds


def add_connections(geometry: Geometry, layout: Layout, beds: dict[str, float]) -> None:
    for block in geometry.connections:
        title, crest = block.head.text(), block.find("Conn Weir SE")
        start, end = (layout.lakes.get(block.text(f"Connection {s} SA")) for s in ("Up", "Dn"))
        if start not in beds or end not in beds or start == end or not (crest and crest.count()):
            layout.draft.notes.leave_out("Connections that are no weir between two lakes.", title)
            continue
        coefficient = block.number("Conn Weir Coef", 0) or usual_coefficient(layout)
        table = {"label": title, "from": start, "to": end}
        add_weirs(layout, title, table, read_points(crest), coefficient)


def add_laterals(
    layout: Layout, holder: Callable[[ReachKey, float], dict[str, Any]]
) -> dict[str, float]:
    """Each goes into the case that `holder` gives. Returns the lowest ground beside each lake."""
    banks: dict[str, float] = {}
    for key, course in layout.courses.items():
        for block, site in course.laterals:
            if not block.need("Lateral Weir SE").count():
                place = layout.place(key, block.head.text(1))
                layout.draft.notes.leave_out("Lateral structures that have no crest.", place)
                block.every("Lateral Weir")
                continue
            data = holder(key, station_value(block.head, 1))
            crest = _crest_along(block, site)
            node = _add_lateral(layout, key, block, crest, data)
            beside = [
                s.section
                for s in course.sites.values()
                if crest[0][0] <= s.chainage <= crest[-1][0]
            ]
            grounds = [each.ground(bank) for each in (site.section, *beside) for bank in each.banks]
            banks[node] = min(banks.get(node, np.inf), *grounds, *(z for _, z in crest))
    return banks


def _crest_along(block: Block, site: Site) -> list[Point]:
    points = read_points(block.need("Lateral Weir SE"))
    start = site.chainage + block.number("Lateral Weir Distance", 0) - points[0][0]
    return [(start + offset, level) for offset, level in points]


def _receiver(
    layout: Layout, key: ReachKey, block: Block, lowest: float, data: dict[str, Any]
) -> str:
    end, place = block.find("Lateral Weir End"), layout.place(key, block.head.text(1))
    if end and end.text(3) in layout.lakes:
        return layout.lakes[end.text(3)]
    course = layout.courses.get(reach_key(end)) if end and end.text(2) else None
    if end and course and (node := course.nodes.get(station_value(end, 2))):
        what = "A lateral weir into another reach feels, and fills, one section of it."
        layout.draft.notes.approximate(what, place)
        return node
    if end and (end.text(2) or end.text(3)):
        what = "A lateral weir's tailwater is not in the geometry, so it spills out of the model."
        layout.draft.notes.approximate(what, place)
    name = layout.name(key, f"beyond {block.head.text(1)}")
    data["nodes"][name] = {"level": layout.measures.length(lowest - 1)}
    return name


def _add_lateral(
    layout: Layout, key: ReachKey, block: Block, crest: list[Point], data: dict[str, Any]
) -> str:
    measures, notes, station = layout.measures, layout.draft.notes, block.head.text(1)
    place, covered = layout.place(key, station), 0.0
    node = _receiver(layout, key, block, min(level for _, level in crest), data)
    coefficient = block.number("Lateral Weir Coef", 0) or usual_coefficient(layout)
    for piece in layout.courses[key].pieces:
        start, end = (
            max(crest[0][0], piece.sections[0][0]),
            min(crest[-1][0], piece.sections[-1][0]),
        )
        if start < end and node not in (piece.start, piece.end):
            first, last = ((at, float(np.interp(at, *np.transpose(crest)))) for at in (start, end))
            points = [first, *(point for point in crest if start < point[0] < end), last]
            data["structures"][layout.name(key, f"lateral {station}")] = {
                "label": f"Lateral weir, {place}",
                "type": "bank",
                "reach": piece.name,
                "to": node,
                "crest": [[measures.length(x), measures.length(round(z, 4))] for x, z in points],
                "coefficients": {"weir": measures.weir_coefficient(coefficient)},
            }
            covered += end - start
    if (lost := crest[-1][0] - crest[0][0] - covered) > 0.01:
        what = "Lengths of lateral weir that lie beyond their reach, or spill back into its end."
        notes.leave_out(what, f"{place} ({lost:.5g} {measures.length_unit})")
    if block.number("Lateral Weir Flap Gates", 0):
        notes.leave_out("Flap gates on a lateral weir: water can come back over it.", place)
    return node
