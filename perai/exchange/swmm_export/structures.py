"""Structures as SWMM's orifices, weirs, outlets, pumps and short conduits."""

from typing import Any, NamedTuple

import numpy as np

from perai.exchange.swmm_export.river import River
from perai.exchange.swmm_export.sheet import Sheet
from perai.river.structure_parts import Part
from perai.river.structures import Culvert, Gate, Orifice, Pump, Rated, Weir

_TALL = 100.0  # m of opening above a weir


class Link(NamedTuple):
    """As a rule names it. `full` is perai's opening at a setting of 1.

    SWMM's opening is `headroom` taller, as it would cap the flow over a crest at its top.
    """

    kind: str
    name: str
    full: float
    headroom: float = 0.0

    def setting(self, opening: Any) -> Any:
        return (opening + self.headroom) / (self.full + self.headroom)


def _weir(sheet: Sheet, name: str, ends: list[str], law: Weir, height: float) -> None:
    flap = "YES" if law.is_one_way else "NO"
    sheet.add("WEIRS", name, *ends, "TRANSVERSE", law.sill, law.coefficient, flap, 0, 0, "NO")
    sheet.add("XSECTIONS", name, "RECT_OPEN", height, law.width * law.bays, 0, 0)


def write_structure(sheet: Sheet, river: River, title: str, part: Part, is_drowned: bool) -> Link:
    law, name = part.law, sheet.link_names.new(title)
    cells = part.from_cell, part.to_cell
    sill = law.sill if np.isfinite(law.sill) else float(river.beds[part.from_cell])
    if not isinstance(law, Pump):  # SWMM would raise a sill to its node's invert
        river.beds[part.from_cell] = min(river.beds[part.from_cell], sill)
    lowest = min(sill, law.to_sill) if isinstance(law, Culvert) else sill
    if not isinstance(law, Pump) and river.beds[part.to_cell] > lowest:
        river.beds[part.to_cell] = lowest
    ends = [river.end(cell, lowest - 1) for cell in cells]
    flap = "YES" if law.is_one_way else "NO"
    if law.bays > 1 and law.drive:
        sheet.notes.approximate("Bays are one link, at their mean opening.", title)
    match law:
        case Weir():
            _weir(sheet, name, ends, law, _TALL + law.full_opening * bool(law.drive))
            if not law.is_sharp:
                what = (
                    "SWMM drowns a broad weir as a sharp one, so it passes less in high tailwater."
                )
                sheet.notes.approximate(what, title)
            return Link("WEIR", name, law.full_opening, _TALL)
        case Gate():
            _gate(sheet, name, ends, law, is_drowned)
            if np.isfinite(law.top):
                top = Weir(
                    from_node="",
                    to_node="",
                    sill=law.top,
                    width=law.width,
                    bays=law.bays,
                    coefficient=law.weir_coefficient,
                    is_one_way=law.is_one_way,
                )
                ends = [river.end(cell, lowest - 1) for cell in cells]
                _weir(sheet, sheet.link_names.new(f"{title}_top"), ends, top, _TALL)
            return Link("ORIFICE", name, law.full_opening)
        case Culvert():
            sheet.add(
                "CONDUITS",
                name,
                *ends,
                law.length,
                max(law.manning, 1e-4),
                law.sill,
                law.to_sill,
                0,
            )
            shape = "RECT_CLOSED" if law.width else "CIRCULAR"
            sheet.add("XSECTIONS", name, shape, law.height, law.width, 0, 0, law.bays)
            sheet.add("LOSSES", name, law.entrance_loss, 1, 0, flap)
            sheet.notes.approximate(
                "A culvert is a conduit with losses, and no inlet control.", title
            )
            return Link("CONDUIT", name, 1.0)
        case Pump():
            kind, lifts = ("PUMP3", law.lifts) if len(law.lifts) > 1 else ("PUMP2", [_TALL])
            sheet.add(
                "PUMPS",
                name,
                *ends,
                sheet.curve(name, kind, np.array(lifts), law.flows * law.bays),
                "ON",
            )
            if law.sill > river.beds[part.from_cell]:
                sheet.notes.leave_out("The level of a pump's intake.", title)
            return Link("PUMP", name, 1.0)
    assert isinstance(law, Rated)
    heads = law.levels if law.is_by_head else law.levels - law.sill
    slope = np.diff(law.flows)[-1] / np.diff(heads)[-1]
    flows = np.append(law.flows[heads >= 0], law.flows[-1] + slope * _TALL)
    curve = sheet.curve(name, "RATING", np.append(heads[heads >= 0], heads[-1] + _TALL), flows)
    kind = "TABULAR/HEAD" if law.is_by_head else "TABULAR/DEPTH"
    sheet.add("OUTLETS", name, *ends, sill, kind, curve, flap)
    if not law.is_by_head:
        sheet.notes.approximate("SWMM does not drown a rating by level.", title)
    return Link("OUTLET", name, 1.0)


def _gate(sheet: Sheet, name: str, ends: list[str], law: Gate, is_drowned: bool) -> None:
    is_drowned = is_drowned and not isinstance(law, Orifice)
    coefficient = law.drowned_coefficient if is_drowned else law.free_coefficient
    hours = law.full_opening / law.drive.speed / 3600 if law.drive else 0
    flap = "YES" if law.is_one_way else "NO"
    sheet.add("ORIFICES", name, *ends, "SIDE", law.sill, coefficient, flap, hours)
    sheet.add("XSECTIONS", name, "RECT_CLOSED", law.full_opening, law.width * law.bays, 0, 0)
    if not isinstance(law, Orifice):
        regime = "drowned" if is_drowned else "free"
        what = f"A gate is an orifice with one coefficient: that of {regime} flow, as at the peak."
        sheet.notes.approximate(what, name)
    if law.flap_head:
        sheet.notes.leave_out("The head that lifts a flap.", name)
