"""The water balance of a run, from stored volumes and the flows across its boundaries."""

from typing import Any

import numpy as np

from perai.records.series import Floats
from perai.river.simulation import Simulation
from perai.river.start import stored_volumes

# Still water moves nothing but round-off, so the error is then measured against this share of it.
_LEAST_MOVED = 1e-4


def water_balance(simulation: Simulation) -> dict[str, Any]:
    """Volumes in m³. Storage comes from the levels and the tables, not from the solver's sums."""
    model, grid, tally = simulation.assembly.model, simulation.assembly.grid, simulation.tally.cells
    before = stored_volumes(model, simulation.first_levels)
    after = stored_volumes(model, simulation.state.cells["level"])
    edges = {
        name: grid.node_cells[name] for name, n in grid.network.nodes.items() if n.level is not None
    }
    boundaries = {
        name: {"in_m3": float(tally["entered"][cell]), "out_m3": float(tally["left"][cell])}
        for name, cell in (edges | grid.outside_cells).items()
    }
    entering = tally["supplied"].sum() + tally["entered"].sum()
    leaving = tally["withdrawn"].sum() + tally["left"].sum()
    return {
        "inflow_m3": float(tally["supplied"].sum()),
        "withdrawn_m3": float(tally["withdrawn"].sum()),
        "shortfall_m3": float(tally["shortfall"].sum()),
        "boundary_in_m3": float(tally["entered"].sum()),
        "boundary_out_m3": float(tally["left"].sum()),
        "initial_storage_m3": float(before.sum()),
        "final_storage_m3": float(after.sum()),
        "relative_error": _relative_error(before, after, entering, leaving),
        "boundaries": boundaries,
    }


def salt_balance(simulation: Simulation) -> dict[str, float]:
    """Masses in kg, taking 1 psu as 1 kg/m³."""
    model, state, run = simulation.assembly.model, simulation.state, simulation.tally.run[0]
    before = stored_volumes(model, simulation.first_levels) * simulation.first_salinities
    after = stored_volumes(model, state.cells["level"]) * state.salt["salinity"]
    entering, leaving = (
        run["salt_supplied"] + run["salt_entered"],
        run["salt_withdrawn"] + run["salt_left"],
    )
    return {
        "inflow_kg": float(run["salt_supplied"]),
        "withdrawn_kg": float(run["salt_withdrawn"]),
        "boundary_in_kg": float(run["salt_entered"]),
        "boundary_out_kg": float(run["salt_left"]),
        "initial_storage_kg": float(before.sum()),
        "final_storage_kg": float(after.sum()),
        "relative_error": _relative_error(before, after, entering, leaving),
    }


def _relative_error(before: Floats, after: Floats, entering: float, leaving: float) -> float:
    error = (after - before).sum() - (entering - leaving)
    moved = max(entering, leaving, np.abs(after - before).sum() / 2, _LEAST_MOVED * before.sum())
    return float(abs(error) / moved) if moved > 1e-12 else 0.0
