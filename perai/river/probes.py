"""Each measure as a weighted sum of what the engine holds."""

import numpy as np

from perai.records.reuse import Same, reused
from perai.records.series import Floats
from perai.river.engine import layout
from perai.river.engine.layout import NEVER, Reading, Records
from perai.river.forecasts import known_series
from perai.river.grid import Grid
from perai.river.measures import BAND_EDGES, Measure
from perai.river.network import Network, Place, Station
from perai.river.signals import Signals
from perai.river.structure_parts import StructureParts

Term = tuple[float, int, Reading]


def reported_measures(network: Network) -> list[Measure]:
    """The measures that results hold, in the order of their columns."""
    measures = [Measure("level", name) for name in network.nodes]
    for name, station in network.stations.items():
        measures.append(Measure("level", name))
        if station.place.chainage is not None:
            measures.append(Measure("flow", name))
        if network.has_salt:
            measures.append(Measure("salinity", name))
    for name, structure in network.structures.items():
        measures.append(Measure("flow", name))
        if structure.drive is not None:
            measures.append(Measure("opening", name))
    return measures


def bay_measures(network: Network) -> list[Measure]:
    """Each bay of every structure whose bays can differ."""
    return [
        Measure("opening", name, bay=bay + 1)
        for name, each in network.structures.items()
        if each.drive
        and each.bays > 1
        and (each.drive.order or each.drive.outages or each.drive.bays_at_once)
        for bay in range(each.bays)
    ]


def _threshold(station: Station | None, reading: str) -> float | None:
    """The value above which a probe's time is counted."""
    if station is None:
        return None
    if station.target_band and reading in BAND_EDGES:
        return -station.target_band[0] if reading == "below_band" else station.target_band[1]
    return {"level": station.flood_level, "salinity": station.salinity_limit}.get(reading)


def _scaled(terms: list[Term], factor: float) -> list[Term]:
    return [(weight * factor, index, reading) for weight, index, reading in terms if factor]


def _between(positions: Floats, position: float) -> list[tuple[int, float]]:
    place = float(np.interp(position, positions, np.arange(len(positions))))
    before = min(int(place), len(positions) - 2)
    return [(before, 1 - (place - before)), (before + 1, place - before)]


class Probes:
    def __init__(
        self, grid: Grid, links: Records, structures: StructureParts, signals: Signals
    ) -> None:
        self._grid, self._links, self._signals = grid, links, signals
        self._structures = {n: structures.records[list(at)] for n, at in structures.indices.items()}
        self._parts = structures
        self._lags: list[tuple[float, int]] = []
        self.derives_series = False
        self.indices: dict[Measure, int] = {}
        for measure in (*reported_measures(grid.network), *bay_measures(grid.network)):
            self.index(measure)
        for name, station in grid.network.stations.items():
            for edge in BAND_EDGES if station.target_band else ():
                self.index(Measure(edge, name))

    def index(self, measure: Measure) -> int:
        if measure.reading == "rise":
            self.index(Measure("level", measure.name))  # so that it is read first
        return self.indices.setdefault(measure, len(self.indices))

    def arrays(self) -> tuple[Records, Records, Records]:
        terms: list[Term] = []
        probes = []
        for measure in self.indices:
            threshold = _threshold(self._grid.network.stations.get(measure.name), measure.reading)
            first = len(terms)
            terms += self._terms(measure)
            probes.append((NEVER if threshold is None else threshold, first, len(terms)))
        return (
            np.array(terms, layout.TERM),
            np.array(probes, layout.PROBE),
            np.array(self._lags, layout.LAG),
        )

    def _terms(self, measure: Measure) -> list[Term]:
        name = measure.name
        if known := known_series(self._grid.network, measure):
            self.derives_series |= measure.reading != "flow"
            return [(weight, self._signals.add(signal), Reading.SERIES) for weight, signal in known]
        if measure.reading == "elapsed":
            return [(1.0, 0, Reading.TIME)]
        if measure.reading in BAND_EDGES:
            sign = -1.0 if measure.reading == "below_band" else 1.0
            return [(sign, self.indices[Measure("level", name)], Reading.PROBE)]
        if measure.reading == "rise":
            level = self.indices[Measure("level", name)]
            self._lags.append((measure.span, level))
            return _scaled(
                [(1.0, level, Reading.PROBE), (-1.0, len(self._lags) - 1, Reading.EARLIER)],
                1 / measure.span,
            )
        if measure.bay:
            return [(1.0, self._parts.bay_index(name, measure.bay), Reading.OPENING)]
        if name in self._structures:
            return self._structure_terms(measure.reading, self._structures[name])
        station = self._grid.network.stations.get(name)
        place = station.place if station else Place(name)
        inputs = (measure.reading, place.name, place.chainage, self._links, Same(self._grid.cells))
        return reused(inputs, lambda: self._place_terms(measure.reading, place))

    def _place_terms(self, reading: str, place: Place) -> list[Term]:
        is_salt = reading == "salinity"
        if place.chainage is None:
            return [
                (
                    1.0,
                    self._grid.node_cells[place.name],
                    Reading.SALINITY if is_salt else Reading.CELL_LEVEL,
                )
            ]
        if reading == "flow":
            return self._flow_terms(place.name, place.chainage)
        points = self._grid.reach_points[place.name]
        shares = _between(self._grid.reaches[place.name].chainages, place.chainage)
        if is_salt:
            cells = self._grid.reach_cells[place.name]
            return [(share, cells[index], Reading.SALINITY) for index, share in shares]
        return [(share, points[index], Reading.POINT_LEVEL) for index, share in shares]

    def _structure_terms(self, reading: str, parts: Records) -> list[Term]:
        if reading == "flow":
            return [(1.0, link, Reading.LINK_FLOW) for link in parts["link"]]
        structure = parts[np.argmin(parts["sill"])]
        link = self._links[structure["link"]]
        if reading == "head":
            sides = ((1.0, link["from_cell"]), (-1.0, link["to_cell"]))
            return [(sign, cell, Reading.CELL_LEVEL) for sign, cell in sides]
        bays = range(structure["first_bay"], structure["last_bay"])
        return [(1 / len(bays), bay, Reading.OPENING) for bay in bays]

    def _flow_terms(self, name: str, chainage: float) -> list[Term]:
        reach, faces = self._grid.reaches[name], self._grid.reach_faces[name]
        positions = np.r_[reach.chainages[0], reach.face_chainages, reach.chainages[-1]]
        terms: list[Term] = []
        for index, share in _between(positions, chainage):
            terms.append((share, faces[np.clip(index - 1, 0, len(faces) - 1)], Reading.LINK_FLOW))
            if index == 0:
                terms += _scaled(self._end_storing(name, 0), share)
            elif index == len(positions) - 1:
                terms += _scaled(self._end_storing(name, -1), -share)
        return terms

    def _end_storing(self, name: str, side: int) -> list[Term]:
        """The flow that goes into storage between a reach's end and its nearest face."""
        cell = self._grid.reach_cells[name][side]
        node = list(self._grid.network.nodes.values())[cell]
        if node.lake is not None:
            return []
        terms: list[Term] = [(1.0, cell, Reading.STORING)]
        if node.level is None:
            terms = [(1.0, cell, Reading.SUPPLY)]
            for sign, end in ((1.0, "to_cell"), (-1.0, "from_cell")):
                meeting = np.flatnonzero(self._links[end] == cell)
                terms += [(sign, int(link), Reading.LINK_FLOW) for link in meeting]
        return _scaled(
            terms, self._grid.reaches[name].lengths[side] / self._grid.cells["length"][cell]
        )
