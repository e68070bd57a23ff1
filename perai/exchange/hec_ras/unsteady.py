"""An unsteady flow file: boundaries, inflows and gate series."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from perai.exchange.hec_ras.ends import STALE, add_inflow, described, rating
from perai.exchange.hec_ras.geometry import Geometry, reach_key, station_value
from perai.exchange.hec_ras.layout import Course, Layout, Site
from perai.exchange.hec_ras.project import parse_interval, parse_moment
from perai.exchange.hec_ras.records import Block, Record, split_blocks
from perai.exchange.hec_ras.structures import Gates
from perai.exchange.measures import hours, series_text
from perai.records.series import Floats

_LATERALS = ("Lateral Inflow Hydrograph", "Uniform Lateral Inflow Hydrograph")
_IN_DSS = (
    "Series in DSS files, which perai cannot read. A constant stands in for each: "
    "export the series as CSV, and name that file instead."
)


@dataclass
class _Series:
    file: str
    heading: str
    place: str
    times: Floats
    values: Floats


class Unsteady:
    def __init__(
        self, layout: Layout, geometry: Geometry, gates: Gates, plan: Block | None
    ) -> None:
        self._layout, self._geometry, self._gates, self._plan = layout, geometry, gates, plan
        self._notes, self._measures = layout.draft.notes, layout.measures
        dates = plan.find("Simulation Date") if plan else None
        self._start = parse_moment(dates) if dates else None
        self._end = parse_moment(dates, 2) if dates else None
        if dates and self._start and self._end and self._end <= self._start:
            raise dates.error("the run ends before it starts. Correct the plan.")
        self._series: list[_Series] = []

    def add(self, records: list[Record], beds: dict[str, float]) -> None:
        whole = Block(records)
        for block in split_blocks(records, ["Boundary Location"])[1:]:
            if block.head.text(0):
                self._on_river(block)
            else:
                self._on_lake(block, beds)
        levels = {each.text(): each.optional(1) for each in whole.every("Initial Storage Elev")}
        ends = {end for each in self._layout.courses.values() for end in (each.start, each.end)}
        for title, name in self._layout.lakes.items():
            level = levels.get(title)
            is_free = name in beds and "level" not in self._layout.node(name)
            if is_free and (level is not None or name not in ends):
                start = beds[name] if level is None else max(level, beds[name])
                self._layout.node(name)["initial_level"] = self._measures.length(start)
        if whole.every("Initial Flow Loc") or whole.number("Use Restart", 0):
            self._notes.approximate(
                "The run starts from the steady state of the first boundary values, in place of "
                "the initial flows or restart file."
            )
        self._require_ends(records[-1])
        self._finish()

    def _require_ends(self, last: Record) -> None:
        for course in self._layout.courses.values():
            for node in {course.start, course.end} - self._layout.joints:
                if not self._layout.draft.data["nodes"].get(node):
                    raise last.error(
                        f"an end of {course.label} has no boundary, so the file may be cut short, "
                        "or belong to another geometry. Give it one in HEC-RAS."
                    )

    def _on_river(self, block: Block) -> None:
        head = block.head
        course, site = self._layout.courses.get(reach_key(head)), self._layout.site(head)
        if course and any(record.key == "Gate Name" for record in block.records):
            self._gate_series(block)
        elif course is None or site is None:
            self._notes.leave_out(STALE, described(head))
            block.every("")
        elif lateral := block.every(*_LATERALS):
            self._lateral(block, lateral[0], course, site)
        elif site.section is (sites := list(course.sites.values()))[0].section:
            self._at_node(block, course.start, site, 1)
        elif site.section is sites[-1].section:
            self._at_node(block, course.end, site, -1)
        else:
            self._notes.leave_out("Boundaries within a reach.", described(head))
            block.every("")

    def _at_node(self, block: Block, name: str, site: Site, inward: int) -> None:
        node = self._layout.node(name)
        if record := block.find("Flow Hydrograph"):
            node["inflow"] = self._read(block, record, f"{name}-flow", sign=inward)
        elif record := block.find("Stage Hydrograph"):
            node["level"] = self._read(block, record, f"{name}-level", level=site.section.bed + 1)
        elif record := block.find("Friction Slope"):
            node["normal_slope"] = record.number()
        elif record := block.find("Rating Curve"):
            node["rating"] = rating(record, site, self._layout)
        elif record := block.find("Stage and Flow Hydrograph"):
            raise record.error(
                "perai takes a stage or a flow here, not both. Choose one in HEC-RAS."
            )

    def _lateral(self, block: Block, record: Record, course: Course, site: Site) -> None:
        """It enters below its section, down to the next one or to a stated one."""
        after = [each.chainage for each in course.sites.values() if each.chainage > site.chainage]
        last = self._layout.site(block.head, 3) if block.head.text(3) else None
        start, end = site.chainage, last.chainage if last else min(after, default=site.chainage)
        spans = [
            (piece.name, max(start, piece.sections[0][0]), min(end, piece.sections[-1][0]))
            for piece in course.pieces
        ]
        spans = [span for span in spans if span[1] < span[2]] or [(site.piece.name, start, start)]
        flow = self._read(block, record, f"{site.piece.name}-{site.section.station.rstrip('*')}")
        for name, low, high in spans:
            share = (high - low) / sum(b - a for _, a, b in spans) if len(spans) > 1 else 1
            part = {"file": flow, "scale": share} if share != 1 and flow else flow
            add_inflow(self._layout, name, low, high, part)

    def _on_lake(self, block: Block, beds: dict[str, float]) -> None:
        head = block.head
        title = head.text(4) or head.text(5)
        name = self._layout.lakes.get(title, "")
        if name not in beds:
            self._notes.leave_out("Boundaries on connections and missing areas.", described(head))
            block.every("")
            return
        node = self._layout.node(name)
        if "inflow" not in node and (
            record := block.find(_LATERALS[0]) or block.find("Flow Hydrograph")
        ):
            node["inflow"] = self._read(block, record, f"{name}-flow")
        elif node.keys() & {"level", "rating"}:
            return  # what is not read is listed as left out
        elif record := block.find("Stage Hydrograph"):
            node["level"] = self._read(block, record, f"{name}-level", level=beds[name] + 1)
        elif (width := self._line_length(head.text(7))) and (slope := block.find("Friction Slope")):
            area = next(each for each in self._geometry.areas if each.head.text() == title)
            manning = max(area.number("Storage Area Mannings", 0.06), 0.001)
            factor = width * abs(slope.number()) ** 0.5 / manning / self._measures.metres ** (1 / 3)
            node["rating"] = [
                [
                    self._measures.length(beds[name] + depth),
                    self._measures.flow(round(factor * depth ** (5 / 3), 3)),
                ]
                for depth in (0, 0.25, 0.5, 1, 2, 4, 8, 16, 32)
            ]
            what = "A 2D area's outlet becomes uniform flow over the length of its boundary line."
            self._notes.approximate(what, title)

    def _line_length(self, name: str) -> float:
        for block in self._geometry.others:
            if block.head.key == "BC Line Name" and block.head.text() == name:
                points = np.reshape(block.need("BC Line Arc").pairs(width=16), (-1, 2))
                return float(np.hypot(*np.diff(points, axis=0).T).sum())
        return 0.0

    def _times(self, block: Block, count: int, prefix: str = "") -> Floats:
        times = np.arange(count) * parse_interval(
            block.need(f"{prefix}Time Interval" if prefix else "Interval")
        )
        fixed = block.find(f"{prefix}Fixed Start Date/Time")
        is_fixed = block.text(f"{prefix}Use Fixed Start Time").lower() in ("true", "-1")
        first: datetime | None = parse_moment(fixed) if fixed and is_fixed else None
        self._start = self._start or first
        return times + ((first - self._start).total_seconds() if first and self._start else 0)

    def _read(
        self, block: Block, record: Record, stem: str, sign: int = 1, level: float | None = None
    ) -> Any:
        """A series of flows or, with a `level` to stand in for it, of levels."""
        if block.text("Use DSS").lower() in ("true", "-1") or not record.count():
            self._notes.leave_out(
                _IN_DSS, f"{described(block.head)} {block.text('DSS Path')}".strip()
            )
            block.every("")
            return 0 if level is None else self._measures.length(level)
        values = np.array(record.fields(record.count()), dtype=float)
        times, known = self._times(block, len(values)), ~np.isnan(values)
        if not known.any():
            raise record.error("this series is blank. Fill it in HEC-RAS.")
        heading = f"level_{self._measures.length_unit}"
        if level is None:
            heading = f"flow_{self._measures.flow_unit}"
            values = values * block.number("Flow Hydrograph QMult", 1)
            values = sign * np.maximum(values, block.number("Flow Hydrograph QMin", -np.inf))
        file = f"{self._layout.draft.names.new(stem)}.csv"
        self._series.append(
            _Series(file, heading, described(block.head), times[known], values[known])
        )
        return file

    def _gate_series(self, block: Block) -> None:
        head, draft = block.head, self._layout.draft
        for group in split_blocks(block.records, ["Gate Name"])[1:]:
            gate = self._gates.get((reach_key(head), station_value(head, 2), group.head.text()))
            record = group.find("Gate Openings")
            if gate is None or record is None or not record.count():
                what = "Gate settings that are not a series in the flow file, or for no known gate."
                self._notes.leave_out(what, f"{described(head)} {group.head.text()}")
                group.every("")
                continue
            openings = np.clip(record.numbers(record.count()), 0, gate.height)
            times = self._times(group, len(openings), "Gate ")
            # A step halfway to each entry passes about as much as HEC-RAS's straight lines.
            steps = dict(
                zip(
                    np.maximum(np.append(0, (times[1:] + times[:-1]) / 2), 0), openings, strict=True
                )
            )
            entries = [
                [hours(time), self._measures.length(opening)]
                for (time, opening), before in zip(
                    steps.items(), [None, *steps.values()], strict=False
                )
                if opening != before
            ]
            draft.data["policies"][gate.name] = {"schedule": entries}
            gate.table.update(policy=gate.name, initial_opening=entries[0][1])
            self._notes.approximate(
                "A gate moves in steps between its listed openings.", gate.place
            )

    def _finish(self) -> None:
        draft = self._layout.draft
        duration = min((each.times[-1] for each in self._series), default=0.0)
        if self._start and self._end:
            duration = (self._end - self._start).total_seconds()
        else:
            duration = duration if duration > 0 else 86400.0
            self._notes.approximate(
                f"No plan gives the period, so the run lasts {hours(duration)}."
            )
        draft.data["time"] = {"start": self._start} if self._start else {}
        draft.data["time"]["duration"] = hours(duration)
        if self._plan and (step := self._plan.find("Output Interval")) and step.text():
            draft.data["time"]["output_step"] = hours(min(parse_interval(step), duration))
        for each in self._series:
            times = np.union1d(each.times, [min(each.times[0], 0), max(each.times[-1], duration)])
            if len(times) > len(each.times):
                self._notes.approximate(
                    "A series shorter than the run keeps its end value.", each.place
                )
            values = np.interp(times, each.times, each.values)
            draft.files[each.file] = series_text(times, values, each.heading)
