"""perai calibrate"""

from pathlib import Path
from typing import Annotated

import typer

from perai.cli.delivering import print_json, show
from perai.cli.options import CasePath, Settings, default_folder, load_with_settings
from perai.cli.terminal import console, say, warn


def calibrate(
    case: CasePath,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where results go; by default, CASE/calibrated."),
    ] = None,
    settings: Settings = None,
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=1024, help="Threads; by default, one for each core."),
    ] = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Skip report.html.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")] = False,
) -> None:
    """Fit roughness, gate coefficients or runoff parameters to observed levels and flows."""
    from perai import api
    from perai.report import calibration_tables as tables
    from perai.study.calibration_files import CALIBRATED

    loaded = load_with_settings(case, settings)
    folder = out or default_folder(case, "calibrated")
    # How many runs a search needs is not known, so it shows its misfit rather than a bar.
    with console(stderr=True).status("Calibrating") as status:
        summary = api.calibrate(
            loaded,
            folder,
            report=not no_report,
            workers=workers,
            progress=lambda runs, misfit: status.update(
                f"Calibrating: misfit {misfit:.4g} after {runs} runs"
            ),
        ).summary
    if as_json:
        warn(summary["warnings"])
        return print_json(summary)
    if summary["title"]:
        say(summary["title"], style="bold")
    say("\n".join(tables.findings(summary)) + "\n")
    show(tables.parameter_table(summary, with_keys=False), text_columns=1)
    for period in ("calibration", "validation"):
        if scores := tables.score_table(summary, period):
            say(scores.title, style="bold")
            show(scores, text_columns=2)
    if summary["sources"]["illustrative"]:
        say("Some inputs are illustrative; the case lists them under [sources].")
    warn(summary["warnings"])
    say(f"Calibrated case: {folder / CALIBRATED}")
    say(f"Results: {folder}" if no_report else f"Report: {folder / api.REPORT}")
