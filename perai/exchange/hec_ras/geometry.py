"""A geometry file, sorted into reaches, junctions and storage areas."""

import re
from dataclasses import dataclass, field
from enum import IntEnum

from perai.exchange.hec_ras.records import Block, Record, split_blocks
from perai.records.errors import Fault, InputError

ReachKey = tuple[str, str]
_NODE = "Type RM Length L Ch R"
_HEADS = (_NODE, "River Reach", "Junct Name", "Storage Area", "Connection", "Pump Station")
_TRAILERS = ("Chan Stop Cuts", "LCMann Time", "BreakLine Name", "BC Line Name")
_STATION = re.compile(r"-?(\d{1,12}\.?\d*|\.\d+)\*?")


class Kind(IntEnum):
    SECTION = 1
    CULVERT = 2
    BRIDGE = 3
    OPENINGS = 4
    INLINE = 5
    LATERAL = 6


def reach_key(record: Record, first: int = 0) -> ReachKey:
    return record.text(first), record.text(first + 1)


def station_value(record: Record, index: int) -> float:
    """Files write one station in several ways, such as 5, 5.0 and 5.*"""
    if not _STATION.fullmatch(record.text(index)):
        raise record.error(f'"{record.text(index)[:20]}" is not a river station. Give a number.')
    return float(record.text(index).rstrip("*"))


@dataclass
class RiverReach:
    block: Block
    nodes: list[tuple[Kind, Block]] = field(default_factory=list)

    @property
    def key(self) -> ReachKey:
        return reach_key(self.block.head)


@dataclass
class Geometry:
    title: str
    reaches: dict[ReachKey, RiverReach] = field(default_factory=dict)
    junctions: list[Block] = field(default_factory=list)
    areas: list[Block] = field(default_factory=list)
    connections: list[Block] = field(default_factory=list)
    others: list[Block] = field(default_factory=list)


def read_geometry(records: list[Record]) -> Geometry:
    blocks = split_blocks(records, (*_HEADS, *_TRAILERS))
    geometry, reach = Geometry(blocks[0].text("Geom Title")), None
    lists = {
        "Junct Name": geometry.junctions,
        "Storage Area": geometry.areas,
        "Connection": geometry.connections,
    }
    for block in blocks:
        if block.head.key == "River Reach":
            reach = RiverReach(block)
            if geometry.reaches.setdefault(reach.key, reach) is not reach:
                raise block.head.error("this reach is given twice. Rename one.")
        elif block.head.key == _NODE:
            if reach is None or block.head.count() not in tuple(Kind):
                raise block.head.error(
                    "this needs a reach above it, and a type from 1 to 6. Add it."
                )
            station_value(block.head, 1)
            reach.nodes.append((Kind(block.head.count()), block))
        else:
            lists.get(block.head.key, geometry.others).append(block)
    _check_whole(geometry, records)
    return geometry


def _check_whole(geometry: Geometry, records: list[Record]) -> None:
    if not geometry.reaches:
        message = "there is no river reach here. perai imports one-dimensional models only."
        raise InputError(Fault(message, records[0].file))
    for reach in geometry.reaches.values():
        kinds = [kind for kind, _ in reach.nodes]
        if kinds.count(Kind.SECTION) < 2 or not kinds[0] == kinds[-1] == Kind.SECTION:
            raise reach.block.head.error(
                "a reach needs a cross-section at each end, so the file may be cut short. "
                "Save the model again from HEC-RAS."
            )
