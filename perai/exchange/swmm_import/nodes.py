"""Junctions, storage and outfalls."""

from typing import Any

import numpy as np

from perai.exchange.swmm_import.lines import Line
from perai.exchange.swmm_import.series import read_series, write_series
from perai.exchange.swmm_import.setting import Node, Setting
from perai.records.series import Series

_LEAST_AREA = 1.167  # m², SWMM's own for a node
_SEALED = 100.0  # m: no water is lost from a node whose top is this far above its invert
_LEAST_SLOPE = 1e-5
_MOST_DAYS = 40_000


def read_nodes(setting: Setting) -> None:
    for kind in ("JUNCTIONS", "DIVIDERS", "STORAGE", "OUTFALLS"):
        for line in setting.inp[kind]:
            if line.keyword(0) in setting.nodes:
                raise line.error("this node is given twice. Rename one.")
            node = Node(setting.add("nodes", line.name, {}), kind, line, line.number(1))
            setting.nodes[line.keyword(0)] = node
            if kind in ("JUNCTIONS", "STORAGE"):
                node.start_depth = max(line.number(3, 0), 0)
            if kind == "STORAGE":
                node.areas = _storage_areas(setting, line)
            if kind == "DIVIDERS":
                what = "A divider is a junction, as in SWMM's dynamic wave, and never floods."
                setting.notes.approximate(what, line.name)


def _storage_areas(setting: Setting, line: Line) -> list[tuple[float, float]]:
    shape, full = line.keyword(4), line.positive(2)
    depths = full * np.linspace(0, 1, 21) ** 1.5
    if shape == "TABULAR":
        depths, areas = np.transpose(setting.inp.curve(line, 5)[1])
        if len(depths) > 1 and full > depths[-1]:
            slope = (areas[-1] - areas[-2]) / (depths[-1] - depths[-2])
            depths, areas = (
                np.append(depths, full),
                np.append(areas, areas[-1] + slope * (full - depths[-1])),
            )
        if depths[0] > 0:
            depths, areas = np.append(0, depths), np.append(0, areas)
    else:
        areas = _shaped_areas(line, shape, depths)
        kept = np.r_[True, ~np.isclose(np.diff(np.diff(areas) / np.diff(depths)), 0), True]
        depths, areas = depths[kept], areas[kept]
    if line.number(8 if shape == "TABULAR" else 10, 0):
        setting.notes.leave_out("Seepage.", line.name)
    least = _LEAST_AREA / setting.measures.metres**2
    return list(zip(depths.round(5).tolist(), np.maximum(areas, least).tolist(), strict=True))


def _shaped_areas(line: Line, shape: str, depths: Any) -> Any:
    first, second, third = (line.number(index) for index in (5, 6, 7))
    if shape == "FUNCTIONAL":
        return third + first * depths ** np.clip(second, 0, 10)
    if shape == "PYRAMIDAL":
        return (first + 2 * third * depths) * (second + 2 * third * depths)
    if shape == "CYLINDRICAL":
        return np.full(len(depths), np.pi / 4 * first * second)
    if shape == "CONICAL":
        return np.pi / 4 * second / line.positive(5) * (first + 2 * third * depths) ** 2
    if shape.startswith("PARABOL"):
        return np.pi / 4 * first * second * depths / line.positive(7)
    raise line.error(f'"{shape[:20]}" is not a storage shape. Use TABULAR or FUNCTIONAL.')


def is_gated(node: Node) -> bool:
    """Only a boundary level can push water back in."""
    has_level = node.kind == "OUTFALLS" and node.line.keyword(2) not in ("FREE", "NORMAL")
    return has_level and node.line.keyword(4, "NO") == "YES"


def _stage(setting: Setting, line: Line) -> Series:
    if line.keyword(2) == "FIXED":
        return Series.constant(line.number(3))
    if line.keyword(2) == "TIMESERIES":
        return read_series(setting, line, 3)
    if line.keyword(2) != "TIDAL":
        raise line.error("an outfall is FREE, NORMAL, FIXED, TIDAL or TIMESERIES. Correct it.")
    if setting.duration > _MOST_DAYS * 86400:
        raise line.error(f"a tide is laid out for at most {_MOST_DAYS:,} days. Shorten the run.")
    hours, levels = np.transpose(setting.inp.curve(line, 3)[1])
    # SWMM starts the curve again every 24 h of the run.
    day = np.unique(np.clip(np.append(hours - hours[0], 24) * 3600, 0, 86399))
    days = np.arange(setting.duration // 86400 + 1) * 86400
    values = np.interp(day / 3600 + hours[0], hours, levels)
    return Series(np.add.outer(days, day).ravel(), np.tile(values, len(days)))


def _add_outfall(setting: Setting, node: Node, slopes: dict[str, float]) -> None:
    table, kind, measures = (
        setting.draft.data["nodes"][node.name],
        node.line.keyword(2),
        setting.measures,
    )
    if kind not in ("FREE", "NORMAL"):
        stage = _stage(setting, node.line)
        node.start_depth = max(float(stage.at(0.0)) - node.invert, 0)
        heading = f"level_{measures.length_unit}"
        table["level"] = write_series(setting, stage, f"level-{node.name}", heading)
    elif not node.has_conduit:
        table["level"] = measures.length(node.invert)
    elif kind == "NORMAL" and slopes.get(node.name, 0) > _LEAST_SLOPE:
        table["normal_slope"] = float(f"{slopes[node.name]:.5g}")
    else:
        table["outfall"] = True


def finish_nodes(setting: Setting, slopes: dict[str, float]) -> None:
    """`slopes` are those of the conduits that end at each node."""
    measures, nodes = setting.measures, setting.draft.data["nodes"]
    ponds = setting.inp.choice("ALLOW_PONDING", "NO") == "YES"
    lowest, outside = min(node.invert for node in setting.nodes.values()), ""
    for node in setting.nodes.values():
        line, areas = node.line, node.areas
        station: dict[str, Any] = {"label": line.name, "node": node.name}
        if node.kind == "OUTFALLS":
            _add_outfall(setting, node, slopes)
        elif node.kind != "DIVIDERS" and (full := max(line.number(2, 0), node.crown * (not areas))):
            station["flood_level"] = measures.length(node.invert + full)
            surcharge = line.number(4 if not areas else 6 if line.keyword(4) == "TABULAR" else 8, 0)
            if not areas and ponds and (pond := line.number(5, 0)) > 0:
                least = _LEAST_AREA / measures.metres**2
                areas = [(0, least), (full, least), (full + 0.01, pond)]
            elif (full + surcharge) * measures.metres < _SEALED:
                table = {"label": "Water lost by flooding", "level": measures.length(lowest - 1)}
                outside = outside or setting.add("nodes", "flooding", table)
                rim = node.invert + full + surcharge
                spill = setting.wide_weir(node.name, outside, rim, f"Flooding at {line.name}")
                setting.add("structures", f"flooding_{node.name}", spill)
        if not areas and not node.has_conduit and node.kind != "OUTFALLS":
            areas = [(0, _LEAST_AREA / measures.metres**2)]
        if areas:
            nodes[node.name]["area"] = [
                [measures.length(node.invert + d), measures.area(a)] for d, a in areas
            ]
        setting.add("stations", f"at_{node.name}", station)
    if outside:
        setting.draft.comments["nodes", outside] = (
            "SWMM loses water that rises above a node's top. Here it spills to this node."
        )
