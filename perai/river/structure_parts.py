"""Structures as the engine holds them. A bank is one weir for each cell along it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from perai.river.engine import layout
from perai.river.engine.layout import NEVER, Kind, Records
from perai.river.grid import Grid
from perai.river.network import Rating
from perai.river.outlets import outlet_rating
from perai.river.structures import Bank, Gate, Structure, Weir


class Part(NamedTuple):
    from_cell: int
    to_cell: int
    law: Structure | Rating


class StructureParts:
    """The named structures come first, in the network's order, and the outlets follow."""

    def __init__(self, grid: Grid) -> None:
        self.parts: list[Part] = []
        self.indices: dict[str, range] = {}
        for name, structure in grid.network.structures.items():
            first = len(self.parts)
            self.parts += _parts(grid, structure)
            self.indices[name] = range(first, len(self.parts))
        for name, outside in grid.outside_cells.items():
            self.parts.append(Part(grid.node_cells[name], outside, outlet_rating(grid, name)))
        self._rows: list[tuple[float, float]] = []
        self.records = self._describe(len(grid.faces))
        self.records["from_bed"] = grid.cells["bed"][[part.from_cell for part in self.parts]]
        self.records["to_bed"] = grid.cells["bed"][[part.to_cell for part in self.parts]]

    @property
    def curves(self) -> Records:
        return np.array(self._rows, layout.CURVE_ROW)

    def _describe(self, first_link: int) -> Records:
        records = np.zeros(len(self.parts), layout.STRUCTURE)
        records["link"] = first_link + np.arange(len(records))
        bays = np.array([law.bays if isinstance(law, Gate) else 0 for *_, law in self.parts], int)
        records["first_bay"], records["last_bay"] = np.cumsum(bays) - bays, np.cumsum(bays)
        for record, (*_, law) in zip(records, self.parts, strict=True):
            if isinstance(law, Rating):
                record["kind"], record["first_row"] = Kind.RATING, len(self._rows)
                self._rows += zip(law.levels, law.flows, strict=True)
                record["last_row"] = len(self._rows) - 1
            if isinstance(law, Weir):
                record["kind"], record["sill"] = Kind.WEIR, law.sill
                record["width"], record["weir"] = law.width, law.weir_coefficient
            if isinstance(law, Gate):
                record["kind"], record["max_opening"] = Kind.GATE, law.max_opening
                record["speed"] = min(law.speed, NEVER)
                record["free"], record["drowned"] = law.free_coefficient, law.drowned_coefficient
        return records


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
        cell = int(cells[np.searchsorted(edges, middle) - 1])
        sill = float(np.interp(middle, structure.chainages, structure.crests))
        weir = Weir(
            from_node="",
            to_node="",
            sill=sill,
            width=width,
            weir_coefficient=structure.weir_coefficient,
        )
        yield Part(cell, to_cell, weir)
