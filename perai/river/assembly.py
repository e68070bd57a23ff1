"""From a network to the engine's read-only model, and a blank state to run it with."""

import numpy as np

from perai.river.control_program import ControlProgram
from perai.river.engine import layout
from perai.river.engine.layout import NEVER, Kind, Model, Records, State, Tally
from perai.river.grid import Grid
from perai.river.network import Gate, Network, Rating, Structure, Weir
from perai.river.ordering import order_eliminations
from perai.river.outlets import outlet_rating
from perai.river.probes import Probes
from perai.river.signals import Signals


class Assembly:
    """Structures are numbered as the network lists them; the outlets follow."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.grid = grid = Grid(network)
        self.signals = Signals()
        self._curves: list[tuple[float, float]] = []
        pairs = self._pairs()
        ordering = order_eliminations(len(grid.cells), pairs)
        entries = ordering.entries
        links = np.array(
            [(*pair, entries[pair], entries[pair[::-1]]) for pair in pairs], layout.LINK
        )
        structures, sources = self._structures(), self._sources()
        boundaries = [
            (grid.node_cells[name], self.signals.add(node.level, is_level=True))
            for name, node in network.nodes.items()
            if node.level is not None
        ]
        self.probes = Probes(grid, links, structures, self.signals)
        self.control = ControlProgram(network, self.probes, self.signals)
        terms, probes = self.probes.arrays()
        self.model = Model(
            cells=grid.cells,
            storage=grid.storage,
            faces=grid.faces,
            sections=grid.sections,
            links=links,
            points=grid.points,
            sources=sources,
            boundaries=np.array(boundaries, layout.BOUNDARY),
            eliminations=ordering.eliminations,
            fills=ordering.fills,
            structures=structures,
            curves=np.array(self._curves, layout.CURVE_ROW),
            terms=terms,
            probes=probes,
            program=self.control.program,
            rules=self.control.rules,
            controllers=self.control.controllers,
        )

    def _pairs(self) -> list[tuple[int, int]]:
        nodes = self.grid.node_cells
        pairs: list[tuple[int, int]] = []
        for cells in self.grid.reach_cells.values():
            pairs += zip(cells[:-1].tolist(), cells[1:].tolist(), strict=True)
        pairs += [(nodes[s.from_node], nodes[s.to_node]) for s in self.network.structures.values()]
        return pairs + [(nodes[name], cell) for name, cell in self.grid.outside_cells.items()]

    def _sources(self) -> Records:
        sources = []
        for inflow in self.network.inflows:
            series, is_lateral = self.signals.add(inflow.flow), inflow.place.end is not None
            shares = self.grid.shares(inflow.place)
            sources += [(share, cell, series, is_lateral) for cell, share in shares]
        return np.array(sources, layout.SOURCE)

    def _structures(self) -> Records:
        described: list[Structure | Rating] = list(self.network.structures.values())
        described += [outlet_rating(self.grid, name) for name in self.grid.outside_cells]
        records = np.zeros(len(described), layout.STRUCTURE)
        records["link"] = len(self.grid.faces) + np.arange(len(described))
        bays = np.array([each.bays if isinstance(each, Gate) else 0 for each in described], int)
        records["first_bay"], records["last_bay"] = np.cumsum(bays) - bays, np.cumsum(bays)
        for record, structure in zip(records, described, strict=True):
            if isinstance(structure, Rating):
                record["kind"], record["first_row"] = Kind.RATING, len(self._curves)
                self._curves += zip(structure.levels, structure.flows, strict=True)
                record["last_row"] = len(self._curves) - 1
            if isinstance(structure, Weir):
                record["kind"], record["sill"] = Kind.WEIR, structure.sill
                record["width"], record["weir"] = structure.width, structure.weir_coefficient
            if isinstance(structure, Gate):
                record["kind"], record["max_opening"] = Kind.GATE, structure.max_opening
                record["speed"] = min(structure.speed, NEVER)
                record["free"] = structure.free_coefficient
                record["drowned"] = structure.drowned_coefficient
        return records

    def blank_state(self) -> State:
        """Dry and still, with the gates at their initial openings."""
        model = self.model
        state = State(
            clock=np.zeros(1, layout.CLOCK),
            settings=np.zeros(1, layout.SETTINGS),
            cells=np.zeros(len(model.cells), layout.CELL_STATE),
            links=np.zeros(len(model.links), layout.LINK_STATE),
            faces=np.zeros(len(model.faces), layout.FACE_STATE),
            structures=np.zeros(len(model.structures), layout.STRUCTURE_STATE),
            bays=np.zeros(model.structures["last_bay"].max(initial=0), layout.BAY_STATE),
            probes=np.zeros(len(model.probes), layout.PROBE_STATE),
            margins=np.zeros(len(model.program), layout.MARGIN),
            rules=np.zeros(len(model.rules), layout.RULE_STATE),
            controllers=np.zeros(len(model.controllers), layout.CONTROLLER_STATE),
            series=np.zeros(len(self.signals.signals), layout.SERIES_STATE),
            matrix=np.zeros(2 * len(model.eliminations)),
            stack=np.zeros(len(model.program) + 1),
        )
        state.cells["row"], state.faces["row"] = model.cells["first_row"], model.faces["first_row"]
        state.cells["fixed"][model.boundaries["cell"]] = True
        state.cells["fixed"][list(self.grid.outside_cells.values())] = True
        state.faces["from_brink"] = model.faces["from_bed"]
        state.faces["to_brink"] = model.faces["to_bed"]
        state.controllers["last_change"] = -NEVER
        for index, structure in enumerate(self.network.structures.values()):
            if isinstance(structure, Gate):
                record = model.structures[index]
                state.bays[record["first_bay"] : record["last_bay"]] = structure.initial_opening
                state.structures["target"][index] = structure.initial_opening
        return state

    def blank_tally(self) -> Tally:
        model = self.model
        tally = Tally(
            run=np.zeros(1, layout.RUN_TALLY),
            cells=np.zeros(len(model.cells), layout.CELL_TALLY),
            faces=np.zeros(len(model.faces), layout.FACE_TALLY),
            structures=np.zeros(len(model.structures), layout.STRUCTURE_TALLY),
            probes=np.zeros(len(model.probes), layout.PROBE_TALLY),
        )
        tally.cells["peak_level"] = tally.probes["highest"] = -NEVER
        tally.probes["lowest"] = NEVER
        return tally
