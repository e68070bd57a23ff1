"""Orifices, weirs, outlets and pumps."""

import math
from collections.abc import Collection
from itertools import pairwise
from typing import Any

import numpy as np

from perai.exchange.measures import short
from perai.exchange.swmm_import.conduits import link_ends
from perai.exchange.swmm_import.lines import Line
from perai.exchange.swmm_import.nodes import is_gated
from perai.exchange.swmm_import.setting import Link, Node, Setting
from perai.records.series import Floats

Table = dict[str, Any]
_HEADS = np.append(0, np.geomspace(0.005, 30, 36))  # m
_IDEAL_FLOW = 100.0  # m³/s


def add_structures(setting: Setting, controlled: Collection[str]) -> None:
    """`controlled` names the links that rules set."""
    kinds = {
        "ORIFICE": (_orifice, 6),
        "WEIR": (_weir, 6),
        "OUTLET": (_outlet, 0),
        "PUMP": (_pump, 0),
    }
    for kind, (build, flap) in kinds.items():
        for line in setting.inp[f"{kind}S"]:
            start, end = link_ends(setting, line)
            link = Link("", kind, start)
            table = build(setting, line, link, line.keyword(0) in controlled)
            has_flap = "YES" in map(
                str.upper, line.words[flap : flap + 1] if flap else line.words[6:]
            )
            if kind != "PUMP" and (has_flap or is_gated(end)):
                table["one_way"] = True
            if is_gated(start):
                setting.notes.leave_out(
                    "The flap of an outfall that a structure leaves.", line.name
                )
            ends = {"type": table["type"], "from": start.name, "to": end.name}
            link.name = setting.add("structures", line.name, ends | table, kind.lower())
            setting.links[line.keyword(0)] = link
            if kind == "PUMP":
                _work_pump(setting, line, link)
            elif line.keyword(0) in controlled:
                own = setting.draft.data["structures"][link.name]
                own.pop("opening", None)
                own["initial_opening"] = "100%"


def _rating(setting: Setting, levels: Floats, flows: Floats) -> list[list[float | str]]:
    measures, rising = setting.measures, np.maximum.accumulate(flows)
    pairs = zip(levels.round(5), rising, strict=True)
    return [[measures.length(level), measures.flow(float(f"{flow:.6g}"))] for level, flow in pairs]


def _opening(
    setting: Setting, sill: float, width: float, height: float, coefficient: float
) -> Table:
    length = setting.measures.length
    sizes = {"sill": length(sill), "width": length(round(width, 5)), "max_opening": length(height)}
    return {"type": "orifice", **sizes, "coefficient": round(coefficient, 5), "opening": "100%"}


def _orifice(setting: Setting, line: Line, link: Link, is_controlled: bool) -> Table:
    section, coefficient = setting.inp.lookup("XSECTIONS", line, 0)[-1], line.positive(5)
    height, sill = section.positive(2), setting.level_at(link.start, line, 4)
    is_round = section.keyword(1) == "CIRCULAR"
    width, travel = (
        math.pi / 4 * height if is_round else section.positive(3),
        line.number(7, 0) * 3600,
    )
    if line.keyword(3) != "BOTTOM":
        link.full, table = height, _opening(setting, sill, width, height, coefficient)
        link.start.crown = max(link.start.crown, sill + height - link.start.invert)
        if is_round:
            what = "A round side orifice becomes a rectangle of the same height and area."
            setting.notes.approximate(what, line.name)
        if travel > 0:
            table["speed"] = f"{60 * height / travel:.6g} {setting.measures.length_unit}/min"
        return table
    if travel > 0 and is_controlled:
        setting.notes.approximate("A bottom orifice moves at once.", line.name)
    heads, rim = (
        _HEADS / setting.measures.metres,
        math.pi * height if is_round else 2 * (height + width),
    )
    # Shallow water spills over the rim as over a sharp weir.
    areas = np.minimum(coefficient * height * width, 0.414 * rim * heads)
    rating = _rating(setting, heads, areas * np.sqrt(2 * setting.gravity * heads))
    return {"type": "rating", "by": "head", "sill": setting.measures.length(sill), "rating": rating}


def _weir(setting: Setting, line: Line, link: Link, is_controlled: bool) -> Table:
    section, measures = setting.inp.lookup("XSECTIONS", line, 0)[-1], setting.measures
    kind, coefficient = line.keyword(3), line.number(5)
    height, sill = section.positive(2), setting.level_at(link.start, line, 4)
    link.start.crown = max(link.start.crown, sill + height - link.start.invert)
    can_fill = line.keyword(9, "YES") != "NO" and kind != "ROADWAY"
    if line.text(12, "*") != "*":
        setting.notes.leave_out("Curves of a weir's coefficient.", line.name)
    if kind not in ("TRANSVERSE", "ROADWAY") or line.number(7, 0):
        if is_controlled:
            what = (
                "The setting of a notch or side weir scales its flow, and does not move its crest."
            )
            setting.notes.approximate(what, line.name)
        return _rated_weir(setting, line, section, sill, can_fill)
    width, link.full = section.positive(3), height
    if kind == "ROADWAY":
        setting.notes.approximate("A roadway is a broad weir with one coefficient.", line.name)
        coefficient = coefficient or 3.0 * (0.3048 / measures.metres) ** 0.5
    if can_fill and not is_controlled:
        return _opening(setting, sill, width, height, coefficient / setting.gravity**0.5)
    table: Table = {"type": "weir", "crest": "broad" if kind == "ROADWAY" else "sharp"}
    if is_controlled:
        table |= {"type": "overflow", "max_opening": measures.length(height)}
    if kind != "ROADWAY":
        what = "A weir has no roof: its flow goes on rising above the top of its opening."
        setting.notes.approximate(what, line.name)
    sizes = {"sill": measures.length(sill), "width": measures.length(width)}
    return table | sizes | {"coefficients": {"weir": measures.weir_coefficient(coefficient)}}


def _rated_weir(setting: Setting, line: Line, section: Line, sill: float, can_fill: bool) -> Table:
    kind, height, width = line.keyword(3), section.positive(2), section.number(3)
    heads = np.union1d(
        (_HEADS / setting.measures.metres).round(4), height * np.linspace(0, 1, 11).round(1)
    )
    heads = np.unique(heads.round(4))
    wet = np.minimum(heads, height) if can_fill else heads
    crest = np.maximum(width - 0.1 * line.number(7, 0) * wet, 0)
    if kind == "V-NOTCH":
        flows = line.number(5) * width / (2 * height) * wet**2.5
    elif kind == "SIDEFLOW":
        flows = line.number(5) * crest**0.83 * wet**1.67
    elif kind in ("TRAPEZOIDAL", "TRANSVERSE"):
        slope = (section.number(4, 0) + section.number(5, 0)) / 2 * (kind == "TRAPEZOIDAL")
        flows = line.number(5) * crest * wet**1.5 + line.number(8, 0) * slope * wet**2.5
    else:
        raise line.error(f'"{kind[:20]}" is not a type of weir. Correct it.')
    flows *= np.sqrt(np.maximum(2 * heads / height - 1, 1)) if can_fill else 1
    what = "A notch, side weir or contracted weir is a rating, drowned by Villemonte's factor."
    setting.notes.approximate(what, line.name)
    return {"type": "rating", "rating": _rating(setting, sill + heads, flows)}


def _outlet(setting: Setting, line: Line, link: Link, is_controlled: bool) -> Table:
    kind, sill = line.keyword(4), setting.level_at(link.start, line, 3)
    heads = _HEADS / setting.measures.metres
    if kind.startswith("TABULAR"):
        heads, flows = np.transpose(setting.inp.curve(line, 5)[1])
        wet = heads > 0
        # SWMM holds the last flow above the curve.
        heads, flows = np.r_[0, heads[wet], max(heads[-1], 0) + 1], np.r_[0, flows[wet], flows[-1]]
    else:
        flows = line.number(5) * heads ** np.clip(line.number(6), 0, 10) * (heads > 0)
    flows = flows * setting.flow_factor
    if (np.diff(flows) < 0).any():
        setting.notes.approximate("An outlet's flow never falls as the water rises.", line.name)
    if kind.endswith("/HEAD"):
        table = {"type": "rating", "by": "head", "sill": setting.measures.length(sill)}
        return table | {"rating": _rating(setting, heads, flows)}
    setting.notes.approximate("An outlet rated by depth passes less when it is drowned.", line.name)
    return {"type": "rating", "rating": _rating(setting, sill + heads, flows)}


def _pump(setting: Setting, line: Line, link: Link, is_controlled: bool) -> Table:
    if line.text(3, "*") == "*":
        what = f"An ideal pump is one of {_IDEAL_FLOW:g} m³/s, which keeps its node nearly empty."
        setting.notes.approximate(what, line.name)
        return {"type": "pump", "flow": _IDEAL_FLOW}
    (kind, points), measures = setting.inp.curve(line, 3), setting.measures
    if kind in ("PUMP3", "PUMP5") and len(points) > 1:
        if kind == "PUMP5":
            setting.notes.approximate(
                "A pump's speed scales its flow, but not its lift.", line.name
            )
        if points[-1][1]:
            setting.notes.approximate("A pump gives nothing above its curve's lift.", line.name)
        curve = [
            [measures.length(lift), measures.flow(q * setting.flow_factor)] for lift, q in points
        ]
        return {"type": "pump", "curve": curve}
    return {"type": "pump", "flow": measures.flow(max(q for _, q in points) * setting.flow_factor)}


def depth_holding(node: Node, volume: float) -> float:
    depths = np.linspace(0, node.areas[-1][0], 2001)
    areas = np.interp(depths, *np.transpose(node.areas))
    volumes = np.append(0, np.cumsum(np.diff(depths) * (areas[1:] + areas[:-1]) / 2))
    return float(np.interp(volume, volumes, depths))


def _pump_target(setting: Setting, line: Line, node: Node) -> Table:
    """What a pump does when it is on. Some follow the water in their well."""
    kind, points = setting.inp.curve(line, 3) if line.text(3, "*") != "*" else ("", [])
    if kind not in ("PUMP1", "PUMP2", "PUMP4") or len({flow for _, flow in points}) < 2:
        return {"opening": "on"}
    if kind == "PUMP1" and not node.areas:
        raise line.error("a pump that follows a volume needs a storage node. Make its inlet one.")
    depths = [depth_holding(node, x) if kind == "PUMP1" else x for x, _ in points]
    most = max(flow for _, flow in points) or 1
    rows = [(depth, flow / most) for depth, (_, flow) in zip(depths, points, strict=True)]
    if kind != "PUMP4":
        # Each flow holds up to its depth.
        rows = sorted([*rows, *((d + 0.001, q) for (d, _), (_, q) in pairwise(rows))])
    table = [
        [setting.measures.length(round(node.invert + d, 4)), round(q, 5)]
        for d, q in dict(rows).items()
    ]
    return {"lookup": {"by": f"level({node.name})", "table": table}}


def _work_pump(setting: Setting, line: Line, link: Link) -> None:
    node, unit = link.start, setting.measures.length_unit
    link.when_on = _pump_target(setting, line, node)
    on, off = (line.number(index, 0) for index in (5, 6))
    is_on, rules = line.keyword(4, "ON") != "OFF", []
    if off > 0:
        rules.append(
            {"when": f"level({node.name}) < {short(node.invert + off)} {unit}", "opening": "off"}
        )
    if on > 0:
        rules.append(
            {"when": f"level({node.name}) > {short(node.invert + on)} {unit}"} | link.when_on
        )
    if "lookup" in link.when_on:
        rules.append(
            {"when": f"is_open({link.name})"} | link.when_on if rules or not is_on else link.when_on
        )
    table = setting.draft.data["structures"][link.name]
    table["initial_opening"] = "on" if is_on else "off"
    if rules:
        table["policy"] = link.name
        setting.draft.data["policies"][link.name] = {"rules": rules}
        if "lookup" in link.when_on:
            setting.draft.data["policies"][link.name]["interval"] = "5 s"
