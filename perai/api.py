"""The whole path, from a case to its results and report."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from perai.case.loading import Case, load_case
from perai.case.preparation import Prepared, prepare
from perai.records.errors import ComputationError, Fault, InputError
from perai.study.folders import SUMMARY, discard, publish, staging
from perai.study.results import Results, open_results
from perai.study.running import DATASET, OPERATIONS, RESTART, SERIES, run_into
from perai.study.starting import start_simulation

REPORT = "report.html"
INCOMPLETE = "incomplete"


def as_case(case: Case | str | os.PathLike[str]) -> Case:
    return case if isinstance(case, Case) else load_case(case)


def checked(case: Case) -> Prepared:
    """Also tries the start, where only that can show a fault."""
    prepared = prepare(case)
    if prepared.restart is not None or prepared.timing.is_explicit:
        prepared.warnings.extend(start_simulation(prepared)[1])
    return prepared


def check(case: Case | str | os.PathLike[str]) -> list[str]:
    """Return a case's warnings, or raise an InputError that lists all of its faults."""
    return checked(as_case(case)).warnings


def run(
    case: Case | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    report: bool = True,
    progress: Callable[[float], None] | None = None,
) -> Results:
    """Run a case. With `out` its files go into that folder; without, nothing is left on disk.

    `progress` is called now and then with the share of the run that is done.
    """
    prepared = prepare(as_case(case))
    if out is None:
        with tempfile.TemporaryDirectory(prefix="perai-") as scratch:
            results = Results(Path(scratch), run_into(prepared, Path(scratch), progress))
            if not results.summary["complete"]:
                raise ComputationError(results.summary["failure"])
            _ = results.series, results.operations, results.dataset
        return results
    folder = Path(out)
    optional = [REPORT] * report + [RESTART] * prepared.document.output.restart
    if prepared.restart is not None and prepared.restart.path.resolve().parent == folder.resolve():
        message = "this run would replace the results that it restarts from. Choose another --out."
        raise InputError(Fault(message, str(folder)))
    with staging(folder, [SERIES, OPERATIONS, DATASET, SUMMARY, *optional]) as stage:
        summary = run_into(prepared, stage, progress)
        if report:
            from perai.report.run_page import write_run_report

            write_run_report(Results(stage, summary), stage / REPORT)
        if not summary["complete"]:
            publish(stage, folder / INCOMPLETE)
            kept = f"The results up to then are in {folder / INCOMPLETE}."
            raise ComputationError(f"{summary['failure']} {kept}")
        publish(stage, folder)
    discard(folder / INCOMPLETE)
    return open_results(folder)
