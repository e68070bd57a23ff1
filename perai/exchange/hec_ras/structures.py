"""Inline weirs, gates and culverts."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from perai.exchange.hec_ras.bridges import read_deck
from perai.exchange.hec_ras.geometry import Kind, ReachKey, station_value
from perai.exchange.hec_ras.layout import Crossing, Layout
from perai.exchange.hec_ras.records import Record
from perai.exchange.hec_ras.sections import Point, raised, read_points

_MOST_STEPS, _LEAST_WIDTH = 6, 1e-4
_CIRCLE, _BOX = 1, 2
_RADIAL, _OPEN_OVERFLOW = 1, 3


class Gate(NamedTuple):
    name: str
    table: dict[str, Any]
    height: float
    place: str


Gates = dict[tuple[ReachKey, float, str], Gate]


def crest_steps(crest: list[Point]) -> tuple[list[Point], bool]:
    """Level weirs as (sill, width), and whether they are the crest exactly."""
    stretches = [
        (x1 - x0, z0, z1) for (x0, z0), (x1, z1) in pairwise(crest) if x1 - x0 > _LEAST_WIDTH
    ]
    stretches = [(width, round(z0, 4), round(z1, 4)) for width, z0, z1 in stretches]
    sills = sorted({z0 for _, z0, _ in stretches})
    if all(z0 == z1 for _, z0, z1 in stretches) and len(sills) <= _MOST_STEPS:
        return [(sill, sum(w for w, z, _ in stretches if z == sill)) for sill in sills], True
    shares = (np.arange(20) + 0.5) / 20
    levels = np.concatenate([z0 + shares * (z1 - z0) for _, z0, z1 in stretches])
    widths = np.repeat([width / len(shares) for width, _, _ in stretches], len(shares))
    # The bands are narrowest at the bottom, where a small flood passes.
    heights = (levels - levels.min()) / (np.ptp(levels) or 1)
    bands = np.minimum((np.sqrt(heights) * _MOST_STEPS).astype(int), _MOST_STEPS - 1)
    steps = [(levels[bands == band], widths[bands == band]) for band in np.unique(bands)]
    return [(float(np.average(z, weights=w)), float(w.sum())) for z, w in steps], False


def add_weirs(
    layout: Layout, stem: str, table: dict[str, Any], crest: list[Point], coefficient: float
) -> None:
    """`table` has the label and the nodes."""
    steps, is_exact = crest_steps(crest)
    measures, draft = layout.measures, layout.draft
    for sill, width in steps:
        draft.data["structures"][draft.names.new(stem, "weir")] = table | {
            "type": "weir",
            "sill": measures.length(round(sill, 3)),
            "width": measures.length(max(round(width, 3), 0.001)),
            "coefficients": {"weir": measures.weir_coefficient(coefficient)},
        }
    if not is_exact:
        what = f"An uneven crest becomes up to {_MOST_STEPS} level weirs side by side."
        draft.notes.approximate(what, table["label"])


def usual_coefficient(layout: Layout) -> float:
    return 2.6 if layout.measures.is_us else 1.44


def add_crossings(layout: Layout) -> Gates:
    gates: Gates = {}
    for crossing in layout.crossings:
        block, head = crossing.block, crossing.block.head
        place = layout.place(crossing.reach, head.text(1))
        title = block.text("Node Name") or block.text("Description")[:40]
        label = f"{title}, RS {head.text(1)}" if title else place
        table = {"label": label, "from": crossing.start, "to": crossing.end}
        if crest := _crest(crossing):
            law, index = (block.find("IW Dist") or block.find("Deck Dist")), 2
            usual = usual_coefficient(layout)
            coefficient = (law.number(index, usual) if law else 0) or usual
            add_weirs(layout, f"weir {head.text(1)}", table, crest, coefficient)
        for record in block.every("IW Gate"):
            key = (crossing.reach, station_value(head, 1), record.text())
            gates[key] = _add_gate(layout, record, table, head.text(1), place)
        for record in block.every("Culvert", "Multiple Barrel Culv", "IW Culv"):
            record.is_read = record.key in ("Culvert", "Multiple Barrel Culv", "IW Culv")
            if record.is_read:
                _add_culvert(layout, record, table, head.text(1), place)
        if head.count() == Kind.OPENINGS:
            what = "The bridge spans of a multiple opening; its culverts and road are kept."
            layout.draft.notes.leave_out(what, place)
    if layout.crossings:
        layout.draft.notes.approximate(
            "Structures are driven by water levels, without the velocity head, and are drowned by "
            "perai's own laws. They take up no length of river."
        )
    return gates


def _crest(crossing: Crossing) -> list[Point]:
    """Across the whole section: where the ground is higher than the weir, it is the crest."""
    if (record := crossing.block.find("#Inline Weir SE")) and record.count():
        crest = read_points(record)
    else:
        crest = [chord[:2] for chord in read_deck(crossing.block.find("Deck Dist"))[0]]
    if len(crest) < 2 or crest[0][0] >= crest[-1][0]:
        raise crossing.block.head.error("this structure has no crest. Give it one in HEC-RAS.")
    return [(x, z) for x, z in raised(crest, crossing.upstream.points)]


def _add_gate(
    layout: Layout, record: Record, ends: dict[str, Any], station: str, place: str
) -> Gate:
    measures, kind, height = layout.measures, record.count(8), record.number(2)
    weir = measures.weir_coefficient(record.number(9, 0) or usual_coefficient(layout))
    free, drowned = record.number(4, 0.6), record.number(15, 0) or 0.8
    table: dict[str, Any] = ends | {
        "label": f"{record.text()} of {ends['label']}",
        "type": "gate",
        "bays": record.count(13) or 1,
        "width": measures.length(record.number(1)),
        "sill": measures.length(record.number(3)),
        "max_opening": measures.length(height),
        "coefficients": {"weir": weir, "free": free, "drowned": drowned},
    }
    if kind == _RADIAL:
        powers = {"trunnion": record.number(5, 0), "opening": record.number(6, 1)}
        powers["head"] = record.number(7, 0.5)
        # Unless its exponents add up to 1.5, the coefficient has a unit.
        scale = measures.metres ** (1.5 - min(max(sum(powers.values()), 0), 9))
        table["coefficients"]["free"] = round(free * scale, 5)
        table |= {"type": "radial", "exponents": powers}
        if powers["trunnion"]:
            table["trunnion_height"] = measures.length(record.number(14))
    elif kind == _OPEN_OVERFLOW:
        table |= {"type": "overflow", "coefficients": {"weir": weir}}
    elif kind:
        what = "A closed-top overflow gate, or one with its own curves, becomes a sluice gate."
        layout.draft.notes.approximate(what, place)
    name = layout.draft.names.new(f"{record.text()} {station}", "gate")
    layout.draft.data["structures"][name] = table
    return Gate(name, table, height, f"{place} {record.text()}")


def _add_culvert(
    layout: Layout, record: Record, ends: dict[str, Any], station: str, place: str
) -> None:
    measures, shape, rise = layout.measures, record.count(0), record.number(1)
    is_single = record.key == "Culvert"
    table: dict[str, Any] = ends | {
        "label": f"Culvert at {place}",
        "type": "culvert",
        "barrels": 1 if is_single else record.count(11) or 1,
        "sill": measures.length(record.number(9)),
        "to_sill": measures.length(record.number(11 if is_single else 10)),
        "length": measures.length(record.number(3)),
        "manning": record.number(4),
        "entrance_loss": max(record.number(5, 0.5) + record.number(6, 1) - 1, 0),
    }
    if shape == _CIRCLE:
        table["diameter"] = measures.length(rise)
    else:
        width = record.number(2, rise) * (1 if shape == _BOX else np.pi / 4)
        table |= {"width": measures.length(round(width, 4)), "height": measures.length(rise)}
    if shape not in (_CIRCLE, _BOX):
        what = "An arched or elliptical culvert becomes a box with the area of an ellipse."
        layout.draft.notes.approximate(what, place)
    what = "A culvert's inlet control is perai's own, in place of the FHWA charts."
    layout.draft.notes.approximate(what, place)
    layout.draft.data["structures"][layout.draft.names.new(f"culvert {station}")] = table
