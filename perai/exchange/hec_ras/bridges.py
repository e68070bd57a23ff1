"""Bridges as constrictions, and the road of any crossing."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from perai.exchange.hec_ras.records import Block, Record
from perai.exchange.hec_ras.sections import Point, Section, raised, read_points, read_roughness
from perai.exchange.notes import Notes

_PIER = "Pier Skew, UpSta & Num, DnSta & Num"
_MOST_CHORDS, _MOST_PIERS = 500, 200


class Chord(NamedTuple):
    """With no `low`, the road stands on an embankment."""

    offset: float
    high: float
    low: float | None


def read_deck(record: Record | None) -> list[list[Chord]]:
    """The upstream face and the downstream one."""
    faces, skip = [], 0
    for count in (record.count(4), record.count(5)) if record else (0, 0):
        if record and count > _MOST_CHORDS:
            raise record.error(f"the limit is {_MOST_CHORDS} points. Remove some in HEC-RAS.")
        rows = math.ceil(count / 10)
        chords = []
        if record and count:
            offsets, highs = (record.numbers(count, skip=skip + n * rows) for n in (0, 1))
            # The low chords of an embankment are blank lines, which an editor may drop.
            record.rows += [""] * rows
            chords = list(map(Chord, offsets, highs, record.fields(count, skip=skip + 2 * rows)))
        faces.append(sorted(chords, key=lambda chord: chord.offset))
        skip += 3 * rows
    return faces


def _embanked(section: Section, chords: list[Chord]) -> list[Point]:
    points = section.points
    for first, second in pairwise(chords):
        if all(c.low is None or c.low <= section.ground(c.offset) for c in (first, second)):
            inner = [z for x, z in section.points if first.offset < x < second.offset]
            lows = [c.low for c in (first, second) if c.low is not None]
            if not (inner and lows and min(inner) < min(lows)):
                points = raised(points, [first[:2], second[:2]])
    return points


def _pier(record: Record, side: int, bed: float) -> list[Point]:
    """As wide as its mean width above the bed."""
    counts = record.count(2), record.count(4)
    skip = side * 2 * math.ceil(counts[0] / 10)
    widths = record.numbers(counts[side], skip=skip)
    levels = record.numbers(counts[side], skip=skip + math.ceil(counts[side] / 10))
    steps = [
        ((w0 + w1) / 2, max(z1, bed) - max(z0, bed))
        for (w0, z0), (w1, z1) in pairwise(zip(widths, levels, strict=True))
    ]
    if (height := sum(rise for _, rise in steps)) <= 0:
        return []
    centre, half = record.number(1 + 2 * side), sum(w * rise for w, rise in steps) / height / 2
    return [(centre - half, max(levels)), (centre + half, max(levels))]


def bridge_sections(
    block: Block, upstream: Section, downstream: Section, place: str, notes: Notes
) -> list[tuple[float, Section]]:
    """The bridge's two faces, each at its distance from the section upstream."""
    deck, piers, length = block.find("Deck Dist"), block.every(_PIER), upstream.lengths[1]
    if len(piers) > _MOST_PIERS:
        raise block.head.error(f"the limit is {_MOST_PIERS} piers. Remove some in HEC-RAS.")
    decks, faces = read_deck(deck), []
    for side, (letter, face) in enumerate(zip("UD", (upstream, downstream), strict=True)):
        if (own := block.find(f"BR {letter} #Sta/Elev")) and own.count():
            face = replace(face, points=read_points(own))
        if (own := block.find(f"BR {letter} #Mann")) and own.count():
            values = own.fields(2 * own.count())
            zones = zip(values[::2], values[1::2], strict=True)
            known = [(at, n) for at, n in zones if at is not None and n is not None]
            face = replace(face, roughness=known or read_roughness(own))
        if (own := block.find(f"BR {letter} Banks")) and own.text(0) and own.text(1):
            face = replace(face, banks=(own.number(0), own.number(1)))
        points = _embanked(face, decks[side])
        for record in piers:
            if top := _pier(record, side, face.ground(record.number(1 + 2 * side))):
                points = raised(points, top)
        faces.append(replace(face, station="", points=points, lengths=upstream.lengths))
    soffit = max((chord.low for chord in decks[0] if chord.low is not None), default=None)
    notes.approximate(
        "A bridge is a constriction: two more sections, narrowed by its piers and embankments. "
        "Its deck holds no water back, so levels are too low once they reach the low chord.",
        place if soffit is None else f"{place} (low chord {soffit:g})",
    )
    gap, width = (deck.number(0, 0), deck.number(1, 0)) if deck else (0.0, 0.0)
    first = min(max(gap, 0.1 * length), 0.8 * length)
    second = min(max(gap + width, first + 0.1 * length), 0.9 * length)
    return [(round(first, 4), faces[0]), (round(second, 4), faces[1])]
