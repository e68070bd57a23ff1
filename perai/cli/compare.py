"""perai compare"""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from perai.cli.options import CasePath, Settings, default_folder, load_with_settings, parse_settings
from perai.cli.terminal import complain, progress_bar, say, warn
from perai.records.errors import InputError

if TYPE_CHECKING:
    from perai.case.loading import Case

_LOG_INTERVAL = 10.0  # s
_FAILURES_SHOWN = 5


def compare(
    case: CasePath,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATH=A,B",
            help="An axis, as in storm.return_period=10,100 or 'storm.start=0 h..12 h step 3 h'.",
        ),
    ] = None,
    settings: Settings = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Threads; by default, one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this dask scheduler's workers.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where results go; by default, CASE/comparison."),
    ] = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Skip report.html.")] = False,
) -> None:
    """Run every combination of policies and scenarios, and rank the policies."""
    from perai import api
    from perai.study.compare import TABLE

    loaded = load_with_settings(case, settings)
    axes = _axes(loaded, vary or [], parse_settings(settings))
    folder = out or default_folder(case, "comparison")
    try:
        with _progress() as progress:
            summary = api.compare(
                loaded,
                axes,
                workers=workers,
                out=folder,
                scheduler=scheduler,
                report=not no_report,
                progress=progress,
            ).summary
    except KeyboardInterrupt:
        complain("Stopped. Run the same command to carry on from the members that finished.")
        raise
    _show(summary)
    say(f"Table: {folder / TABLE}")
    if not no_report:
        say(f"Report: {folder / api.REPORT}")


def _axes(case: "Case", options: list[str], settings: dict[str, Any]) -> dict[str, Any]:
    """A key given by --set keeps that value, even if the case varies it."""
    from perai.study.compare_axes import compare_table, dotted, varied_keys

    fixed = {dotted(key): value for key, value in settings.items()}
    axes: dict[str, Any] = {}
    for option in options:
        key, equals, text = option.partition("=")
        if not equals:
            raise InputError(f"--vary {option}: no values are given. Write --vary {option}=A,B.")
        if dotted(key) in axes or dotted(key) in fixed:
            raise InputError(
                f"--vary {key}: this key is given twice. Put its values in one --vary."
            )
        axes[dotted(key)] = text
    varied = map(dotted, varied_keys(compare_table(case).vary))
    return {key: [fixed[key]] for key in varied if key in fixed} | axes


@contextmanager
def _progress() -> Iterator[Callable[[float], None]]:
    """A bar in a terminal. In a log, a line now and then, and more rarely as time goes on."""
    if sys.stderr.isatty():
        with progress_bar("Comparing") as advance:
            yield advance
        return
    began, first_share, due, calls = 0.0, 0.0, _LOG_INTERVAL, 0

    def log(share: float) -> None:
        nonlocal began, first_share, due, calls
        calls += 1
        # The pace counts from the first result, which may have waited for workers or compiling.
        if calls <= 2:
            began, first_share = time.monotonic(), share
        elif (spent := time.monotonic() - began) >= due and first_share < share < 1:
            due = spent + max(_LOG_INTERVAL, spent / 10)
            left = spent * (1 - share) / (share - first_share)
            span = f"{left:.0f} s" if left < 120 else f"{left / 60:,.0f} min"
            print(f"{int(100 * share)}% done, about {span} left", file=sys.stderr, flush=True)

    yield log


def _show(summary: dict[str, Any]) -> None:
    from perai.report.compare_wording import headlines

    if summary["title"]:
        say(summary["title"], style="bold")
    axes = " × ".join(f"{len(axis['values']):,} {axis['name']}" for axis in summary["axes"])
    say(f"{summary['members']:,} member{'s' * (summary['members'] != 1)}: {axes}")
    say()
    for sentence in headlines(summary):
        say(sentence)
    say()
    if summary["sources"]["illustrative"]:
        say("Some inputs are illustrative; the case lists them under [sources].")
    warn(summary["warnings"])
    for each in summary["failures"][:_FAILURES_SHOWN]:
        where = ", ".join(f"{name} = {value}" for name, value in each["where"].items())
        warn([f"member {each['member']} ({where}) failed: {each['failure']}"])
    if summary["failed"] > _FAILURES_SHOWN:
        warn([f"{summary['failed']:,} members failed in all. The table gives each cause."])
