"""perai run"""

from pathlib import Path
from typing import Annotated, Any

import typer

from perai.cli.options import CasePath, Settings, default_folder, load_with_settings
from perai.cli.terminal import progress_bar, say, show_table, warn


def run(
    case: CasePath,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where results go; by default, CASE/results.")
    ] = None,
    settings: Settings = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Skip report.html.")] = False,
) -> None:
    """Run a case, and write its results and report."""
    from perai import api

    loaded = load_with_settings(case, settings)
    folder = out or default_folder(case, "results")
    with progress_bar("Running") as progress:
        summary = api.run(loaded, folder, report=not no_report, progress=progress).summary
    _show(summary)
    warn(summary["warnings"])
    say(f"Results: {folder}" if no_report else f"Report: {folder / api.REPORT}")


def _show(summary: dict[str, Any]) -> None:
    case, indicators = summary["case"], summary["indicators"]

    def table(group: str, heading: str, columns: dict[str, tuple[str, str]]) -> None:
        used = {
            k: c for k, c in columns.items() if any(f"{n}.{k}" in indicators for n in case[group])
        }
        rows = [
            [name]
            + [
                format(indicators[f"{name}.{key}"], style) if f"{name}.{key}" in indicators else ""
                for key, (_, style) in used.items()
            ]
            for name in list(case[group])[:20]
        ]
        if len(case[group]) > 20:
            rows.append([f"and {len(case[group]) - 20} more"])
        show_table([heading, *(title for title, _ in used.values())], rows)

    if case["title"]:
        say(case["title"], style="bold")
    if "return_period" in (storm := case["storm"]):
        say(f"The {storm['return_period']:g}-year storm is {storm['depth_mm']:.1f} mm.")
    say()
    peak_flow = {"peak_flow_m3s": ("Peak flow (m³/s)", ".4g")}
    if not case["nodes"]:
        table("catchments", "Catchment", peak_flow | {"volume_m3": ("Volume (m³)", ",.0f")})
    station_columns = {
        "peak_level_m": ("Peak level (m)", ".2f"),
        "freeboard_m": ("Freeboard (m)", ".2f"),
        "hours_flooded": ("Flooded (h)", ".1f"),
        "peak_salinity_psu": ("Peak salinity (psu)", ".2f"),
        "hours_salty": ("Too salty (h)", ".1f"),
    }
    table("stations", "Station", station_columns)
    table(
        "structures",
        "Structure",
        peak_flow | {"movements": ("Movements", "d"), "energy_kwh": ("Energy (kWh)", ",.0f")},
    )
    if case["nodes"]:
        say(f"Water balance error: {summary['balance']['relative_error']:.0e} of the volume moved.")
    if case["sources"]["illustrative"]:
        say("Some inputs are illustrative; the case lists them under [sources].")
