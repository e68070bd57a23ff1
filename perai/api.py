"""The whole path, from a case to its results and report."""

import os
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from perai.case.loading import Case, load_case
from perai.case.preparation import Prepared, prepare
from perai.records.errors import ComputationError, Fault, InputError
from perai.records.reuse import Store, reusing
from perai.study.folders import SUMMARY, discard, publish, refuse_foreign, replace_own, staging
from perai.study.results import Results, open_results
from perai.study.running import DATASET, OPERATIONS, RESTART, SERIES, run_into
from perai.study.starting import start_simulation
from perai.study.steady import PROFILES, prepare_profiles, solve_profiles

if TYPE_CHECKING:
    from perai.exchange.importing import Imported, Units
    from perai.exchange.swmm_export.model import Exported
    from perai.study.calibration import Calibration
    from perai.study.compare import Comparison
    from perai.study.optimize_results import Optimization

REPORT = "report.html"
INCOMPLETE = "incomplete"


def as_case(case: Case | str | os.PathLike[str]) -> Case:
    return case if isinstance(case, Case) else load_case(case)


def checked(case: Case) -> Prepared:
    """Also tries the start, where only that can show a fault."""
    prepared = prepare(case)
    if prepared.restart is not None or prepared.timing.is_explicit:
        prepared.warnings.extend(start_simulation(prepared)[1])
    with reusing(Store()):
        for _ in prepare_profiles(case, prepared):
            pass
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
    prepared = prepare(case := as_case(case))
    profiles = solve_profiles(case, prepared) if prepared.document.steady else None
    if out is None:
        with tempfile.TemporaryDirectory(prefix="perai-") as scratch:
            results = Results(Path(scratch), run_into(prepared, Path(scratch), progress, profiles))
            if not results.summary["complete"]:
                raise ComputationError(results.summary["failure"])
            _ = results.series, results.operations, results.dataset, results.profiles
        return results
    folder = Path(out)
    optional = [REPORT] * report + [RESTART] * prepared.document.output.restart
    optional += [PROFILES] * bool(profiles)
    if prepared.restart is not None and prepared.restart.path.resolve().parent == folder.resolve():
        message = "this run would replace the results that it restarts from. Choose another --out."
        raise InputError(Fault(message, str(folder)))
    with staging(folder, [SERIES, OPERATIONS, DATASET, SUMMARY, *optional]) as stage:
        summary = run_into(prepared, stage, progress, profiles)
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


def calibrate(
    case: Case | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    report: bool = True,
    workers: int | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> "Calibration":
    """Fit the case's [calibrate] parameters to its observations. Files are written only to `out`.

    `progress` is called now and then with the number of runs so far and the least misfit.
    """
    from perai.study.calibration import fit, pose
    from perai.study.calibration_files import CALIBRATED, FIT, refuse_own_base, write_calibration

    problem = pose(as_case(case))
    if out is None:
        return fit(problem, workers, progress)
    folder = Path(out)
    refuse_own_base(problem.case, folder)
    with staging(folder, [CALIBRATED, FIT, SUMMARY, *[REPORT] * report]) as stage:
        calibration = fit(problem, workers, progress)
        write_calibration(calibration, stage, folder)
        if report:
            from perai.report.calibration_page import calibration_page

            calibration_page(calibration).write(stage / REPORT)
        publish(stage, folder)
    return calibration


def compare(
    case: Case | str | os.PathLike[str],
    vary: Mapping[str, Iterable[Any] | str] | None = None,
    *,
    workers: int | None = None,
    out: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    report: bool = True,
    progress: Callable[[float], None] | None = None,
) -> "Comparison":
    """Run every combination of the case's axes and those in `vary`, which maps keys to values.

    With `out` the files go into that folder, and a study that was stopped there carries on.
    Raises ComputationError only if every member fails.
    """
    from perai.study import compare as study
    from perai.study.compare_plan import plan_comparison
    from perai.study.compare_runners import check_workers

    check_workers(workers, scheduler)
    plan = plan_comparison(as_case(case), vary or {})
    folder = None if out is None else Path(out)
    names = [study.TABLE, study.HYDROGRAPHS, SUMMARY, *[REPORT] * report]
    if folder is not None:
        refuse_foreign(folder, names)
    comparison = study.run_comparison(plan, folder, workers, scheduler, progress)
    if folder is not None:
        with staging(folder, names) as stage:
            study.write_comparison(comparison, stage)
            if report:
                from perai.report.compare_page import write_compare_report

                write_compare_report(stage)
            publish(stage, folder)
        study.discard_journals(folder)
    if comparison.summary["failed"] == len(plan.grid):
        listed = "" if folder is None else f" {folder / study.TABLE} gives each cause."
        first = comparison.summary["failures"][0]["failure"]
        raise ComputationError(f"every member failed. The first: {first}{listed}")
    return comparison


def optimize(
    case: Case | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    report: bool = True,
    workers: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> "Optimization":
    """Search for a better policy, as the case's [optimize] says. Files are written only to `out`.

    Finding none within the constraints raises nothing: `summary["found"]` is then False.
    """
    from perai.study.compare_runners import check_workers
    from perai.study.optimize import run_search
    from perai.study.optimize_plan import plan_search
    from perai.study.optimize_results import file_names, results_of, write_results

    check_workers(workers, None)
    plan = plan_search(as_case(case))
    if out is None:
        return results_of(run_search(plan, workers, progress))
    names = [*file_names(len(plan.goals.objectives)), SUMMARY, *[REPORT] * report]
    with staging(Path(out), names) as stage:
        search = run_search(plan, workers, progress)
        write_results(search, results := results_of(search), stage)
        if report:
            from perai.report.optimize_page import optimize_page

            optimize_page(search, results).write(stage / REPORT)
        publish(stage, Path(out))
    return results


def import_model(
    file: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    units: "Units | None" = None,
    flow: str | os.PathLike[str] | None = None,
) -> "Imported":
    """Write a HEC-RAS or SWMM model as a case in `out`, which must be a new or empty folder."""
    from perai.exchange import importing

    return importing.import_model(Path(file), Path(out), units, Path(flow) if flow else None)


def export_model(case: Case | str | os.PathLike[str], file: str | os.PathLike[str]) -> "Exported":
    """Write a case as a SWMM .inp file. The case is run first, for its start and its gates."""
    from perai.exchange.swmm_export.model import swmm_text
    from perai.exchange.swmm_export.sheet import MARK

    if (path := Path(file)).suffix.lower() != ".inp":
        raise InputError(Fault("perai exports to SWMM only. End the name in .inp.", str(path)))
    prepared = prepare(as_case(case))
    text, exported = swmm_text(prepared, start_simulation(prepared)[0])
    replace_own(path, text, MARK)
    return exported
