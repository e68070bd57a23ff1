"""Long profiles: the bed, the banks and the highest water along the river."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from perai.records.series import Floats
from perai.report.page import Figure, Key, Panel
from perai.report.routes import Link, routes
from perai.report.run_data import BUCKETS, RunData
from perai.report.style import (
    DASHED,
    GREEN,
    GREY,
    GROUND,
    INK,
    SERIES,
    VERMILION,
    WATER,
    Chart,
    house_style,
)
from perai.report.wording import counted

MOST_BRANCHES, _MOST_MARKS, _NAME_ROWS, _LONGEST_NAME = 6, 40, 3, 24
_LETTER_WIDTH, _ROW_HEIGHT = 0.066, 0.16  # inches


class Profile(NamedTuple):
    distance: Floats
    bed: Floats
    bank: Floats
    """NaN where the section has none."""
    water: Floats


class Mark(NamedTuple):
    distance: float
    name: str
    is_structure: bool


@house_style()
def profile_figures(run: RunData) -> list[Figure]:
    if not run.case["reaches"] or not run.has("peak_level"):
        return []
    reaches = _reach_profiles(run, run.read("peak_level"))
    found = list(islice(_routes(run, reaches), 1 + MOST_BRANCHES))
    if not found:
        return []
    caption = (
        "The highest water is the peak at each point, not the surface at any one moment."
        " The bank drawn is the lower one."
    )
    figures = [Figure("Long profile", caption, [_panel(run, reaches, found[0], half=False)])]
    if branches := found[1:]:
        caption = "The branches off the main stem, each in the direction of its chainage."
        if missing := len(reaches) - sum(link.name in reaches for r in found for link in r):
            caption += f" The shortest are left out ({counted(missing, 'reach', 'reaches')});"
            caption += " results.nc has them all."
        panels = [_panel(run, reaches, route, half=len(branches) > 1) for route in branches]
        figures.append(Figure("Tributaries and branches", caption, panels, len(branches) > 1))
    return figures


def steady_panel(run: RunData, chosen: dict[str, int]) -> Panel | None:
    """The main stem, with the steady profiles that have these names and indices."""
    if not run.case["reaches"]:
        return None
    levels = run.read("steady_level")[list(chosen.values())]
    highest = _reach_profiles(run, levels.max(axis=0))
    route = next(_routes(run, highest))
    lines = {
        name: _chained(run, _reach_profiles(run, each), route)[0].water
        for name, each in zip(chosen, levels, strict=True)
    }
    return _panel(run, highest, route, half=False, lines=lines)


def _routes(run: RunData, reaches: dict[str, Profile]) -> Iterator[list[Link]]:
    lengths = {name: float(np.ptp(each.distance)) for name, each in reaches.items()}
    links = [
        Link(name, facts["from"], facts["to"], lengths.get(name, 0.0))
        for name, facts in (run.case["reaches"] | run.case["structures"]).items()
        if "reach" not in facts  # a bank lies along a route, not in it
    ]
    mouths = {n for n, node in run.case["nodes"].items() if node["type"] in ("level", "outlet")}
    return routes(links, mouths)


def _reach_profiles(run: RunData, water: Floats) -> dict[str, Profile]:
    points = defaultdict(list)
    for index, name in enumerate(run.read("point_name")):
        points[name].append(index)
    banks = np.where(run.read("has_bank") > 0, run.read("bank"), np.nan)
    table = np.array([run.read("point_chainage"), run.read("bed"), banks, water])
    return {name: Profile(*table[:, points[name]]) for name in run.case["reaches"]}


def _chained(
    run: RunData, reaches: dict[str, Profile], route: list[Link]
) -> tuple[Profile, list[Mark]]:
    """The first reach keeps its chainage, and the rest count on from it."""
    at = next(float(reaches[link.name].distance[0]) for link in route if link.name in reaches)
    parts, marks, shifts = [], [], {}
    nodes: dict[str, float] = {}
    for link in route:
        nodes.setdefault(link.start, at)
        if (reach := reaches.get(link.name)) is None:
            marks.append(Mark(at, link.name, True))
        else:
            shifts[link.name] = at - reach.distance[0]
            parts.append(reach._replace(distance=reach.distance + shifts[link.name]))
        at += link.length
        nodes.setdefault(link.end, at)
    for name, station in run.case["stations"].items():
        if station.get("reach") in shifts:
            marks.append(Mark(station["chainage"] + shifts[station["reach"]], name, False))
        elif station.get("node") in nodes:
            marks.append(Mark(nodes[station["node"]], name, False))
    return _thinned(Profile(*np.hstack(parts))), marks


def _thinned(profile: Profile) -> Profile:
    """Keeps the worst of each stretch: the lowest bed and bank, and the highest water."""
    if len(profile.distance) <= 2 * BUCKETS:
        return profile
    starts = np.linspace(0, len(profile.distance) - 1, BUCKETS).astype(int)
    bed, bank = (np.fmin.reduceat(each, starts) for each in (profile.bed, profile.bank))
    return Profile(profile.distance[starts], bed, bank, np.fmax.reduceat(profile.water, starts))


def _panel(
    run: RunData,
    reaches: dict[str, Profile],
    route: list[Link],
    half: bool,
    lines: dict[str, Floats] | None = None,
) -> Panel:
    (distance, bed, bank, water), marks = _chained(run, reaches, route)
    names = [run.label(link.name) for link in route if link.name in reaches]
    is_one, names = len(names) == 1, list(dict.fromkeys(names))
    unit, size = ("km", 1000) if np.ptp(distance) >= 2000 else ("m", 1)
    along = "Chainage" if is_one else "Distance along the river"
    chart = Chart(f"{along} ({unit})", "Level (m)", height=2.2 if half else 3.4, half=half)
    x = distance / size
    chart.area(x, bed, np.fmax(water, bed), "", WATER)
    for (name, levels), style in zip(
        (lines or {"Highest water": water}).items(), SERIES, strict=False
    ):
        chart.line(x, np.fmax(levels, bed), name, *style, zorder=3)
    if np.isfinite(bank).any():
        chart.line(x, bank, "Bank", GREY if lines else GREEN, DASHED, linewidth=1.1)
    chart.line(x, bed, "Bed", INK, linewidth=1.1)
    stride = 1 + 2 * len(marks) // _MOST_MARKS  # so that stations that tie are spread out
    order = {mark: index % stride for index, mark in enumerate(marks)}
    marks.sort(
        key=lambda m: (
            not m.is_structure,
            run.indicators.get(f"{m.name}.freeboard_m", 1e9),
            order[m],
        )
    )
    shown = [mark._replace(distance=mark.distance / size) for mark in marks[:_MOST_MARKS]]
    floods = [
        (mark.distance, level)
        for mark in shown
        if (level := run.case["stations"].get(mark.name, {}).get("flood_level")) is not None
    ]
    if floods:
        where, levels = zip(*floods, strict=True)
        chart.points(where, levels, "Flood level at a station", VERMILION, "diamond")
    low, high = chart.axes.get_ylim()
    chart.axes.set(xlim=(x[0], x[-1]), ylim=(low, high))
    chart.area(x, low, bed, "", GROUND)
    title = " → ".join(names) if len(names) <= 5 else f"{names[0]} → … → {names[-1]}"
    if unmarked := len(marks) - _draw_marks(run, chart, shown):
        title += f" (no room to name {unmarked:,} of its stations and structures)"
    return chart.panel(title)


def _draw_marks(run: RunData, chart: Chart, marks: list[Mark]) -> int:
    """Names go in rows above the data, the most important first. Returns how many fitted."""
    axes = chart.axes
    (first, last), (low, high) = axes.get_xlim(), axes.get_ylim()
    wide, tall = axes.get_position().size * chart.figure.get_size_inches()
    rows: list[list[tuple[float, float]]] = [[] for _ in range(_NAME_ROWS)]
    for mark in marks:
        name = run.label(mark.name)
        name = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
        letters = sum(1 if ord(letter) < 0x2E80 else 1.7 for letter in name)  # CJK is wider
        letters *= 1.15 if mark.is_structure else 1  # bold
        half = (letters + 1) * _LETTER_WIDTH / wide / 2
        middle = min(max((mark.distance - first) / (last - first), half), 1 - half)
        for index, row in enumerate(rows):
            if all(abs(middle - other) > half + reach for other, reach in row):
                row.append((middle, half))
                y = 1 - (index + 0.8) * _ROW_HEIGHT / tall
                weight = "bold" if mark.is_structure else "normal"
                axes.text(middle, y, name, transform=axes.transAxes, ha="center", weight=weight)
                break
    top = 1 - (sum(map(bool, rows)) + 0.3) * _ROW_HEIGHT / tall
    axes.set_ylim(low, low + (high - low) / top)
    for mark in marks:
        colour, width, dashes = (INK, 2.4, ()) if mark.is_structure else (GREY, 0.9, (1.0, 1.5))
        pattern = (0, dashes) if dashes else "-"
        axes.plot(
            [mark.distance] * 2,
            [low, high],
            c=colour,
            lw=width,
            ls=pattern,
            clip_on=False,
            solid_capstyle="butt",
        )
        if not mark.is_structure:
            chart.key(Key("Station", colour, "line", dashes))
    return sum(map(len, rows))
