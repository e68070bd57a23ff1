"""HEC-RAS's reaches as perai's, which end wherever a structure or a spill needs a node."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from perai.exchange.draft import Draft
from perai.exchange.hec_ras.bridges import bridge_sections
from perai.exchange.hec_ras.geometry import (
    Geometry,
    Kind,
    ReachKey,
    RiverReach,
    reach_key,
    station_value,
)
from perai.exchange.hec_ras.records import Block, Record
from perai.exchange.hec_ras.sections import Section, read_section, sections_file
from perai.exchange.measures import Measures

_STUB = 1.0  # the length given to a section that stands alone between structures
_LEAST_LENGTH = 0.01


@dataclass
class Piece:
    """One of perai's reaches."""

    name: str
    start: str
    end: str = ""
    sections: list[tuple[float, Section]] = field(default_factory=list)


class Site(NamedTuple):
    """Where a section lies. `previous` is the chainage of the one before it in the same piece."""

    piece: Piece
    chainage: float
    previous: float | None
    section: Section


class Crossing(NamedTuple):
    block: Block
    reach: ReachKey
    start: str
    end: str
    upstream: Section


@dataclass
class Course:
    """One of HEC-RAS's reaches. `sites` and `nodes` are by river station."""

    label: str
    pieces: list[Piece] = field(default_factory=list)
    sites: dict[float, Site] = field(default_factory=dict)
    nodes: dict[float, str] = field(default_factory=dict)
    laterals: list[tuple[Block, Site]] = field(default_factory=list)

    @property
    def start(self) -> str:
        return self.pieces[0].start

    @property
    def end(self) -> str:
        return self.pieces[-1].end


class Layout:
    def __init__(
        self, geometry: Geometry, lakes: dict[str, str], measures: Measures, draft: Draft
    ) -> None:
        self.measures, self.draft, self.lakes = measures, draft, lakes
        self.courses: dict[ReachKey, Course] = {}
        self.crossings: list[Crossing] = []
        self.joints: set[str] = set(lakes.values())
        self._ends: dict[tuple[ReachKey, bool], tuple[str, float]] = {}
        self._rivers, self._is_one = (
            len({r for r, _ in geometry.reaches}),
            len(geometry.reaches) == 1,
        )
        for junction in geometry.junctions:
            self._join(junction, geometry.reaches)
        targets = {
            (reach_key(end), station_value(end, 2))
            for reach in geometry.reaches.values()
            for _, block in reach.nodes
            if (end := block.find("Lateral Weir End")) and end.text(2)
            if block.number("Lateral Weir SE", 0)
        }
        for key, reach in geometry.reaches.items():
            self._lay_out(reach, {station for to, station in targets if to == key})
            for piece in self.courses[key].pieces:
                self._write(piece, self.courses[key].label)

    def place(self, key: ReachKey, station: str) -> str:
        """As notes name it."""
        return f"RS {station}" if self._is_one else f"{self._stem(key)} RS {station}"

    def name(self, key: ReachKey, what: str) -> str:
        return self.draft.names.new(what if self._is_one else f"{self._stem(key)} {what}", "river")

    def node(self, name: str) -> dict[str, Any]:
        return self.draft.data["nodes"].setdefault(name, {})

    def site(self, record: Record, index: int = 2) -> Site | None:
        course = self.courses.get(reach_key(record))
        return course.sites.get(station_value(record, index)) if course else None

    def _stem(self, key: ReachKey) -> str:
        return key[1] if self._rivers == 1 or key[0] == key[1] else " ".join(key)

    def _join(self, junction: Block, reaches: Collection[ReachKey]) -> None:
        name = self.draft.names.new(junction.head.text(), "junction")
        self.joints.add(name)
        self.node(name)["label"] = junction.head.text()
        arriving, leaving = junction.every("Up River,Reach"), junction.every("Dn River,Reach")
        branches = arriving if len(arriving) >= len(leaving) else leaving
        lengths = {
            id(b): r.number(0, 0)
            for b, r in zip(branches, junction.every("Junc L&A"), strict=False)
        }
        for record in (*arriving, *leaving):
            if reach_key(record) not in reaches:
                raise record.error(
                    "there is no such reach, so the file may be cut short. "
                    "Save the model again from HEC-RAS."
                )
            length = lengths.get(id(record), 0.0)
            self._ends[reach_key(record), record.key[0] == "U"] = name, length
        what = "A junction has one level; each branch's end section is carried on to reach it."
        self.draft.notes.approximate(what, junction.head.text())

    def _end(self, reach: RiverReach, is_lower: bool) -> tuple[str, float]:
        """The node there, and the distance to it."""
        area = reach.block.text(f"Reach {'Down' if is_lower else 'Up'}stream Storage Area")
        if area in self.lakes:
            return self.lakes[area], 0.0
        known = self._ends.get((reach.key, is_lower))
        return known or (self.name(reach.key, "outlet" if is_lower else "head"), 0.0)

    def _lay_out(self, reach: RiverReach, targets: set[float]) -> None:
        key = reach.key
        course = self.courses[key] = Course(key[0] if key[0] == key[1] else ", ".join(key))
        (start, lead), (end, tail) = self._end(reach, False), self._end(reach, True)
        course.pieces.append(self._piece(key, start))
        between: list[tuple[Kind, Block]] = []
        site: Site | None = None
        for kind, block in reach.nodes:
            if kind == Kind.LATERAL and site:
                course.laterals.append((block, site))
            elif kind != Kind.SECTION:
                between.append((kind, block))
            else:
                section, station = read_section(block), station_value(block.head, 1)
                if station in course.sites:
                    raise block.head.error("this river station is given twice. Renumber one.")
                if site is None and lead >= _LEAST_LENGTH:
                    course.pieces[0].sections.append((0.0, _copy(section)))
                chainage = self._advance(key, site, section, between) if site else lead
                piece = course.pieces[-1]
                previous = piece.sections[-1][0] if piece.sections else None
                site = course.sites[station] = Site(piece, chainage, previous, section)
                piece.sections.append((chainage, section))
                self._add_station(key, site)
                between = []
                if station in targets:
                    is_last = block is reach.nodes[-1][1]
                    course.nodes[station] = end if is_last else self._cut_at(key, site)
        if site and tail >= _LEAST_LENGTH:
            course.pieces[-1].sections[-1] = (
                site.chainage,
                _copy(site.section, site.section.station),
            )
            course.pieces[-1].sections.append((site.chainage + tail, _copy(site.section)))
        course.pieces[-1].end = end

    def _piece(self, key: ReachKey, start: str) -> Piece:
        return Piece(self.draft.names.new(self._stem(key), "river"), start)

    def _cut_at(self, key: ReachKey, site: Site) -> str:
        if site.previous is None:
            return site.piece.start
        site.piece.end = self.name(key, f"at {site.section.station}")
        self.courses[key].pieces.append(self._piece(key, site.piece.end))
        self.courses[key].pieces[-1].sections.append((site.chainage, site.section))
        return site.piece.end

    def _advance(
        self, key: ReachKey, site: Site, section: Section, between: list[tuple[Kind, Block]]
    ) -> float:
        """Build what lies between two sections, and return the chainage of the second."""
        pieces, length = self.courses[key].pieces, site.section.lengths[1]
        for _, block in between[1:]:
            raise block.head.error("two structures need a cross-section between them. Add one.")
        if between and between[0][0] != Kind.BRIDGE:
            block = between[0][1]
            pieces[-1].end = self.name(key, f"above {block.head.text(1)}")
            pieces.append(self._piece(key, self.name(key, f"below {block.head.text(1)}")))
            ends = pieces[-2].end, pieces[-1].start
            self.crossings.append(Crossing(block, key, *ends, site.section))
        elif length < _LEAST_LENGTH:
            what = (
                f"Sections no distance apart are set {_STUB:g} {self.measures.length_unit} apart."
            )
            self.draft.notes.approximate(what, self.place(key, site.section.station))
            length = _STUB
        elif between:
            place = self.place(key, between[0][1].head.text(1))
            faces = bridge_sections(between[0][1], site.section, section, place, self.draft.notes)
            pieces[-1].sections += [(site.chainage + at, face) for at, face in faces]
        return round(site.chainage + length, 6)

    def _add_station(self, key: ReachKey, site: Site) -> None:
        station = site.section.station
        self.draft.data["stations"][self.name(key, f"rs {station}")] = {
            "reach": site.piece.name,
            "chainage": self.measures.length(site.chainage),
            "label": station,
        }

    def _write(self, piece: Piece, label: str) -> None:
        if len(piece.sections) == 1:
            chainage, section = piece.sections[0]
            piece.sections.append((chainage + _STUB, _copy(section)))
            unit = self.measures.length_unit
            what = f"A lone section beside a structure becomes a reach {_STUB:g} {unit} long."
            self.draft.notes.approximate(what, piece.name)
        file = f"sections-{piece.name}.csv"
        self.draft.files[file] = sections_file(piece.sections, self.measures)
        self.draft.data["reaches"][piece.name] = {
            "label": label,
            "from": piece.start,
            "to": piece.end,
            "cell_size": "sections",
            "standard_step": True,
            "sections": file,
        }
        stations = [section.station for _, section in piece.sections if section.station]
        self.draft.comments["reaches", piece.name] = (
            f"River stations {stations[0]} to {stations[-1]}"
        )


def _copy(section: Section, station: str = "") -> Section:
    """Its banks are as long as its channel."""
    return replace(section, station=station, lengths=(0.0, 0.0, 0.0))
