"""A case, and what its run did, as the text of an .inp file."""

from dataclasses import dataclass, replace

import numpy as np

from perai.case.preparation import Prepared
from perai.exchange.notes import Notes
from perai.exchange.swmm_export.controls import is_plain, write_replay, write_rules
from perai.exchange.swmm_export.river import River
from perai.exchange.swmm_export.sheet import Sheet, elapsed, one_line
from perai.exchange.swmm_export.structures import write_structure
from perai.records.errors import ComputationError, Fault, InputError
from perai.records.series import Floats, Series
from perai.river.engine.layout import State
from perai.river.measures import Measure
from perai.river.simulation import Simulation
from perai.river.structures import Culvert, Drive

_SAMPLING = 30.0  # s between the openings that are replayed
_LEAST_FLOW = 1e-4
_LONGEST_RUN = 5 * 366 * 86400.0
_OPTIONS = {
    "FLOW_UNITS": "CMS",
    "FLOW_ROUTING": "DYNWAVE",
    "LINK_OFFSETS": "ELEVATION",
    "INERTIAL_DAMPING": "PARTIAL",
    "NORMAL_FLOW_LIMITED": "FROUDE",
    "VARIABLE_STEP": "0.5",
    "HEAD_TOLERANCE": "0.0005",
    "MAX_TRIALS": "20",
}


@dataclass(frozen=True)
class Exported:
    left_out: list[str]
    approximated: list[str]


@dataclass(frozen=True)
class _Trial:
    start: State
    peaks: Floats
    openings: dict[str, Series]


def _trial(simulation: Simulation, notes: Notes) -> _Trial:
    """The run shows how deep the sections must be, and how the gates moved."""
    start, assembly = State._make(array.copy() for array in simulation.state), simulation.assembly
    driven = [name for name, each in assembly.network.structures.items() if each.drive]
    columns = [assembly.probes.indices[Measure("opening", name)] for name in driven]
    simulation.timing = replace(
        simulation.timing, output_step=min(_SAMPLING, simulation.timing.duration / 100)
    )
    simulation.simplify(has_rows=bool(driven))
    rows = [
        np.r_[
            0,
            assembly.structures.initial_openings[
                [assembly.structures.indices[n][0] for n in driven]
            ],
        ][None]
    ]
    try:
        for block in simulation.advance(simulation.timing.duration):
            rows.append(np.c_[block.times, block.measures[:, columns]])
    except ComputationError as error:
        notes.approximate(f"perai's own run fails, so gates stay where they then were: {error}")
    times, *openings = np.vstack(rows[1:] if sum(map(len, rows)) > 1 else rows).T
    replays = {name: Series(times, each) for name, each in zip(driven, openings, strict=True)}
    return _Trial(start, simulation.tally.cells["peak_level"], replays)


def swmm_text(prepared: Prepared, simulation: Simulation) -> tuple[str, Exported]:
    _require_exportable(prepared)
    sheet = Sheet(prepared.start, prepared.timing.duration)
    trial = _trial(simulation, sheet.notes)
    river = River(sheet, simulation.assembly, trial.start, trial.peaks)
    _write_structures(sheet, river, simulation, trial)
    river.write_nodes()
    _write_map(sheet, river, simulation)
    sheet.add("TITLE", one_line(prepared.document.title) or "A perai case")
    for name, value in _OPTIONS.items():
        sheet.add("OPTIONS", name, value)
    sheet.add_moment("START", 0)
    sheet.add_moment("END", max(prepared.timing.duration, 1))
    report_step = max(round(prepared.timing.output_step), 1)
    sheet.add("OPTIONS", "REPORT_STEP", elapsed(report_step))
    sheet.add("OPTIONS", "ROUTING_STEP", min(simulation.longest_step / 10, 10, report_step))
    for kind in ("NODES", "LINKS"):
        sheet.add("REPORT", kind, "ALL")
    sheet.is_steady = bool(np.abs(trial.start.links["flow"]).max() > _LEAST_FLOW)
    if sheet.is_steady:
        sheet.notes.approximate("The water starts at its steady levels, but at rest.")
    if prepared.runoff:
        sheet.notes.approximate("Runoff is written as inflows, so it holds for this storm only.")
    if prepared.network.has_salt:
        sheet.notes.leave_out("Salinity.")
    if any(node.inflow_depth for node in prepared.network.nodes.values()):
        sheet.notes.leave_out("The depth of a supercritical inflow.")
    return sheet.text(), Exported(**sheet.notes.lists(is_brief=True))


def _require_exportable(prepared: Prepared) -> None:
    problems = {
        "SWMM needs a reach or a structure. Add one.": not prepared.network.links,
        "a restart cannot be exported. Remove initial.restart.": prepared.restart is not None,
        "at most five years can be exported. Shorten the run.": prepared.timing.duration
        > _LONGEST_RUN,
    }
    if faults := [Fault(text, prepared.shown_path) for text, holds in problems.items() if holds]:
        raise InputError(*faults)


def _write_structures(sheet: Sheet, river: River, simulation: Simulation, trial: _Trial) -> None:
    parts = simulation.assembly.structures
    for name, indices in parts.indices.items():
        for part in (parts.parts[index] for index in indices):
            law, drive = part.law, part.law.drive
            heads = np.sort(trial.peaks[[part.from_cell, part.to_cell]]) - law.sill
            is_replayed = drive is not None and not is_plain(drive)
            if drive and is_replayed:
                part = part._replace(law=replace(law, drive=Drive(drive.max_opening)))
            link = write_structure(sheet, river, name, part, heads[0] > 0.4 * heads[1])
            if drive and isinstance(law, Culvert):
                sheet.notes.leave_out("A culvert's setting: it stays fully open.", name)
            elif drive and is_replayed:
                write_replay(sheet, link, trial.openings[name])
                sheet.notes.approximate(
                    "SWMM's rules cannot say the policy, so the openings of perai's own run are "
                    "replayed. They hold for these flows and tides only.",
                    name,
                )
            elif drive:
                write_rules(sheet, river, link, drive)


def _write_map(sheet: Sheet, river: River, simulation: Simulation) -> None:
    """A case has no map, so each reach is drawn as a row, and the other nodes below them."""
    grid, places = simulation.assembly.grid, dict[str, tuple[float, float]]()
    spacing = max((reach.length for reach in grid.network.reaches.values()), default=1000) / 10
    for row, (name, cells) in enumerate(grid.reach_cells.items()):
        x, y = places.get(river.names[cells[0]], (0.0, -row * spacing))
        for cell, chainage in zip(cells, grid.reaches[name].chainages, strict=True):
            along = chainage - grid.reaches[name].chainages[0]
            places.setdefault(
                river.names[cell], (x + along, y if cell == cells[0] else -row * spacing)
            )
    for column, name in enumerate(name for name in sheet.nodes if name not in places):
        sheet.add("COORDINATES", name, column * spacing, -len(grid.reaches) * spacing)
    for name, place in places.items():
        sheet.add("COORDINATES", name, *place)
