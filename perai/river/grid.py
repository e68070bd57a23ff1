"""A network cut into cells and faces, numbered as the engine holds them.

Cells are the nodes, then the inner points of each reach, then one outside each outlet.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from perai.records.reuse import reused
from perai.records.series import Floats, Integers
from perai.river.engine import layout
from perai.river.engine.layout import GREATEST_DEPTH, NEVER, Records
from perai.river.network import Lake, Network, Place, Reach
from perai.river.reach_grid import ReachGrid, count_cells, cut_reach
from perai.river.tabulate import Quadratics, distinct, fit_function

MOST_CELLS = 100_000
# A node between structures alone is a well of this area (m²), reaching this far (m) below them.
_WELL_AREA = 1.0
_WELL_DEPTH = 10.0
# A face feels the levels this far ahead: its length at this speed (m/s), but at most this long (s).
_LEAD_SPEED, _LONGEST_LEAD = 20.0, 15.0


def default_cell_size(network: Network) -> float:
    return min(sum(reach.length for reach in network.reaches.values()) / 200, 250.0)


def cell_count(network: Network) -> int:
    size = default_cell_size(network)
    inner = sum(count_cells(reach, size) - 1 for reach in network.reaches.values())
    return len(network.nodes) + inner


@dataclass(frozen=True)
class ReachEnd:
    """`side` is 0 at the reach's `from` node and −1 at its `to` node."""

    reach: str
    side: int


def _lake_volumes(lake: Lake) -> Quadratics:
    depths, areas = lake.levels - lake.levels[0], lake.areas
    steps = np.diff(depths)
    volumes = np.append(0, np.cumsum(0.5 * (areas[:-1] + areas[1:]) * steps))
    return Quadratics(depths, volumes, areas, np.append(0.5 * np.diff(areas) / steps, 0))


def _row_ranges(owners: Records, counts: Integers) -> None:
    owners["last_row"] = np.cumsum(counts) - 1
    owners["first_row"] = np.cumsum(counts) - counts


def _stack_rows(dtype: np.dtype, tables: Iterable[tuple[Floats, ...]]) -> Records:
    """Each table is a tuple of columns in the order of `dtype`, for one owner or several."""
    blocks = [np.stack(np.broadcast_arrays(*columns), axis=-1).ravel() for columns in tables]
    return np.concatenate([np.empty(0), *blocks]).view(dtype)


class Grid:
    def __init__(self, network: Network) -> None:
        self.network = network
        size = default_cell_size(network)
        self.reaches = {name: cut_reach(reach, size) for name, reach in network.reaches.items()}
        self.node_cells = {name: index for index, name in enumerate(network.nodes)}
        self.ends: dict[str, list[ReachEnd]] = defaultdict(list)
        self.reach_cells: dict[str, Integers] = {}
        self.reach_faces: dict[str, Integers] = {}
        self.reach_points: dict[str, Integers] = {}
        cells, faces = len(network.nodes), 0
        for position, (name, reach) in enumerate(network.reaches.items()):
            count = len(self.reaches[name].chainages) - 1
            first, last = self.node_cells[reach.from_node], self.node_cells[reach.to_node]
            self.reach_cells[name] = np.r_[first, cells + np.arange(count - 1), last]
            self.reach_faces[name] = faces + np.arange(count)
            self.reach_points[name] = faces + position + np.arange(count + 1)
            self.ends[reach.from_node].append(ReachEnd(name, 0))
            self.ends[reach.to_node].append(ReachEnd(name, -1))
            cells, faces = cells + count - 1, faces + count
        outlets = [name for name, node in network.nodes.items() if node.has_outlet]
        self.outside_cells = {name: cells + index for index, name in enumerate(outlets)}
        self.lone_nodes = [name for name in network.nodes if not self.ends[name]]
        self.cells, self.storage = self._build_cells(cells + len(outlets))
        self.faces, self.sections = self._build_faces(faces)
        self.points = self._build_points()

    def _node_storage(self, name: str) -> tuple[float, Quadratics]:
        """A node holds its lake and the last half-cell of each reach that meets it."""
        parts = [
            (self.reaches[end.reach].beds[end.side], self.reaches[end.reach].volumes.pick(end.side))
            for end in self.ends[name]
        ]
        node = self.network.nodes[name]
        if node.lake is not None:
            parts.append((node.lake.levels[0], _lake_volumes(node.lake)))
        if not parts:
            bed = np.array([min(_marks(self.network, name), default=0.0) - _WELL_DEPTH])
            area = 0.0 if node.level is not None else _WELL_AREA
            parts.append((bed[0], _lake_volumes(Lake(bed, np.array([area])))))
        lowest = min(bed for bed, _ in parts)
        depths = [bed - lowest + volumes.depths for bed, volumes in parts]

        def total(depths: Floats) -> Floats:
            return np.sum([volumes.at(depths - (bed - lowest)) for bed, volumes in parts], axis=0)

        beyond = max(part[-1] for part in depths) + GREATEST_DEPTH
        least_area = 1e-3 if node.level is None else 1e-30
        return lowest, fit_function(
            distinct(np.concatenate([*depths, [beyond]])), total, least_area
        )

    def _inflow_area(self, name: str) -> float:
        depth = self.network.nodes[name].inflow_depth
        sections = [self.network.reaches[end.reach].sections[end.side] for end in self.ends[name]]
        areas = [each.shape.hydraulics(np.array([depth])).flow_area for each in sections if depth]
        return float(np.sum(areas))

    def _build_cells(self, count: int) -> tuple[Records, Records]:
        cells, rows = np.zeros(count, layout.CELL), np.ones(count, dtype=np.int64)
        cells["crown"] = -NEVER
        tables: list[tuple[Floats, ...]] = []
        for name, index in self.node_cells.items():
            cells["bed"][index], volumes = self._node_storage(name)
            cells["is_lake"][index] = self.network.nodes[name].lake is not None
            cells["inflow_area"][index] = self._inflow_area(name)
            rows[index] = len(volumes.depths)
            tables.append(volumes)
        for name, reach in self.reaches.items():
            indices = self.reach_cells[name]
            np.add.at(cells["length"], indices, reach.lengths)
            np.maximum.at(cells["spacing"], indices, np.maximum(reach.lengths, reach.cell_size))
            crowns = np.where(
                np.isfinite(reach.crown_heights), reach.beds + reach.crown_heights, -NEVER
            )
            np.maximum.at(cells["crown"], indices, crowns)
            cells["bed"][indices[1:-1]] = reach.beds[1:-1]
            rows[indices[1:-1]] = len(reach.volumes.depths)
            tables.append((reach.volumes.depths, *(column[1:-1] for column in reach.volumes[1:])))
        tables.append((np.zeros(len(self.outside_cells)),) * 4)
        _row_ranges(cells, rows)
        np.divide(1, cells["length"], out=cells["per_length"], where=cells["length"] > 0)
        return cells, _stack_rows(layout.STORAGE_ROW, tables)

    def _build_faces(self, count: int) -> tuple[Records, Records]:
        faces, rows = np.zeros(count, layout.FACE), np.zeros(count, dtype=np.int64)
        for name, reach in self.reaches.items():
            indices = self.reach_faces[name]
            _describe_faces(faces[indices[0] : indices[-1] + 1], reach, self.network.reaches[name])
            rows[indices] = len(reach.areas.depths)
        _row_ranges(faces, rows)
        tables = [(*reach.areas, *reach.conveyances[1:]) for reach in self.reaches.values()]
        return faces, _stack_rows(layout.SECTION_ROW, tables)

    def _build_points(self) -> Records:
        """Where results give levels: along each reach, then at nodes that no reach meets."""
        points = []
        for name, cells in self.reach_cells.items():
            faces = self.reach_faces[name]
            points.append((cells[0], faces[0], -1))
            points += [(cell, 0, 0) for cell in cells[1:-1]]
            points.append((cells[-1], faces[-1], 1))
        points += [(self.node_cells[name], 0, 0) for name in self.lone_nodes]
        return np.array(points, layout.POINT)

    def shares(self, place: Place) -> list[tuple[int, float]]:
        """The cells that a flow entering at `place` goes to, each with its share."""
        if place.chainage is None:
            return [(self.node_cells[place.name], 1.0)]
        reach, cells = self.reaches[place.name], self.reach_cells[place.name]
        if place.end is None:
            shares = np.zeros(len(cells))
            distances = np.abs(reach.chainages - place.chainage)
            shares[distances <= distances.min() + 1e-9] = 1
        else:
            edges = np.r_[reach.chainages[0], reach.face_chainages, reach.chainages[-1]]
            shares = np.diff(np.clip(edges, place.chainage, place.end))
        return [(int(cells[i]), shares[i] / shares.sum()) for i in np.flatnonzero(shares)]

    def locate(self, cell: int) -> tuple[str, float | None]:
        """The reach and chainage of a cell, or the name of a node that no reach meets."""
        for name, cells in self.reach_cells.items():
            found = np.flatnonzero(cells == cell)
            if len(found):
                return name, float(self.reaches[name].chainages[found[0]])
        names = {
            index: name for name, index in (*self.node_cells.items(), *self.outside_cells.items())
        }
        return names[cell], None

    def describe(self, cell: int) -> str:
        name, chainage = self.locate(cell)
        if chainage is None:
            return f"node {name}"
        node = f" (node {list(self.node_cells)[cell]})" if cell < len(self.node_cells) else ""
        return f"reach {name}, chainage {chainage:.6g} m{node}"


def grid_of(network: Network) -> Grid:
    """Networks that differ only in their series, gates or stations share their arrays."""
    nodes = [
        (name, node.lake, node.level is None, node.has_outlet, node.inflow_depth)
        for name, node in network.nodes.items()
    ]
    met = {end for reach in network.reaches.values() for end in (reach.from_node, reach.to_node)}
    wells = [_marks(network, name) for name in network.nodes if name not in met]
    shared = reused((network.reaches, nodes, wells), lambda: vars(Grid(network)))
    grid = Grid.__new__(Grid)
    vars(grid).update(shared, network=network)
    return grid


def _marks(network: Network, name: str) -> list[float]:
    """The levels that a node between structures must reach below."""
    if network.nodes[name].lake is not None:
        return []
    sills = [s.sill for s in network.structures.values() if name in (s.from_node, s.to_node)]
    marks = (*sills, network.nodes[name].initial_level)
    return [each for each in marks if each is not None and np.isfinite(each)]


def _describe_faces(faces: Records, reach: ReachGrid, described: Reach) -> None:
    faces["length"] = np.diff(reach.chainages)
    faces["per_length"] = 1 / faces["length"]
    faces["per_courant_length"] = 1 / np.maximum(faces["length"], reach.cell_size)
    faces["bed"] = reach.face_beds
    faces["from_bed"], faces["to_bed"] = reach.beds[:-1], reach.beds[1:]
    faces["from_sill"] = np.maximum(reach.beds[:-1], reach.crests)
    faces["to_sill"] = np.maximum(reach.beds[1:], reach.crests)
    faces["is_first"][0] = faces["is_last"][-1] = True
    faces["crown"] = np.minimum(
        np.maximum(reach.crown_heights[:-1], reach.crown_heights[1:]), NEVER
    )
    faces["lead"] = np.minimum(faces["length"] / _LEAD_SPEED, _LONGEST_LEAD)
    faces["dispersion"] = described.dispersion
    chainages = [section.chainage for section in described.sections]
    losses = [
        (s.contraction, -1 if s.expansion is None else s.expansion) for s in described.sections
    ]
    before = np.searchsorted(chainages, reach.face_chainages) - 1
    faces["contraction"], faces["expansion"] = np.array(losses)[before].T
    faces["is_plain"][1:-1] = faces["crown"][1:-1] >= NEVER
