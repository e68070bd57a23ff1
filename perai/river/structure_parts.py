"""Structures as the engine holds them. A bank is one weir for each cell along it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from perai.records.series import Floats, Series
from perai.river.engine import layout
from perai.river.engine.layout import GREATEST_DEPTH, IN_SERVICE, NEVER, NONE, STUCK, Kind, Records
from perai.river.grid import Grid
from perai.river.outlets import outlet_rating
from perai.river.signals import Signals
from perai.river.structures import (
    Bank,
    Culvert,
    Drive,
    Gate,
    Orifice,
    Outage,
    Pump,
    Rated,
    Structure,
    Weir,
)


class Part(NamedTuple):
    from_cell: int
    to_cell: int
    law: Structure
    is_outlet: bool = False


class StructureParts:
    """The named structures come first, in the network's order, and the outlets follow."""

    def __init__(self, grid: Grid, signals: Signals) -> None:
        self.parts: list[Part] = []
        self.indices: dict[str, range] = {}
        for name, structure in grid.network.structures.items():
            first = len(self.parts)
            self.parts += _parts(grid, structure)
            self.indices[name] = range(first, len(self.parts))
        for name, outside in grid.outside_cells.items():
            rating = outlet_rating(grid, name)
            law = Rated(
                from_node=name,
                to_node="",
                sill=rating.levels[0],
                levels=rating.levels,
                flows=rating.flows,
            )
            self.parts.append(Part(grid.node_cells[name], outside, law, is_outlet=True))
        self._rows: list[tuple[float, float]] = []
        self.records = self._describe(grid)
        self.curves = np.array(self._rows, layout.CURVE_ROW)
        self.bays = np.array(
            [bay for part in self.parts for bay in _bays(part.law, signals)], layout.BAY
        )
        openings = [
            p.law.drive.initial_opening if p.law.drive else p.law.full_opening for p in self.parts
        ]
        self.initial_openings = np.array(openings)

    def bay_index(self, name: str, number: int) -> int:
        """Where the bay that users call `number` is stored."""
        record = self.records[self.indices[name].start]
        numbers = self.bays["number"][record["first_bay"] : record["last_bay"]].tolist()
        return int(record["first_bay"] + numbers.index(number))

    def _describe(self, grid: Grid) -> Records:
        records = np.zeros(len(self.parts), layout.STRUCTURE)
        records["link"] = len(grid.faces) + np.arange(len(records))
        bays = np.array([part.law.bays for part in self.parts], int)
        records["first_bay"], records["last_bay"] = np.cumsum(bays) - bays, np.cumsum(bays)
        beds = grid.cells["bed"].copy()
        endless = [n for n in grid.lone_nodes if grid.network.nodes[n].level is not None]
        beds[[grid.node_cells[name] for name in endless]] = -NEVER
        for record, part in zip(records, self.parts, strict=True):
            fields = _common_fields(part.law) | self._law_fields(part.law)
            fields |= {"from_bed": beds[part.from_cell], "to_bed": beds[part.to_cell]}
            for name, value in (fields | ({"kind": Kind.OUTLET} if part.is_outlet else {})).items():
                record[name] = np.clip(value, -NEVER, NEVER)
        return records

    def _curve(self, xs: Floats, ys: Floats) -> dict[str, int]:
        self._rows += zip(xs, ys, strict=True)
        return {"first_row": len(self._rows) - len(xs), "last_row": len(self._rows) - 1}

    def _law_fields(self, law: Structure) -> dict[str, Any]:
        match law:
            case Weir():
                return {
                    "kind": Kind.SHARP_WEIR if law.is_sharp else Kind.WEIR,
                    "width": law.width,
                    "weir": law.coefficient,
                }
            case Orifice():
                return {"kind": Kind.ORIFICE, "width": law.width, "free": law.free_coefficient}
            case Gate():
                opening_power, head_power = law.powers or (1, 0.5)
                return {
                    "kind": Kind.RADIAL if law.powers else Kind.GATE,
                    "width": law.width,
                    "height": law.top - law.sill,
                    "weir": law.weir_coefficient,
                    "free": law.free_coefficient,
                    "drowned": law.drowned_coefficient,
                    "opening_power": opening_power,
                    "head_power": head_power,
                }
            case Culvert():
                names = ("to_sill", "width", "height", "length", "manning", "entrance_loss")
                return {"kind": Kind.CULVERT} | {name: getattr(law, name) for name in names}
            case Pump():
                return {"kind": Kind.PUMP, "efficiency": law.efficiency} | self._curve(
                    law.lifts, law.flows
                )
        assert isinstance(law, Rated)
        slope = np.diff(law.flows)[-1] / np.diff(law.levels)[-1]
        levels, flows = (
            np.append(law.levels, law.levels[-1] + GREATEST_DEPTH),
            np.append(law.flows, law.flows[-1] + slope * GREATEST_DEPTH),
        )
        return {"kind": Kind.HEAD_TABLE if law.is_by_head else Kind.LEVEL_TABLE} | self._curve(
            levels, flows
        )


def _common_fields(law: Structure) -> dict[str, Any]:
    drive = law.drive or Drive()
    return {
        "sill": law.sill,
        "to_sill": law.sill,
        "flap_head": law.flap_head,
        "is_one_way": law.is_one_way,
        "max_opening": law.full_opening,
        "speed": drive.speed,
        "closing_speed": drive.closing_speed,
        "step": drive.step,
        "is_ordered": bool(drive.order),
        "bays_at_once": drive.bays_at_once or law.bays,
    }


def _bays(law: Structure, signals: Signals) -> Iterator[tuple[int, int]]:
    drive = law.drive or Drive()
    for number in drive.order or range(1, law.bays + 1):
        outages = [outage for outage in drive.outages if outage.bay == number]
        yield number, signals.add(_outage_series(outages)) if outages else NONE


def _outage_series(outages: list[Outage]) -> Series:
    times, values = [], []
    for outage in sorted(outages, key=lambda each: each.start):
        state = STUCK if outage.opening is None else outage.opening
        times += [outage.start] * 2 + [min(outage.end, NEVER / 2)] * 2
        values += [IN_SERVICE, state, state, IN_SERVICE]
    return Series(np.array(times, dtype=float), np.array(values, dtype=float))


def _parts(grid: Grid, structure: Structure) -> Iterator[Part]:
    to_cell = grid.node_cells[structure.to_node]
    if not isinstance(structure, Bank):
        yield Part(grid.node_cells[structure.from_node], to_cell, structure)
        return
    reach, cells = grid.reaches[structure.reach], grid.reach_cells[structure.reach]
    edges = np.r_[reach.chainages[0], reach.face_chainages, reach.chainages[-1]]
    cuts = np.union1d(edges, structure.chainages)
    cuts = cuts[(cuts >= structure.chainages[0]) & (cuts <= structure.chainages[-1])]
    for middle, width in zip(0.5 * (cuts[:-1] + cuts[1:]), np.diff(cuts), strict=True):
        sill = float(np.interp(middle, structure.chainages, structure.crests))
        weir = Weir(
            from_node="", to_node="", sill=sill, width=width, coefficient=structure.coefficient
        )
        yield Part(int(cells[np.searchsorted(edges, middle) - 1]), to_cell, weir)
