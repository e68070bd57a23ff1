"""What a structure passes, at levels of one's choosing."""

import numpy as np

from perai.case.preparation import Prepared
from perai.records.errors import InputError, suggest
from perai.records.series import Floats
from perai.river.assembly import Assembly
from perai.river.engine.discharge import bay_flow


class StructureRating:
    """The engine's own law, so that what is plotted is what runs."""

    def __init__(self, prepared: Prepared, name: str) -> None:
        structures = prepared.network.structures
        if name not in structures:
            raise InputError(f'there is no structure "{name}". {suggest(name, structures)}')
        assembly = Assembly(prepared.network)
        self.name, self.label, self.structure = (
            name,
            prepared.labels.get(name, name),
            structures[name],
        )
        self._parts = assembly.model.structures[list(assembly.structures.indices[name])].view(
            np.recarray
        )
        self._curves = assembly.model.curves.view(np.recarray)

    @property
    def lowest_level(self) -> float:
        """Where flow begins."""
        lowest = max(self._parts.sill.min(), self._parts.from_bed.min())
        return float(lowest) if lowest > -1e6 else 0.0

    def flow(self, from_level: float, to_level: float, share_open: float = 1.0) -> float:
        opening = share_open * self.structure.full_opening
        flows = (
            bay_flow(part, self._curves, opening, from_level, to_level) for part in self._parts
        )
        return self.structure.bays * float(sum(flows))

    def flows(
        self, from_levels: Floats | float, to_levels: Floats | float, share_open: float
    ) -> Floats:
        return np.array(
            [self.flow(high, low, share_open) for high, low in np.broadcast(from_levels, to_levels)]
        )
