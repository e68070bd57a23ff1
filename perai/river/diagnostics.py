"""What a user should know about how a run went."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from perai.river.simulation import Simulation

_MOST_PLACES = 10


def overtopped_sections(simulation: Simulation) -> dict[str, list[dict[str, float]]]:
    """By reach: each section that the water outgrew, and by how much."""
    grid, overtopped = simulation.assembly.grid, {}
    for name, reach in grid.network.reaches.items():
        points, peaks = (
            grid.reaches[name],
            simulation.tally.cells["peak_level"][grid.reach_cells[name]],
        )
        chainages = np.array([section.chainage for section in reach.sections])
        tops = np.array([section.bed + section.shape.top_height for section in reach.sections])
        excess = np.interp(chainages, points.chainages, peaks) - tops
        depths = np.interp(chainages, points.chainages, peaks - points.beds)
        if len(over := np.flatnonzero(np.minimum(excess, depths) > 1e-3)):
            overtopped[name] = [
                {"chainage_m": float(chainages[i]), "by_m": float(excess[i])} for i in over
            ]
    return overtopped


def _step_cuts(simulation: Simulation) -> list[dict[str, Any]]:
    """The places that most often held the step below its longest."""
    cells, places = simulation.tally.cells, []
    counts = cells["limits"] + cells["cuts"]
    for cell in np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts), _MOST_PLACES)]:
        name, chainage = simulation.assembly.grid.locate(cell)
        places.append(
            {
                "name": name,
                **({} if chainage is None else {"chainage_m": chainage}),
                "steps_shortened": int(cells["limits"][cell]),
                "steps_repeated": int(cells["cuts"][cell]),
                "first_h": cells["first_cut"][cell] / 3600,
                "last_h": cells["last_cut"][cell] / 3600,
                "shortest_step_s": cells["shortest_step"][cell],
                "shortest_at_h": cells["shortest_at"][cell] / 3600,
            }
        )
    return places


def diagnostics(simulation: Simulation) -> dict[str, Any]:
    grid, froude = simulation.assembly.grid, {}
    for name, faces in grid.reach_faces.items():
        tallies = simulation.tally.faces[faces]
        fastest = int(np.argmax(tallies["peak_froude_squared"]))
        froude[name] = {
            "max": float(np.sqrt(tallies["peak_froude_squared"][fastest])),
            "chainage_m": float(grid.reaches[name].face_chainages[fastest]),
            "at_h": float(tallies["peak_at"][fastest] / 3600),
        }
    return {
        "step_cuts": _step_cuts(simulation),
        "froude": froude,
        "overtopped": overtopped_sections(simulation),
    }


def run_warnings(simulation: Simulation) -> Iterator[str]:
    grid, cells = simulation.assembly.grid, simulation.tally.cells
    for name, sections in overtopped_sections(simulation).items():
        worst = max(sections, key=lambda section: section["by_m"])
        yield (
            f"reaches.{name}: the water rises above the end of {len(sections)} of its "
            f"{len(grid.network.reaches[name].sections)} sections, most at chainage "
            f"{worst['chainage_m']:g} m ({worst['by_m']:.2f} m). Vertical walls are assumed there; "
            "extend the sections if the water would spread."
        )
    for name, node in grid.network.nodes.items():
        peak = cells["peak_level"][grid.node_cells[name]]
        if node.rating is not None and peak > node.rating.levels[-1] + 1e-3:
            yield (
                f"nodes.{name}: the level reaches {peak:.2f} m, above the rating's last row "
                f"({node.rating.levels[-1]:g} m). It is continued straight; add rows to it."
            )
    if (shortfall := cells["shortfall"].sum()) > 1e-6 * cells["withdrawn"].sum() + 1e-9:
        place = grid.describe(int(np.argmax(cells["shortfall"])))
        yield f"withdrawals fell short by {shortfall:.6g} m³ for lack of water, most at {place}."
    timing = simulation.timing
    if timing.is_explicit and timing.step is not None and cells["limits"].any():
        yield (
            f"time.step: the explicit scheme's stability bound fell below {timing.step:g} s during "
            f"the run, so steps were shortened, to {cells['shortest_step'].min():.3g} s at "
            "the least."
        )
