"""A HEC-RAS cross-section, and its rows in a sections file."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from perai.exchange.hec_ras.records import Block, Record
from perai.exchange.measures import Measures, csv_text

Point = tuple[float, float]
_LEAN = 1e-8
_MOST_POINTS, _MOST_ZONES = 5000, 200


class Span(NamedTuple):
    start: float
    end: float
    level: float
    is_permanent: bool = False


@dataclass(frozen=True)
class Section:
    """`lengths` run to the next section: along the left bank, the channel and the right bank."""

    station: str
    lengths: tuple[float, float, float]
    points: list[Point]
    roughness: list[Point]
    banks: Point
    contraction: float
    expansion: float
    levees: list[Point]
    ineffective: list[Span]

    @property
    def bed(self) -> float:
        return min(level for _, level in self.points)

    def ground(self, offset: float) -> float:
        return float(np.interp(offset, *np.transpose(self.points)))


def read_points(record: Record) -> list[Point]:
    if not 2 <= record.count() <= _MOST_POINTS:
        raise record.error(f"2 to {_MOST_POINTS} points are needed. Correct them in HEC-RAS.")
    points = record.pairs()
    if points[0][0] >= points[-1][0] or any(b[0] < a[0] for a, b in pairwise(points)):
        raise record.error("the stations must rise from left to right. Correct them in HEC-RAS.")
    return points


def _triples(record: Record) -> list[list[float | None]]:
    if record.count() > _MOST_ZONES:
        raise record.error(f"the limit is {_MOST_ZONES} entries. Merge some in HEC-RAS.")
    values = record.fields(3 * record.count(), per_row=9)
    return [values[start : start + 3] for start in range(0, len(values), 3)]


def read_roughness(record: Record) -> list[Point]:
    zones = [(at, n) for at, n, _ in _triples(record) if at is not None and n is not None]
    if not zones or len(zones) < record.count() or not all(0 <= n <= 10 for _, n in zones):
        raise record.error("each zone needs a station and a Manning's n. Give them in HEC-RAS.")
    return sorted(zones, key=lambda zone: zone[0])


def _spans(record: Record | None, points: list[Point], permanent: str = "") -> Iterator[Span]:
    """Unless they are blocks, the first runs from the left edge and the second to the right."""
    first, last = points[0][0], points[-1][0]
    for index, (start, end, level) in enumerate(_triples(record) if record else []):
        if record and not record.number(1, 0) and record.count() == 2:
            start, end = (start, last) if index else (first, end)
        if start is not None and end is not None and max(start, first) < min(end, last):
            # With no level, HEC-RAS takes the ground at the inner end.
            inner = start if index else end
            level = float(np.interp(inner, *np.transpose(points))) if level is None else level
            yield Span(
                max(start, first), min(end, last), level, permanent[index : index + 1] == "T"
            )


def raised(points: list[Point], top: list[Point]) -> list[Point]:
    """The ground, with everything below the line `top` made solid."""
    start, end = max(top[0][0], points[0][0]), min(top[-1][0], points[-1][0])
    if start >= end:
        return points
    ground, line = np.transpose(points), np.transpose(top)
    # Interpolation needs each wall to lean a little.
    line = line + np.outer([_LEAN, 0], np.cumsum(np.append(0, np.diff(line[0]) == 0)))
    corners = {start, end, *(x for x in line[0] if start < x < end)} - set(ground[0])
    cuts = [(x, float(np.interp(x, *ground))) for x in corners]
    outline = sorted([*points, *cuts], key=lambda point: point[0])
    inside = [(x, z, float(np.interp(x, *line))) for x, z in outline if start <= x <= end]
    middle = [(inside[0][0], max(inside[0][1:]))]
    for (x0, z0, t0), (x1, z1, t1) in pairwise(inside):
        if (z0 - t0) * (z1 - t1) < 0:
            share = (z0 - t0) / (z0 - t0 - z1 + t1)
            middle.append((x0 + share * (x1 - x0), z0 + share * (z1 - z0)))
        middle.append((x1, max(z1, t1)))
    left = [p for p in outline if p[0] < start] + [inside[0][:2]] * (start > points[0][0])
    right = [inside[-1][:2]] * (end < points[-1][0]) + [p for p in outline if p[0] > end]
    joined = [*left, *middle, *right]
    return [p for p, before in zip(joined, [None, *joined], strict=False) if p != before]


def read_section(block: Block) -> Section:
    points = read_points(block.need("#Sta/Elev"))
    flags = record.rows if (record := block.find("Permanent Ineff")) else []
    ineffective = list(_spans(block.find("#XS Ineff"), points, "".join("".join(flags).split())))
    for span in list(_spans(block.find("#Block Obstruct"), points)):
        points = raised(points, [(span.start, span.level), (span.end, span.level)])
    banks, head = block.need("Bank Sta"), block.head
    left, channel, right = (head.number(index, 0) for index in (2, 3, 4))
    if min(left, channel, right) < 0:
        raise head.error("a reach length is negative. Correct it in HEC-RAS.")
    section = Section(
        head.text(1),
        (left or channel, channel, right or channel),
        points,
        read_roughness(block.need("#Mann")),
        (banks.number(0), banks.number(1)),
        min(block.number("Exp/Cntr", 0.1, 1), 1),
        min(block.number("Exp/Cntr", 0.3, 0), 1),
        [],
        ineffective,
    )
    return _with_levees(section, block.find("Levee"))


def _with_levees(section: Section, record: Record | None) -> Section:
    levees = []
    for first in (0, 3):
        offset = record.optional(first + 1) if record and record.number(first, 0) else None
        if record and offset is not None and section.points[0][0] < offset < section.points[-1][0]:
            levees.append((offset, record.number(first + 2, section.ground(offset))))
    return replace(section, levees=levees)


def _point_rows(section: Section) -> Iterator[dict[str, float | str | None]]:
    first, last = section.points[0][0], section.points[-1][0]
    marks = [*section.banks, *(at for at, _ in (*section.roughness, *section.levees))]
    marks += [at for span in section.ineffective for at in span[:2]]
    added = {at for at in marks if first < at < last} - {at for at, _ in section.points}
    points = sorted([*section.points, *((at, section.ground(at)) for at in added)], key=_offset)
    levees, held = dict(section.levees), dict[str, float | str]()
    for (offset, level), (beyond, next_level) in zip(
        points, [*points[1:], points[-1]], strict=True
    ):
        # A wall belongs to the lower ground beside it.
        middle = (offset + beyond) / 2 + (1e-7 if next_level < level else -1e-7)
        middle = min(max(middle, first), last)
        zone = ("left", "channel", "right")[sum(middle > bank for bank in section.banks)]
        manning = [section.roughness[0][1], *(n for at, n in section.roughness if at <= middle)][-1]
        spans = [span for span in section.ineffective if span.start < middle < span.end]
        span = max(spans, key=lambda each: each.level, default=None)
        now: dict[str, float | str] = {"manning": manning, "zone": zone}
        yield {key: value for key, value in now.items() if held.get(key) != value} | {
            "offset": round(offset, 4),
            "elevation": round(level, 4),
            "levee": levees.pop(offset, None),
            "permanent" if span and span.is_permanent else "ineffective": span and span.level,
        }
        held = now


def _offset(point: Point) -> float:
    return point[0]


def sections_file(placed: list[tuple[float, Section]], measures: Measures) -> str:
    """Each section is at a chainage."""
    rows = []
    for (chainage, section), following in zip(placed, [*placed[1:], None], strict=True):
        own = [row | {"chainage": chainage} for row in _point_rows(section)]
        own[0] |= {"contraction": section.contraction, "expansion": section.expansion}
        own[0]["label"] = section.station
        left, channel, right = section.lengths
        if following and channel and not left == channel == right:
            share = (following[0] - chainage) / channel
            own[0] |= {
                "left_length": round(left * share, 4),
                "right_length": round(right * share, 4),
            }
        rows += own
    plain = ("manning", "zone", "contraction", "expansion", "label")
    names = ["chainage", "offset", "elevation", "manning", "zone", "levee", "ineffective"]
    names += ["permanent", "contraction", "expansion", "left_length", "right_length", "label"]
    used = [name for name in names if any(row.get(name) is not None for row in rows)]
    headings = [name if name in plain else f"{name}_{measures.length_unit}" for name in used]
    return csv_text(headings, ([row.get(name) for name in used] for row in rows))
