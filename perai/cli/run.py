"""perai run"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from perai.cli.delivering import show
from perai.cli.options import CasePath, Settings, default_folder, load_with_settings
from perai.cli.terminal import progress_bar, say, show_table, warn

if TYPE_CHECKING:
    import pandas as pd


def run(
    case: CasePath,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where results go; by default, CASE/results.")
    ] = None,
    settings: Settings = None,
    steady: Annotated[
        str | None,
        typer.Option(
            metavar="[NODE=]FLOWS", help="Add steady profiles for these inflows: 100,200."
        ),
    ] = None,
    units: Annotated[
        Literal["si", "us"] | None,
        typer.Option(case_sensitive=False, help="Those of the report and the terminal."),
    ] = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Skip report.html.")] = False,
) -> None:
    """Run a case, and write its results and report."""
    from perai import api
    from perai.report.units import showing
    from perai.study.steady import with_flows

    loaded = load_with_settings(case, settings)
    loaded = loaded.with_values({"output.units": units} if units else {})
    loaded = loaded if steady is None else with_flows(loaded, steady)
    folder = out or default_folder(case, "results")
    with progress_bar("Running") as progress:
        results = api.run(loaded, folder, report=not no_report, progress=progress)
    with showing(results.summary["case"]["units"]):
        _show(results.summary)
        _show_profiles(results.profiles)
    warn(results.summary["warnings"])
    say(f"Results: {folder}" if no_report else f"Report: {folder / api.REPORT}")


def _show_profiles(profiles: "pd.DataFrame") -> None:
    """The range of each profile; profiles.csv has the rest."""
    from perai.report.page import number, table

    levels, flows = profiles.filter(like=".level_m"), profiles.filter(like=".flow_m3s")
    rows = [
        [name, number(flows.loc[name].abs().max()), number(own.max(), 2), number(own.min(), 2)]
        for name, own in levels.iterrows()
    ]
    headings = ["Steady profile", "Greatest flow | m³/s", "Highest level | m", "Lowest level | m"]
    if rows:
        say()
    show(table("", headings, rows), text_columns=1)


def _show(summary: dict[str, Any]) -> None:
    from perai.report.units import quantity, shown_label

    case, indicators = summary["case"], summary["indicators"]

    def cell(key: str, title: str, style: str) -> str:
        if key not in indicators:
            return ""
        value = indicators[key] * shown_label(title)[1]
        return (
            f"{value:,.0f}"
            if style == "d" or (style == ".4g" and value >= 1e3)
            else f"{value:{style}}"
        )

    def table(group: str, heading: str, columns: dict[str, tuple[str, str]]) -> None:
        used = {
            k: c for k, c in columns.items() if any(f"{n}.{k}" in indicators for n in case[group])
        }
        rows = [
            [name, *(cell(f"{name}.{key}", *column) for key, column in used.items())]
            for name in list(case[group])[:20]
        ]
        if len(case[group]) > 20:
            rows.append([f"and {len(case[group]) - 20} more"])
        show_table([heading, *(shown_label(title)[0] for title, _ in used.values())], rows)

    if case["title"]:
        say(case["title"], style="bold")
    if "return_period" in (storm := case["storm"]):
        say(f"The {storm['return_period']:g}-year storm is {quantity(storm['depth_mm'], 'mm', 1)}.")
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
