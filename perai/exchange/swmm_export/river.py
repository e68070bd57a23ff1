"""Cells as SWMM nodes, and faces as conduits, in the state that perai starts from."""

from collections import defaultdict

import numpy as np

from perai.exchange.swmm_export.conduits import blend_at, write_shape
from perai.exchange.swmm_export.sheet import Sheet
from perai.records.series import Floats, Signal, Total
from perai.river.assembly import Assembly
from perai.river.engine.layout import State
from perai.river.outlets import outlet_rating

_FREEBOARD = 4.0  # m of section above the highest water or ground that is known
_SEALED = 1000.0  # m of surcharge, since perai loses no water
_LEVEL_TOLERANCE, _FLOW_TOLERANCE = 2e-4, 1e-4  # m, and of the greatest flow


class River:
    def __init__(self, sheet: Sheet, assembly: Assembly, state: State, peaks: Floats) -> None:
        """`peaks` are the highest levels that each cell is known to reach."""
        self._sheet, self._grid, self._network = sheet, assembly.grid, assembly.network
        self._nodes = dict(enumerate(self._network.nodes.values()))
        self._state, self._peaks = state, peaks
        self.beds = self._grid.cells["bed"].copy()
        self.names = {cell: sheet.node_names.new(n) for n, cell in self._grid.node_cells.items()}
        self.places = {name: self.names[cell] for name, cell in self._grid.node_cells.items()}
        self._stages: dict[int, tuple[str | float, ...]] = {}
        self._links: dict[int, int] = defaultdict(int)
        self._chainages = {name: each.chainages.copy() for name, each in self._grid.reaches.items()}
        self._place_stations()
        for name, cells in self._grid.reach_cells.items():
            for index, cell in enumerate(cells.tolist()):
                self.names[cell] = self.names.get(cell) or sheet.node_names.new(f"{name}_{index}")
            self._write_reach(name)
        self._write_inflows()

    def _place_stations(self) -> None:
        """The nearest level point moves to each station, and takes its name."""
        for name, station in self._network.stations.items():
            reach, chainage = station.place.name, station.place.chainage
            if chainage is None:
                self.places[name] = self.places[reach]
                continue
            index = int(np.abs(self._chainages[reach] - chainage).argmin())
            cell = int(self._grid.reach_cells[reach][index])
            if cell in self.names:
                what = "A station by a node, or by another station, has no junction of its own."
                self._sheet.notes.approximate(what, f"{name} is {self.names[cell]}")
            else:
                self.names[cell], self._chainages[reach][index] = (
                    self._sheet.node_names.new(name),
                    chainage,
                )
                sections = self._network.reaches[reach].sections
                self.beds[cell] = np.interp(
                    chainage, *np.transpose([(s.chainage, s.bed) for s in sections])
                )
            self.places[name] = self.names[cell]

    def end(self, cell: int, level: float) -> str:
        """The node for one more link, which meets it at `level`. An outfall takes only one."""
        self._links[cell] += 1
        node = self._nodes.get(cell)
        if node is None or node.level is None:
            return self.names[cell]
        name = self.names[cell]
        if cell not in self._stages:
            stage = node.level.window(0, self._sheet.duration)
            self._stages[cell] = ("FIXED", stage.values[0])
            if np.ptp(stage.values):
                self._stages[cell] = (
                    "TIMESERIES",
                    self._sheet.series(name, stage, _LEVEL_TOLERANCE),
                )
        else:
            name = self._sheet.node_names.new(name)
        self._sheet.add("OUTFALLS", name, level, *self._stages[cell], "NO")
        return name

    def _write_reach(self, name: str) -> None:
        reach, chainages, sheet = self._network.reaches[name], self._chainages[name], self._sheet
        cells = self._grid.reach_cells[name]
        beds = np.r_[reach.sections[0].bed, self.beds[cells[1:-1]], reach.sections[-1].bed]
        depths = np.maximum(self._peaks[cells] - beds, 0)
        if any(each.contraction or each.expansion for each in reach.sections):
            sheet.notes.leave_out("Contraction and expansion losses.", name)
        if reach.is_standard_step:
            sheet.notes.leave_out("The standard step's flood-plain lengths and weighting.", name)
        for index in range(len(cells) - 1):
            link, both = sheet.link_names.new(f"{name}_{index + 1}"), slice(index, index + 2)
            blend = blend_at(reach, *chainages[both])
            top = max((s.top_height for _, s in blend if np.isfinite(s.top_height)), default=0.0)
            depth = round(max(min(top, 3 * depths[both].max()), depths[both].max()) + _FREEBOARD, 1)
            manning = write_shape(sheet, link, blend, depth, name)
            ends = map(self.end, cells[both].tolist(), beds[both])
            # SWMM would start a conduit that has an initial flow at its normal depth instead.
            sheet.add("CONDUITS", link, *ends, np.ptp(chainages[both]), manning, *beds[both])

    def _write_inflows(self) -> None:
        """SWMM takes one series for each node."""
        parts: dict[int, list[tuple[float, Signal]]] = defaultdict(list)
        for inflow in self._network.inflows:
            for cell, share in self._grid.shares(inflow.place):
                parts[cell].append((float(share), inflow.flow))
        written: dict[tuple[tuple[float, int], ...], str] = {}
        for cell, own in parts.items():
            scale = own[0][0]
            mix = tuple((round(share / scale, 9), id(flow)) for share, flow in own)
            if mix not in written:
                total = Total(tuple((share / scale, flow) for share, flow in own))
                series = total.window(0, self._sheet.duration)
                tolerance = _FLOW_TOLERANCE * np.abs(series.values).max()
                written[mix] = self._sheet.series(f"inflow_{self.names[cell]}", series, tolerance)
            self._sheet.add("INFLOWS", self.names[cell], "FLOW", written[mix], "FLOW", 1, scale)

    def write_nodes(self) -> None:
        """Once every link has been written."""
        sheet, titles = self._sheet, list(self._network.nodes)
        for cell, name in self.names.items():
            node, bed = self._nodes.get(cell), self.beds[cell]
            depth = round(max(self._state.cells["level"][cell] - bed, 0), 5)
            if node and node.level is not None:
                if not self._links[cell]:
                    self.end(cell, float(node.level.window(0, sheet.duration).values.min()) - 1)
            elif node and node.is_outfall and self._links[cell] == 1 and node.lake is None:
                sheet.add("OUTFALLS", name, bed, "FREE", "NO")
            else:
                self._write_inner(cell, name, depth)
                if node and node.has_outlet:
                    self._write_outlet(titles[cell], name, cell)

    def _write_inner(self, cell: int, name: str, depth: float) -> None:
        sheet, node, bed = self._sheet, self._nodes.get(cell), self.beds[cell]
        if node is None or (node.lake is None and self._grid.cells["length"][cell]):
            sheet.add("JUNCTIONS", name, bed, 0, depth, _SEALED, 0)
            return
        full = max(self._peaks[cell] - bed, 0) + 100
        depths, areas = (node.lake.levels - bed, node.lake.areas) if node.lake else ([0.0], [1.0])
        if depths[0] > 0:
            depths, areas = np.r_[0, depths[0] * 0.999, depths], np.r_[0, 0, areas]
        full = round(max(full, depths[-1] + 1))
        curve = sheet.curve(f"area_{name}", "STORAGE", np.r_[depths, full], np.r_[areas, areas[-1]])
        sheet.add("STORAGE", name, bed, full, depth, "TABULAR", curve)

    def _write_outlet(self, title: str, name: str, cell: int) -> None:
        sheet, rating, bed = self._sheet, outlet_rating(self._grid, title), self.beds[cell]
        top = max(self._peaks[cell] - bed, 0) + 2 * _FREEBOARD
        depths = (
            rating.levels[:-1] - bed if len(rating.levels) < 100 else np.geomspace(0.01, top, 60)
        )
        depths = np.unique(np.r_[0, depths[depths > 0], top].round(4))
        flows = np.interp(bed + depths, rating.levels, rating.flows)
        beyond, link = (
            sheet.node_names.new(f"beyond_{name}"),
            sheet.link_names.new(f"out_of_{name}"),
        )
        sheet.add("OUTFALLS", beyond, bed - 1, "FREE", "NO")
        curve = sheet.curve(link, "RATING", depths, flows)
        sheet.add("OUTLETS", link, name, beyond, bed, "TABULAR/DEPTH", curve, "YES")
