"""One run of a case, streamed into a folder."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from perai.case.build.restart import write_restart
from perai.case.preparation import Prepared
from perai.records.errors import ComputationError
from perai.river.balance import salt_balance, water_balance
from perai.river.diagnostics import diagnostics, run_warnings
from perai.river.movements import Movements
from perai.river.restart import save_state
from perai.study.columns import Columns
from perai.study.csv_files import OperationsFile, SeriesFile
from perai.study.description import describe_case
from perai.study.flood_years import flood_year_indicators, yearly_peak_levels
from perai.study.folders import write_summary
from perai.study.indicators import peaks_and_indicators
from perai.study.netcdf_file import RESULTS_FORMAT, NetcdfFile
from perai.study.starting import start_simulation
from perai.study.steady import PROFILES, Profiles
from perai.version import __version__

SERIES, OPERATIONS, DATASET = "series.csv", "operations.csv", "results.nc"
RESTART = "restart.npz"
Progress = Callable[[float], None]


def run_into(
    prepared: Prepared,
    folder: Path,
    progress: Progress | None = None,
    profiles: Profiles | None = None,
) -> dict[str, Any]:
    """Write the run's files, and return its summary. A run that fails says so in `failure`."""
    simulation, start_warnings = start_simulation(prepared)
    assembly, columns = simulation.assembly, Columns(prepared)
    movements = Movements(prepared.network)
    failure = ""
    with ExitStack() as stack:
        streams = [
            stack.enter_context((folder / name).open("w", encoding="utf-8", newline=""))
            for name in (SERIES, OPERATIONS)
        ]
        series = SeriesFile(streams[0], prepared.start, prepared.timing.output_step, columns.names)
        operations = OperationsFile(streams[1], prepared.start)
        dataset = stack.enter_context(closing(NetcdfFile(folder / DATASET, prepared, assembly)))
        if profiles:
            profiles.write(folder / PROFILES)
            dataset.write_profiles(profiles.names, profiles.levels)
        try:
            for block in simulation.advance(prepared.timing.duration):
                series.write(block.times, columns.rows(block.times, block.measures))
                operations.write(block.movements)
                dataset.write(block)
                movements.add(block.movements)
                if progress is not None:
                    progress(block.reached / prepared.timing.duration)
        except ComputationError as error:
            failure = str(error)
        dataset.finish(simulation, not failure)
    if prepared.document.output.restart and not failure:
        saved = save_state(assembly, simulation.state)
        write_restart(folder / RESTART, prepared.start, simulation.time, saved)
    peaks, indicators = peaks_and_indicators(simulation, columns, movements.counts)
    summary = {
        "format": RESULTS_FORMAT,
        "perai_version": __version__,
        "inputs_hash": prepared.inputs_hash,
        "complete": not failure,
        **({"failure": failure} if failure else {}),
        "engine_seconds": simulation.engine_seconds,
        "warnings": [
            *prepared.warnings,
            *start_warnings,
            *run_warnings(simulation),
            *movements.warnings(),
            *(profiles.warnings if profiles else []),
        ],
        "indicators": indicators | flood_year_indicators(simulation),
        "yearly_peak_levels_m": {
            name: each.tolist() for name, each in yearly_peak_levels(simulation).items()
        },
        "peaks": peaks,
        "balance": water_balance(simulation),
        **({"salt_balance": salt_balance(simulation)} if prepared.network.has_salt else {}),
        "diagnostics": diagnostics(simulation),
        "solver": {
            "scheme": "explicit" if prepared.timing.is_explicit else "semi-implicit",
            "began_h": simulation.began / 3600,
            "cells": len(assembly.model.cells) - len(assembly.grid.outside_cells),
            "steps": int(simulation.tally.run["steps"][0]),
            "longest_step_s": simulation.longest_step,
        },
        "case": describe_case(prepared),
    }
    write_summary(folder, summary)
    return summary
