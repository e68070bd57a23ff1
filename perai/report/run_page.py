"""The report of one run."""

from pathlib import Path

from perai.report import (
    diagnostic_tables,
    findings,
    river_figures,
    run_tables,
    salt_parts,
    steady_parts,
    storm_figures,
)
from perai.report.page import Block, Page, Section
from perai.report.profile_figures import profile_figures
from perai.report.run_data import RunData, Trace
from perai.report.units import showing
from perai.report.wording import counted, duration
from perai.study.results import Results


def write_run_report(results: Results, path: Path) -> None:
    """Write one HTML file that opens offline. The run's folder must still exist."""
    units = results.summary["case"].get("units", "si")
    with RunData.open_dataset(results) as dataset, showing(units):
        run = RunData(results, dataset)
        title = run.case["title"] or "Untitled case"
        page = Page("Run report", title, run.case["description"], _sections(run), _footer(run))
    page.write(path)


def _sections(run: RunData) -> list[Section]:
    steady = Section("Steady profiles", steady_parts.steady_blocks(run))
    if steady_parts.is_only_steady(run):
        notices: list[Block | None] = [
            findings.headline(run),
            findings.sources(run),
            findings.warnings(run),
        ]
        return [Section("Findings", notices), steady]
    summary: list[Block | None] = [
        findings.headline(run),
        findings.sources(run),
        run_tables.level_table(run),
        run_tables.yearly_table(run),
        salt_parts.salt_table(run),
        run_tables.structure_table(run),
        run_tables.catchment_table(run),
        run_tables.balance_table(run),
        findings.warnings(run),
    ]
    if not run.rows:  # it failed before its first output
        return [Section("Findings", summary)]
    traces = _traces(run)
    frequency = storm_figures.frequency_figure(run.case["storm"])
    return [
        Section("Findings", summary),
        steady,
        Section("Storm", [frequency, storm_figures.runoff_figure(run, traces)]),
        Section("Structures", river_figures.structure_figures(run, traces)),
        Section("Water levels", [river_figures.level_figure(run, traces), *profile_figures(run)]),
        Section("Salinity", [salt_parts.salt_figure(run, traces)]),
        Section("Gate log", [run_tables.gate_log(run)]),
        Section("Solver", [diagnostic_tables.reach_table(run), diagnostic_tables.step_table(run)]),
    ]


def _traces(run: RunData) -> dict[str, Trace]:
    columns = [f"{name}.flow_m3s" for name in storm_figures.drawn_catchments(run)]
    columns += [f"{name}.level_m" for name in river_figures.drawn_places(run)]
    columns += [f"{name}.salinity_psu" for name in salt_parts.drawn_stations(run)]
    for name in river_figures.drawn_structures(run):
        columns += river_figures.structure_columns(run, name)
    return run.traces(columns)


def _footer(run: RunData) -> dict[str, str]:
    period, solver = duration(run.case["duration_h"]), run.summary["solver"]
    if run_tables.is_dated(run):
        period += f" from {run.start.date()} {run.start:%H:%M} {run.start.tzname() or 'UTC'}"
    facts = {"Period": period}
    if solver["cells"]:
        facts["Solver"] = f"{counted(solver['cells'], 'cell')}, {counted(solver['steps'], 'step')}"
    return facts | {
        "Version": f"perai {run.summary['perai_version']}",
        "Inputs hash": run.summary["inputs_hash"],
    }
