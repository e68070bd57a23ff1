"""A steady flow file. The case holds the first profile, and its [steady] table all of them."""

from collections import defaultdict
from typing import Any

import numpy as np

from perai.case.keys import assign, parse_key
from perai.case.schema.document import MOST_PROFILES
from perai.exchange.hec_ras.ends import STALE, add_inflow, described, rating
from perai.exchange.hec_ras.geometry import ReachKey, reach_key, station_value
from perai.exchange.hec_ras.layout import Course, Layout
from perai.exchange.hec_ras.records import Block, Record, split_blocks
from perai.exchange.hec_ras.structures import Gates
from perai.records.series import Floats

_BOUNDARY = "Boundary for River Rch & Prof#"
_KNOWN_LEVEL, _CRITICAL, _NORMAL, _RATING = 1, 2, 3, 4

Values = dict[str, list[Any]]


def add_steady(records: list[Record], layout: Layout, gates: Gates) -> None:
    whole, draft = Block(records), layout.draft
    counter = whole.need("Number of Profiles")
    if not 1 <= (count := counter.count()) <= MOST_PROFILES:
        raise counter.error(f"give 1 to {MOST_PROFILES} profiles.")
    named = whole.find("Profile Names")
    names = [part.strip() for part in named.value.split(",")] if named else []
    if len(set(names[:count]) - {""}) < count:
        names = [f"PF {number + 1}" for number in range(count)]
    values = _flows(whole, count, layout) | _boundaries(records, count, layout)
    values |= _openings(whole, count, layout, gates)
    for key, each in values.items():
        assign(draft.data, parse_key(key), each[0])
    varied = {key: each for key, each in values.items() if any(v != each[0] for v in each)}
    draft.data["time"] = {"duration": "1 h", "output_step": "30 min"}
    draft.data["steady"] = {"profiles": names[:count], "values": varied}
    draft.comments["steady",] = (
        "Each key under [steady.values] has one value for each profile. The rest of the case "
        "holds the first profile; give it series and a longer duration for an unsteady run."
    )


def _flows(whole: Block, count: int, layout: Layout) -> Values:
    """HEC-RAS gives the flow in the river, and perai what is added to it."""
    given: dict[ReachKey, dict[float, Floats]] = defaultdict(dict)
    for record in whole.every("River Rch & RM"):
        if layout.site(record):
            given[reach_key(record)][station_value(record, 2)] = np.array(record.numbers(count))
        else:
            layout.draft.notes.leave_out(STALE, described(record))
    added: dict[str, Floats] = defaultdict(lambda: np.zeros(count))
    for key, course in layout.courses.items():
        changes = [(s, given[key][at]) for at, s in course.sites.items() if at in given[key]]
        if not changes:
            raise whole.head.error(
                f"there is no flow for {course.label}, so the file may be cut short, or belong "
                "to another geometry. Give the reach a flow in HEC-RAS."
            )
        flow = changes[0][1]
        added[f"nodes.{course.start}.inflow"] += flow
        for site, changed in changes[1:]:
            if (changed != flow).any():
                start = site.chainage if site.previous is None else site.previous
                added[add_inflow(layout, site.piece.name, start, site.chainage, 0)] = changed - flow
            flow = changed
        if course.end in layout.joints:
            added[f"nodes.{course.end}.inflow"] -= flow
    starts = [course.start for course in layout.courses.values()]
    for node in dict.fromkeys(each for each in starts if starts.count(each) > 1):
        what = "Where the river splits, the levels divide the flow, not the flow file."
        layout.draft.notes.approximate(what, node)
    return {
        key: [layout.measures.flow(round(each, 6)) for each in flows]
        for key, flows in added.items()
        if np.abs(flows).max() > 1e-6
    }


def _boundaries(records: list[Record], count: int, layout: Layout) -> Values:
    given: dict[ReachKey, dict[int, Block]] = defaultdict(dict)
    for block in split_blocks(records, [_BOUNDARY])[1:]:
        if reach_key(block.head) not in layout.courses:
            layout.draft.notes.leave_out(STALE, described(block.head))
            block.every("Up ", "Dn ")
            continue
        given[reach_key(block.head)][block.head.count(2)] = block
        if block.number("Up Type", 0):
            what = "Upstream boundary levels: perai finds supercritical flow by itself."
            layout.draft.notes.leave_out(what, layout.courses[reach_key(block.head)].label)
        block.every("Up ", "Dn ")
    values: Values = {}
    for key, course in layout.courses.items():
        if course.end in layout.joints:
            continue
        blocks = given[key]
        if not blocks or (len(blocks) > 1 and blocks.keys() < {*range(1, count + 1)}):
            raise records[-1].error(
                f"a profile has no downstream boundary for {course.label}, so the file may be "
                "cut short. Give it one in HEC-RAS."
            )
        # One boundary alone is that of all profiles.
        chosen = [blocks.get(n + 1) or next(iter(blocks.values())) for n in range(count)]
        ends = [_boundary(block, course, layout) for block in chosen]
        if len({kind for kind, _ in ends}) == 1:
            values[f"nodes.{course.end}.{ends[0][0]}"] = [value for _, value in ends]
        else:
            values[f"nodes.{course.end}"] = [dict([end]) for end in ends]
    return values


def _boundary(block: Block, course: Course, layout: Layout) -> tuple[str, Any]:
    kind = block.number("Dn Type", 0)
    if kind == _KNOWN_LEVEL:
        return "level", layout.measures.length(block.need("Dn Known WS").number())
    if kind == _NORMAL:
        return "normal_slope", block.need("Dn Slope").number()
    if kind == _RATING:
        curve = block.find("Dn Rating Curve") or block.need("Dn Rating Curve # Pts")
        return "rating", rating(curve, list(course.sites.values())[-1], layout)
    if kind != _CRITICAL:
        what = "A reach with no downstream boundary ends in a free outfall."
        layout.draft.notes.approximate(what, course.label)
    return "outfall", True


def _openings(whole: Block, count: int, layout: Layout, gates: Gates) -> Values:
    values: Values = {}
    for record in whole.every("Gate Openings"):
        gate = gates.get((reach_key(record), station_value(record, 2), record.text(3)))
        if gate is None:
            layout.draft.notes.leave_out(STALE, described(record))
            continue
        heights, opened = np.reshape([v or 0 for v in record.fields(2 * count)], (-1, 2)).T
        shares = np.clip(opened / gate.table["bays"], 0, 1)
        if ((shares > 0) & (shares < 1)).any():
            what = "Where only some gates of a group are open, all open by the mean amount."
            layout.draft.notes.approximate(what, gate.place)
        openings = np.clip(heights, 0, gate.height) * shares
        values[f"structures.{gate.name}.opening"] = list(map(layout.measures.length, openings))
    return values
