"""From a network to the engine's read-only model, and a blank state to run it with."""

from itertools import pairwise

import numpy as np

from perai.records.reuse import Same, is_reusing, reused
from perai.records.series import Signal
from perai.river.control_program import ControlProgram
from perai.river.engine import layout
from perai.river.engine.bays import share_out
from perai.river.engine.layout import IN_SERVICE, NEVER, NONE, Model, Records, State, Tally
from perai.river.grid import Grid, grid_of
from perai.river.network import Network
from perai.river.ordering import Ordering, order_eliminations
from perai.river.probes import Probes
from perai.river.signals import Signals
from perai.river.structure_parts import StructureParts

_SAMPLES = 17  # of the past, for each rate of rise


def _join(grid: Grid, structure_ends: list[tuple[int, int]]) -> tuple[Records, Ordering]:
    pairs = [pair for cells in grid.reach_cells.values() for pair in pairwise(cells.tolist())]
    pairs += structure_ends
    ordering, links, joined = order_eliminations(len(grid.cells), pairs), [], set()
    for pair in pairs:
        links.append((*pair, ordering.entries[pair], ordering.entries[pair[::-1]], pair in joined))
        joined |= {pair, pair[::-1]}
    return np.array(links, layout.LINK), ordering


class Assembly:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.grid = grid = grid_of(network)
        self.signals = Signals()
        self.structures = StructureParts(grid, self.signals)
        ends = [(part.from_cell, part.to_cell) for part in self.structures.parts]
        counts = [
            (cells[0], len(cells), cells[-1])
            for cells in map(np.ndarray.tolist, grid.reach_cells.values())
        ]
        links, ordering = reused((len(grid.cells), counts, ends), lambda: _join(grid, ends))
        sources, boundaries = self._sources(), self._boundaries()
        self.probes = Probes(grid, links, self.structures, self.signals)
        self.control = ControlProgram(network, self.structures, self.probes, self.signals)
        terms, probes, lags = self.probes.arrays()
        cells = layout.copied(grid.cells)
        cells["fixed"][boundaries["cell"]] = cells["is_boundary"][boundaries["cell"]] = True
        cells["fixed"][list(grid.outside_cells.values())] = cells["is_fed"][sources["cell"]] = True
        self.model = Model(
            cells=cells,
            storage=grid.storage,
            faces=grid.faces,
            sections=grid.sections,
            links=links,
            points=grid.points,
            sources=sources,
            boundaries=boundaries,
            pivots=ordering.pivots,
            eliminations=ordering.eliminations,
            fills=ordering.fills,
            structures=self.structures.records,
            bays=self.structures.bays,
            lookups=self.control.lookups,
            lags=lags,
            curves=self.structures.curves,
            terms=terms,
            probes=probes,
            program=self.control.program,
            rules=self.control.rules,
            controllers=self.control.controllers,
        )

    def _series(self, signal: Signal | None) -> int:
        return NONE if signal is None else self.signals.add(signal)

    def _sources(self) -> Records:
        sources = []
        for inflow in self.network.inflows:
            shared = (
                self._series(inflow.flow),
                self._series(inflow.salinity),
                inflow.place.end is not None,
            )
            sources += [(share, cell, *shared) for cell, share in self.grid.shares(inflow.place)]
        return np.array(sources, layout.SOURCE)

    def _boundaries(self) -> Records:
        boundaries = [
            (
                self.grid.node_cells[name],
                self.signals.add(node.level, is_level=True),
                self._series(node.salinity),
            )
            for name, node in self.network.nodes.items()
            if node.level is not None
        ]
        return np.array(boundaries, layout.BOUNDARY)

    def blank_state(self) -> State:
        """Dry and still, with the gates at their initial openings."""
        model = self.model
        state = State(
            clock=np.zeros(1, layout.CLOCK),
            settings=np.zeros(1, layout.SETTINGS),
            attempt=np.zeros(1, layout.ATTEMPT),
            cells=np.zeros(len(model.cells), layout.CELL_STATE),
            salt=np.zeros(len(model.cells) * self.network.has_salt, layout.SALT_STATE),
            links=np.zeros(len(model.links), layout.LINK_STATE),
            faces=np.zeros(len(model.faces), layout.FACE_STATE),
            structures=np.zeros(len(model.structures), layout.STRUCTURE_STATE),
            bays=np.zeros(len(model.bays), layout.BAY_STATE),
            probes=np.zeros(len(model.probes), layout.PROBE_STATE),
            margins=np.zeros(len(model.program), layout.MARGIN),
            rules=np.zeros(len(model.rules), layout.RULE_STATE),
            controllers=np.zeros(len(model.controllers), layout.CONTROLLER_STATE),
            series=np.zeros(len(self.signals.signals), layout.SERIES_STATE),
            lags=np.zeros(len(model.lags), layout.LAG_STATE),
            samples=np.zeros((len(model.lags), _SAMPLES)),
            matrix=np.zeros(2 * len(model.eliminations), layout.ENTRY),
            stack=np.zeros(len(model.program) + 1),
            strays=np.zeros(len(model.cells) + len(model.faces), np.int64),
        )
        state.cells["row"], state.faces["row"] = model.cells["first_row"], model.faces["first_row"]
        state.faces["from_brink"] = model.faces["from_bed"]
        state.faces["to_brink"] = model.faces["to_bed"]
        state.controllers["last_change"], state.controllers["by_hand"] = -NEVER, -1
        state.controllers["winner"] = state.controllers["in_force"] = NONE
        state.rules["turned_at"] = -NEVER
        state.structures["target"] = openings = self.structures.initial_openings
        state.series["after"] = IN_SERVICE
        if len(openings):
            self._open_bays(state)
        return state

    def _open_bays(self, state: State) -> None:
        model, openings = self.model, self.structures.initial_openings
        views = (
            model._replace(bays=model.bays.view(np.recarray)),
            state._replace(
                bays=state.bays.view(np.recarray), series=state.series.view(np.recarray)
            ),
        )
        for structure, opening in zip(model.structures.view(np.recarray), openings, strict=True):
            share_out(*views, structure, opening)
        for field in ("opening", "new_opening", "target", "counted"):
            state.bays[field] = state.bays["wanted"]

    def blank_tally(self) -> Tally:
        model = self.model
        tally = Tally(
            run=np.zeros(1, layout.RUN_TALLY),
            cells=np.zeros(len(model.cells), layout.CELL_TALLY),
            faces=np.zeros(len(model.faces), layout.FACE_TALLY),
            structures=np.zeros(len(model.structures), layout.STRUCTURE_TALLY),
            probes=np.zeros(len(model.probes), layout.PROBE_TALLY),
        )
        tally.cells["peak_level"] = tally.probes["highest"] = tally.probes["recent"] = -NEVER
        tally.cells["shortest_step"] = tally.probes["lowest"] = NEVER
        return tally


def assembly_of(network: Network) -> Assembly:
    """Networks that differ only in their inflows and boundary levels share one model."""
    if not is_reusing():
        return Assembly(network)
    grid, given = grid_of(network), _given_series(network)
    firsts: dict[int, int] = {id(None): NONE}
    inputs = (
        Same(grid.cells),
        network.structures,
        repr(network.stations) + repr([inflow.place for inflow in network.inflows]),
        [(node.rating, node.normal_slope, node.is_outfall) for node in network.nodes.values()],
        [firsts.setdefault(id(signal), index) for index, signal in enumerate(given)],
        list(network.runoff),
        network.has_salt,
    )
    shared = reused(inputs, lambda: vars(Assembly(network)))
    if shared["probes"].derives_series and shared["network"] is not network:
        return Assembly(network)
    swaps = dict(zip(map(id, _given_series(shared["network"])), given, strict=True))
    assembly = Assembly.__new__(Assembly)
    vars(assembly).update(
        shared, network=network, grid=grid, signals=shared["signals"].swapped(swaps)
    )
    return assembly


def _given_series(network: Network) -> list[Signal | None]:
    return [
        *(each for inflow in network.inflows for each in (inflow.flow, inflow.salinity)),
        *(each for node in network.nodes.values() for each in (node.level, node.salinity)),
        *network.runoff.values(),
    ]
