"""Fitting keys of a case to observed levels and flows."""

import hashlib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from perai.case.loading import Case, shown_path
from perai.case.preparation import Prepared, examine, prepare
from perai.case.schema.calibrate import CalibrateTable
from perai.records.errors import ComputationError, Fault, InputError
from perai.records.series import Floats
from perai.study.batch import Batch, Changes, Outcome
from perai.study.calibration_errors import uncertainty
from perai.study.calibration_findings import (
    describe_gauge,
    describe_parameters,
    gauge_warnings,
    is_insensitive,
)
from perai.study.calibration_gauges import Gauge, output_step_for, read_gauges
from perai.study.calibration_parameters import Parameter, build_parameters
from perai.study.calibration_search import search
from perai.study.csv_files import clock_times
from perai.study.threads import run_all, usable_cores
from perai.version import __version__

CALIBRATION_FORMAT = 1
_HARMLESS = 1.02
# Told the number of runs so far, and the least misfit among them.
Progress = Callable[[int, float], None]


@dataclass(frozen=True, eq=False)
class Calibration:
    """The case with its fitted values, and the contents of summary.json and fit.csv."""

    case: Case
    summary: dict[str, Any] = field(repr=False)
    series: pd.DataFrame = field(repr=False)


@dataclass(frozen=True)
class Problem:
    """A sound calibration, ready to run."""

    case: Case
    prepared: Prepared
    parameters: list[Parameter]
    gauges: list[Gauge]
    most_steps: int
    warnings: list[str]

    def changes(self, position: Floats) -> dict[str, Any]:
        return {
            key: written
            for each, at in zip(self.parameters, position, strict=True)
            for key, written in each.changes(each.value(at)).items()
        }

    def nudges(self, position: Floats) -> Floats:
        return np.array(
            [each.nudge(at) for each, at in zip(self.parameters, position, strict=True)]
        )


def pose(case: Case) -> Problem:
    """Raises an InputError that lists every fault found."""
    prepared = prepare(case)
    if (table := prepared.document.calibrate) is None:
        message = (
            "there is nothing to fit. Add [calibrate.parameters] and [calibrate.observations]; "
            '"perai init calibration" copies an example.'
        )
        raise InputError(Fault(message, shown_path(case)))
    context, _ = examine(case)
    context.warnings.clear()  # the case's own come with the fitted run
    for group, name in _bad_names(table):
        context.fail("a name is letters, digits and _. Rename it.", "calibrate", group, name)
    parameters = build_parameters(context, table.parameters)
    gauges = read_gauges(context, table, prepared)
    readings = sum(int(gauge.is_fitted.sum()) for gauge in gauges)
    if not context.faults and readings <= len(parameters):
        message = (
            f"there must be more readings to fit ({readings}) than parameters "
            f"({len(parameters)}). Add readings, or check warm_up and validate_from."
        )
        context.fail(message, "calibrate")
    if context.faults:
        raise InputError(*context.faults)
    return Problem(case, prepared, parameters, gauges, table.max_steps, context.warnings)


def _bad_names(table: CalibrateTable) -> list[tuple[str, str]]:
    groups = {"parameters": list(table.parameters), "observations": list(table.observations)}
    return [(g, n) for g, names in groups.items() for n in names if not re.fullmatch(r"\w+", n)]


class _Runs:
    """Runs the case for the search, and keeps count."""

    def __init__(self, problem: Problem, workers: int | None, progress: Progress | None) -> None:
        self._problem, self._progress = problem, progress
        self._workers = workers or usable_cores()
        step = output_step_for(problem.gauges, problem.prepared)
        self._batch = Batch(problem.case.with_values({"time.output_step": f"{step!r} s"}))
        self._least = np.inf
        self.count = 0
        self.failures: list[str] = []

    def outcomes(self, members: Sequence[Changes]) -> list[Outcome]:
        keep = list(dict.fromkeys(gauge.series for gauge in self._problem.gauges))
        outcomes = run_all(self._batch, members, keep, min(self._workers, len(members)))
        self.count += len(members)
        self.failures += [each.failure for each in outcomes if each.failure]
        return outcomes

    def simulated(self, outcome: Outcome) -> list[Floats]:
        """For each gauge, at the times of its readings."""
        gauges = self._problem.gauges
        return [
            np.interp(each.times, outcome.times, outcome.series[each.series]) for each in gauges
        ]

    def residuals(self, outcome: Outcome) -> Floats:
        pairs = zip(self._problem.gauges, self.simulated(outcome), strict=True)
        return np.concatenate([((run - g.values) / g.error)[g.is_fitted] for g, run in pairs])

    def __call__(self, positions: Sequence[Floats]) -> list[Floats | None]:
        outcomes = self.outcomes([self._problem.changes(each) for each in positions])
        found = [None if each.failure else self.residuals(each) for each in outcomes]
        self._least = min([self._least, *(_misfit(each) for each in found if each is not None)])
        if self._progress is not None:
            self._progress(self.count, self._least)
        return found


def _misfit(residuals: Floats) -> float:
    return float(np.sqrt(np.mean(residuals**2)))


def fit(
    problem: Problem, workers: int | None = None, progress: Progress | None = None
) -> Calibration:
    if workers is not None and workers < 1:
        raise InputError(f"workers is {workers}. Give 1 or more.")
    runs, start = _Runs(problem, workers, progress), np.array([p.start for p in problem.parameters])
    before, first = runs.outcomes([{}, problem.changes(start)])
    if before.failure:
        raise ComputationError(f"the case must run as it is written, but {before.failure}")
    if first.failure:
        raise ComputationError(f"the first trial failed; give another start. {first.failure}")
    optimum = search(runs, start, runs.residuals(first), problem.nudges, problem.most_steps)
    counts = [int(gauge.is_fitted.sum()) for gauge in problem.gauges]
    found = uncertainty(optimum.jacobian, optimum.residuals, counts)
    position, after = _settled(problem, runs, optimum.position, is_insensitive(found))
    optimum = replace(optimum, position=position, residuals=runs.residuals(after))
    parameters, warnings = describe_parameters(problem.parameters, optimum, found)
    traces = list(zip(problem.gauges, runs.simulated(before), runs.simulated(after), strict=True))
    gauges = {trace[0].name: describe_gauge(*trace) for trace in traces}
    warnings += [text for name, entry in gauges.items() for text in gauge_warnings(name, entry)]
    if not optimum.has_converged:
        warnings.insert(
            0, "the search had not settled when it reached calibrate.max_steps. Raise that."
        )
    if runs.failures:
        warnings.append(
            f"{len(runs.failures)} of {runs.count} runs failed, and the search kept away from "
            f"their values, so a better fit may lie beyond. The last: {runs.failures[-1]}"
        )
    document = problem.prepared.document
    summary = {
        "format": CALIBRATION_FORMAT,
        "kind": "calibration",
        "perai_version": __version__,
        "inputs_hash": _inputs_hash(problem),
        "title": document.title,
        "sources": document.sources.model_dump(),
        "parameters": parameters,
        "gauges": gauges,
        "misfit": {"before": _misfit(runs.residuals(before)), "after": _misfit(optimum.residuals)},
        "search": {
            "converged": optimum.has_converged,
            "steps": optimum.steps,
            "runs": runs.count,
            "failed_runs": len(runs.failures),
        },
        "warnings": [*warnings, *problem.warnings, *after.warnings],
    }
    series = pd.concat([_rows(problem.prepared, *trace) for trace in traces], ignore_index=True)
    return Calibration(problem.case.with_values(problem.changes(position)), summary, series)


def _settled(
    problem: Problem, runs: _Runs, best: Floats, is_idle: NDArray[np.bool_]
) -> tuple[Floats, Outcome]:
    """The position to report, and its run.

    A parameter that hardly matters here has only fitted noise, and may matter in a greater flood.
    So it goes back to its start, unless that harms the fit.
    """
    restored = np.where(is_idle, [each.start for each in problem.parameters], best)
    positions = [best, restored] if is_idle.any() else [best]
    outcomes = runs.outcomes([problem.changes(each) for each in positions])
    misfits = [np.inf if each.failure else _misfit(runs.residuals(each)) for each in outcomes]
    chosen = -1 if misfits[-1] <= _HARMLESS * misfits[0] else 0
    return positions[chosen], outcomes[chosen]


def _rows(prepared: Prepared, gauge: Gauge, before: Floats, after: Floats) -> pd.DataFrame:
    columns = {
        "gauge": gauge.name,
        "time": pd.to_datetime(clock_times(prepared.start, gauge.times), format="ISO8601"),
        "elapsed_h": gauge.times / 3600,
        "period": np.where(gauge.is_fitted, "calibration", "validation"),
        "unit": gauge.unit,
    }
    return pd.DataFrame(columns | {"observed": gauge.values, "before": before, "after": after})


def _inputs_hash(problem: Problem) -> str:
    digest = hashlib.sha256(problem.prepared.inputs_hash.encode())
    for gauge in problem.gauges:
        digest.update(gauge.times.tobytes() + gauge.values.tobytes())
    return digest.hexdigest()
