"""perai optimize"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from perai.cli.delivering import print_json, show
from perai.cli.options import CasePath, Settings, default_folder, load_with_settings, parse_settings
from perai.cli.terminal import progress_bar, say, warn
from perai.records.errors import InputError

if TYPE_CHECKING:
    from perai.case.loading import Case


def optimize(
    case: CasePath,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where results go; by default, CASE/optimization."),
    ] = None,
    settings: Settings = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="The same seed gives the same answer.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Threads; by default, one for each core.")
    ] = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Skip report.html.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")] = False,
) -> None:
    """Search for a better policy, and check it on scenarios that the search did not see."""
    from perai import api
    from perai.study.optimize_results import POLICY

    loaded = load_with_settings(case, settings)
    _refuse_overridden(loaded, parse_settings(settings))
    if seed is not None and "optimize" in loaded.to_dict():
        loaded = loaded.with_values({"optimize.seed": seed})
    folder = out or default_folder(case, "optimization")
    with progress_bar("Searching") as progress:
        summary = api.optimize(
            loaded, folder, report=not no_report, workers=workers, progress=progress
        ).summary
    if as_json:
        print_json(summary)
    else:
        _show(summary)
        if summary["found"]:
            say(f"Policy: {folder / POLICY}")
        say(f"Results: {folder}" if no_report else f"Report: {folder / api.REPORT}")
    warn(summary["warnings"])
    if not summary["found"]:
        raise typer.Exit(1)


def _refuse_overridden(case: "Case", settings: dict[str, Any]) -> None:
    from perai.case.keys import lookup
    from perai.study.compare_axes import dotted, varied_keys

    scenarios = lookup(case.to_dict(), ("optimize", "scenarios"))
    varied = set(map(dotted, varied_keys(scenarios))) if isinstance(scenarios, dict) else set()
    for key in settings:
        if dotted(key) in varied:
            raise InputError(
                f"--set {key}: the scenarios vary this, so it would have no effect. "
                f'Write --set "optimize.scenarios.{key}=[A, B]".'
            )


def _show(summary: dict[str, Any]) -> None:
    from perai.report.optimize_tables import policy_table, variable_table

    if summary["case"]["title"]:
        say(summary["case"]["title"], style="bold")
    search = summary["search"]
    say(f"Tried {search['candidates']:,} candidates, with seed {search['seed']}.")
    say()
    show(variable_table(summary), 1)
    check = policy_table(summary, "unseen" if summary["unseen"] else "searched")
    say(check.title, style="bold")
    show(check, 1)
    for sentence in summary["verdict"]:
        say(sentence)
    say()
    if summary["case"]["sources"]["illustrative"]:
        say("Some inputs are illustrative; the case lists them under [sources].")
