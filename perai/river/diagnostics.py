"""What a user should know about how a run went."""

from collections.abc import Iterator

import numpy as np

from perai.river.simulation import Simulation

_UNSTEADY = 0.01


def overtopped_sections(simulation: Simulation) -> dict[str, list[tuple[float, float]]]:
    """By reach: the chainage of each section that the water outgrew, and by how much."""
    grid, overtopped = simulation.assembly.grid, {}
    for name, reach in grid.network.reaches.items():
        peaks = simulation.tally.cells["peak_level"][grid.reach_cells[name]]
        chainages = np.array([section.chainage for section in reach.sections])
        tops = np.array([section.bed + section.shape.top_height for section in reach.sections])
        excess = np.interp(chainages, grid.reaches[name].chainages, peaks) - tops
        is_wet = np.interp(chainages, grid.reaches[name].chainages, peaks - grid.reaches[name].beds)
        if (over := (excess > 1e-3) & (is_wet > 1e-3)).any():
            overtopped[name] = list(
                zip(chainages[over].tolist(), excess[over].tolist(), strict=True)
            )
    return overtopped


def run_warnings(simulation: Simulation) -> Iterator[str]:
    grid, tally = simulation.assembly.grid, simulation.tally
    peaks = tally.cells["peak_level"]
    if simulation.unsteadiness > _UNSTEADY:
        yield (
            f"the start is not quite steady: flows still changed by {simulation.unsteadiness:.1%}. "
            "Allow the run some time to settle before the flood."
        )
    for name, sections in overtopped_sections(simulation).items():
        chainage, excess = max(sections, key=lambda section: section[1])
        yield (
            f"reaches.{name}: the water rises above the end of {len(sections)} of its "
            f"{len(grid.network.reaches[name].sections)} sections, most at chainage {chainage:g} m "
            f"({excess:.2f} m). Vertical walls are assumed there; extend the sections if the water "
            "would spread."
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
        yield (
            f"withdrawals fell short by {shortfalls.sum():.6g} m³ for lack of water, most at "
            f"{place}."
        )
