"""Conduits' cross-sections."""

import math
from typing import Any, NamedTuple

import numpy as np

from perai.exchange.measures import csv_text
from perai.exchange.swmm_import.lines import Line
from perai.exchange.swmm_import.setting import Setting

Point = tuple[float, float]
# SWMM's manual: the full area over the height squared, and the hydraulic radius over the height.
_STANDARD = {
    "EGG": (0.5105, 0.1931),
    "HORSESHOE": (0.8293, 0.2538),
    "GOTHIC": (0.6554, 0.2269),
    "CATENARY": (0.70277, 0.23172),
    "SEMIELLIPTICAL": (0.785, 0.242),
    "BASKETHANDLE": (0.7862, 0.2464),
    "SEMICIRCULAR": (1.2697, 0.2946),
}
_ROUNDED = ("HORIZ_ELLIPSE", "VERT_ELLIPSE", "ARCH")
_MOST_BARRELS = 100


class Shape(NamedTuple):
    """Either the `keys` of a section in the case, or `points` with the `roughness` of each."""

    height: float
    radius: float
    keys: dict[str, Any] | None = None
    points: list[Point] | None = None
    roughness: list[float] | None = None
    manning_factor: float = 1.0
    silt: float = 0.0


def read_transects(setting: Setting) -> dict[str, Shape]:
    groups: list[tuple[list[float], Line, list[Line]]] = []
    roughness = [0.0, 0.0, 0.0]
    for line in setting.inp["TRANSECTS"]:
        if line.keyword(0) == "NC":
            roughness = [line.number(index + 1) or old for index, old in enumerate(roughness)]
        elif line.keyword(0) == "X1":
            groups.append((roughness, line, []))
        elif line.keyword(0) == "GR" and groups:
            groups[-1][2].append(line)
        else:
            raise line.error("a transect is lines of NC, X1 and GR, in that order. Correct it.")
    return {head.keyword(1): _transect(n, head, rows) for n, head, rows in groups}


def _transect(roughness: list[float], head: Line, rows: list[Line]) -> Shape:
    values = [row.number(at) for row in rows for at in range(1, len(row.words))]
    offsets, levels = np.array(values[1::2]), np.array(values[::2])
    if len(values) % 2 or len(offsets) < 2 or (np.diff(offsets) < 0).any() or roughness[2] <= 0:
        raise head.error(
            "a transect needs its NC, and pairs of level and rising station. Add them."
        )
    # The conduit has the channel's length. A flood plain's shorter path is less resistance.
    meander = math.sqrt(head.number(7, 0) if head.number(7, 0) > 0 else 1)
    left, right = ((each or roughness[2]) / meander for each in roughness[:2])
    middles = (offsets + np.append(offsets[1:], offsets[-1])) / 2
    is_plain = middles < head.number(3), (middles > head.number(4)) & (head.number(4) != 0)
    manning = np.select(is_plain, [left, right], roughness[2]).round(6)
    points = zip(offsets * (abs(head.number(8, 0)) or 1), levels - levels.min(), strict=True)
    height = float(np.ptp(levels))
    return Shape(height, height / 3, points=list(points), roughness=manning.tolist())


def _open_outline(line: Line, kind: str, height: float) -> list[Point]:
    if kind == "TRAPEZOIDAL":
        width, left, right = line.number(3), line.number(4) * height, line.number(5) * height
        return [(-left, height), (0, 0), (width, 0), (width + right, height)]
    half = line.positive(3) / 2
    if kind == "RECT_OPEN":
        return [(-half, height), (-half, 0), (half, 0), (half, height)]
    power = line.positive(4) if kind == "POWER" else 2 if kind == "PARABOLIC" else 1
    shares = np.linspace(-1, 1, 3 if power == 1 else 25)
    return [(round(half * x, 4), round(height * abs(x) ** min(power, 50), 4)) for x in shares]


def _full_bore(setting: Setting, line: Line, kind: str, height: float) -> tuple[float, float]:
    """The area and hydraulic radius of a closed shape."""
    if kind in _STANDARD:
        return _STANDARD[kind][0] * height**2, _STANDARD[kind][1] * height
    if kind == "CUSTOM":
        levels, widths = np.transpose(setting.inp.curve(line, 3)[1]) * height
        walls = 2 * np.hypot(np.diff(levels), np.diff(widths) / 2).sum()
        area = max(float(np.trapezoid(widths, levels)), 1e-6)
        return area, area / max(walls + widths[0] + widths[-1], 1e-6)
    if kind == "FILLED_CIRCULAR":
        angle = 2 * math.acos(1 - 2 * min(max(line.number(3) / height, 0), 0.99))
        area = height**2 / 8 * (2 * math.pi - angle + math.sin(angle))
        return area, area / (height * (math.pi - angle / 2 + math.sin(angle / 2)))
    if kind not in (*_ROUNDED, "RECT_TRIANGULAR", "RECT_ROUND", "MODBASKET"):
        raise line.error(f'perai cannot import the shape "{kind[:20]}". Make it IRREGULAR in SWMM.')
    if kind in _ROUNDED and (not line.number(3, 0) or line.number(4, 0)):
        raise line.error("perai has no table of size codes. Give the height and width instead.")
    width = line.positive(3)
    if kind in _ROUNDED:
        area = math.pi / 4 * width * height
        return area, area / (math.pi * math.sqrt((width**2 + height**2) / 2))
    radius = max(line.number(4), width / 2)
    rise = radius - math.sqrt(radius**2 - width**2 / 4)
    rise, share = (
        (min(abs(line.number(4)), height), 1 / 2)
        if kind == "RECT_TRIANGULAR"
        else (min(rise, height), 0.3)
    )
    area = width * (height - share * rise)
    return area, area / (width + 2 * (height - rise) + math.hypot(width, 2 * rise))


def read_shape(setting: Setting, line: Line, transects: dict[str, Shape]) -> Shape:
    kind, length = line.keyword(1), setting.measures.length
    if kind == "IRREGULAR":
        if line.keyword(2) not in transects:
            raise line.error("its transect is missing, so the file may be cut short. Add it.")
        return transects[line.keyword(2)]
    if kind == "STREET":
        raise line.error("perai cannot import a street section. Make it IRREGULAR in SWMM.")
    height, barrels = line.positive(2), int(line.number(6, 1)) or 1
    if not 0 < barrels <= _MOST_BARRELS:
        raise line.error(f"give 1 to {_MOST_BARRELS} barrels.")
    if line.number(7, 0):
        setting.notes.leave_out("Culverts' inlet control: each is a plain conduit.", line.name)
    if kind in ("RECT_OPEN", "TRAPEZOIDAL", "TRIANGULAR", "PARABOLIC", "POWER"):
        if kind == "RECT_OPEN" and line.number(4, 0):
            setting.notes.approximate("Both walls of an open rectangle have friction.", line.name)
        return _open_shape(setting, _open_outline(line, kind, height), height, barrels)
    many = {"barrels": barrels} if barrels > 1 else {}
    if kind in ("CIRCULAR", "FORCE_MAIN"):
        if kind == "FORCE_MAIN":
            setting.notes.approximate("A force main uses its Manning's n when full too.", line.name)
        return Shape(height, height / 4, {"shape": "circle", "diameter": length(height)} | many)
    width = line.positive(3) if kind == "RECT_CLOSED" else 0.0
    area, radius = (width * height, 0.0) if width else _full_bore(setting, line, kind, height)
    silt = min(max(line.number(3), 0), 0.99 * height) if kind == "FILLED_CIRCULAR" else 0.0
    height -= silt
    width = round(area / height, 5)
    own = area / (2 * (width + height))
    if radius:
        what = "A closed shape becomes a box of the same height, full area and full-bore capacity."
        setting.notes.approximate(what, f"{line.name} ({kind})")
    keys = {"shape": "box", "width": length(width), "height": length(height)} | many
    return Shape(height, own, keys, manning_factor=(own / (radius or own)) ** (2 / 3), silt=silt)


def _open_shape(setting: Setting, points: list[Point], height: float, barrels: int) -> Shape:
    length, (first, second, *_, last) = setting.measures.length, points
    left, right = second[0] - first[0], last[0] - points[-2][0]
    x, z = np.transpose(points)
    radius = float(np.trapezoid(height - z, x) / np.hypot(np.diff(x), np.diff(z)).sum()) / 2
    if barrels == 1 and len(points) <= 4 and math.isclose(left, right):
        keys = {"shape": "trapezoid", "width": length(points[-2][0] - second[0])}
        keys |= {"side_slope": round(left / height, 6)} if left else {"shape": "rectangle"}
        return Shape(height, radius, keys | {"height": length(height)})
    span = last[0] - first[0]
    return Shape(
        height, radius, points=[(x + n * span, z) for n in range(barrels) for x, z in points]
    )


def outline_file(setting: Setting, shape: Shape, ends: list[Point], factor: float) -> str:
    """`ends` are each a chainage and a bed. `factor` multiplies the outline's own roughness."""
    points, unit = shape.points or [], setting.measures.length_unit
    headings = [f"{name}_{unit}" for name in ("chainage", "offset", "elevation")]
    own = [[round(n * factor, 6)] for n in shape.roughness or []] or [[]] * len(points)
    rows = [
        [chainage, offset, bed + height, *manning]
        for chainage, bed in ends
        for (offset, height), manning in zip(points, own, strict=True)
    ]
    return csv_text(headings + ["manning"] * bool(shape.roughness), rows)
