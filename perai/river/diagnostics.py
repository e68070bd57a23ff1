"""What a user should know about how a run went."""

from collections.abc import Iterator

import numpy as np

from perai.river.simulation import Simulation

_UNSTEADY = 0.01


def run_warnings(simulation: Simulation) -> Iterator[str]:
    grid, tally = simulation.assembly.grid, simulation.tally
    peaks = tally.cells["peak_level"]
    if simulation.unsteadiness > _UNSTEADY:
        yield (
            f"the start is not quite steady: flows still changed by {simulation.unsteadiness:.1%}. "
            "Allow the run some time to settle before the flood."
        )
    for name, reach in grid.reaches.items():
        excess = peaks[grid.reach_cells[name]] - reach.beds - reach.top_heights
        if (excess > 1e-3).any():
            yield (
                f"reaches.{name}: the water rises above the end of the section at "
                f"{(excess > 1e-3).sum()} of {len(excess)} points, most at chainage "
                f"{reach.chainages[excess.argmax()]:.0f} m ({excess.max():.2f} m). Vertical walls "
                "are assumed there; extend the sections if the water would spread."
            )
    for name, node in grid.network.nodes.items():
        peak = peaks[grid.node_cells[name]]
        if node.rating is not None and peak > node.rating.levels[-1] + 1e-3:
            yield (
                f"nodes.{name}: the level reaches {peak:.2f} m, above the rating's last row "
                f"({node.rating.levels[-1]:g} m). It is continued straight; add rows to it."
            )
    shortfalls = tally.cells["shortfall"]
    if shortfalls.sum() > 1e-6 * tally.cells["withdrawn"].sum() + 1e-9:
        place = grid.describe(int(np.argmax(shortfalls)))
        yield f"withdrawals fell short by {shortfalls.sum():.6g} m³ for lack of water, most at {place}."
