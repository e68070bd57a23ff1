"""Checking a case, and reading everything that it names."""

import hashlib
import json
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path

import numpy as np

from perai.case.build.catchments import build_catchment
from perai.case.build.context import Context
from perai.case.build.network import build_network
from perai.case.build.nodes import boundary_levels, build_nodes
from perai.case.build.restart import Restart, read_restart
from perai.case.build.storm import Storm, build_storms, dry_weather
from perai.case.loading import Case, as_written, shown_path
from perai.case.names import Names
from perai.case.own_storms import with_own_storms, without_echoes
from perai.case.schema.document import NAMED_GROUPS, Document, TimeTable
from perai.case.validation import validate
from perai.rainfall.areal import weighted_rain
from perai.records.errors import InputError
from perai.records.reuse import reusable
from perai.records.series import Rain
from perai.river.grid import cell_count
from perai.river.network import Network
from perai.river.simulation import MOST_STEPS, Timing
from perai.runoff.catchment import Runoff, RunoffSource

_LONGEST_RUN = 1000 * 365.25 * 86400
_MOST_ROWS = 2e7
_MOST_VALUES = 2.5e9  # 20 GB
_OUTPUT_STEPS = (86400, 21600, 3600, 1800, 600, 300, 60, 10, 1, 0.1, 0.01)


@dataclass(frozen=True)
class Prepared:
    """A sound case, ready to run. Times are in seconds."""

    document: Document
    start: datetime
    timing: Timing
    restart: Restart | None
    storm: Storm | None
    own_storms: dict[str, Storm]
    catchments: dict[str, RunoffSource]
    runoff: dict[str, Runoff]
    network: Network
    warnings: list[str]
    inputs_hash: str
    shown_path: str

    @cached_property
    def mean_rain(self) -> Rain | None:
        """Over all the catchments, by area."""
        if not self.own_storms:
            return self.storm.rain if self.storm else None
        shared = self.storm or Storm(dry_weather(self.timing.duration))
        rains = [self.own_storms.get(name, shared).rain for name in self.catchments]
        return weighted_rain(rains, np.array([each.area for each in self.catchments.values()]))

    @property
    def labels(self) -> dict[str, str]:
        groups = [getattr(self.document, group) for group in NAMED_GROUPS]
        return {
            name: table.label for group in groups for name, table in group.items() if table.label
        }


def examine(case: Case) -> tuple[Context, Names]:
    """Check the keys and names, without reading any file."""
    data = as_written(case)
    document, findings = validate(with_own_storms(data))
    context, names = Context(case, document, without_echoes(data, findings)), Names(data)
    names.check(context)
    return context, names


def prepare(case: Case, *, is_hashed: bool = True) -> Prepared:
    """Raises an InputError that lists every fault found."""
    context, names = examine(case)
    document, restart = context.document, None
    if document.time is None:
        context.fail('the length of the run is missing. Add [time] with duration = "48 h".', "time")
    if document.initial.restart is not None:
        with context.at("initial", "restart"):
            restart = read_restart(context, document.initial.restart)
    nodes = build_nodes(context, names.nodes)
    storm, own_storms = build_storms(context, boundary_levels(nodes))
    rain, catchments, runoff = storm.rain if storm else dry_weather(context.duration), {}, {}
    for name, table in document.catchments.items():
        with context.at("catchments", name):
            catchments[name] = build_catchment(context, table)
            runoff[name] = _runoff(
                catchments[name], own_storms[name].rain if name in own_storms else rain
            )
    for name, each in runoff.items():
        if each.warning:
            context.warn(each.warning, "catchments", name)
    network = build_network(
        context, names, nodes, {name: each.flow for name, each in runoff.items()}, rain
    )
    if not (context.faults or names.nodes or catchments):
        context.fail("there is nothing to run. Add a reach, a lake or a catchment.")
    if storm is not None and not catchments:
        context.warn("no catchment turns this rain into flow.", "storm")
    if document.time is not None:
        _check_size(context, document.time, 0 if context.faults else cell_count(network))
    if context.faults or document.time is None:
        raise InputError(*context.faults)
    return Prepared(
        document,
        context.start,
        Timing(
            context.duration,
            _output_step(document.time),
            document.time.step,
            document.time.scheme == "explicit",
        ),
        restart,
        storm,
        own_storms,
        catchments,
        runoff,
        network,
        list(dict.fromkeys(context.warnings)),
        _inputs_hash(case, context.files) if is_hashed else "",
        shown_path(case),
    )


@reusable
def _runoff(catchment: RunoffSource, rain: Rain) -> Runoff:
    return catchment.runoff(rain)


def _output_step(time: TimeTable) -> float:
    """By default, a round step that gives at least 500 rows."""
    fitting = (step for step in _OUTPUT_STEPS if step <= time.duration / 500)
    return time.output_step or float(next(fitting, time.duration / 500))


def _check_size(context: Context, time: TimeTable, cells: int) -> None:
    rows = time.duration / _output_step(time)
    if time.duration > _LONGEST_RUN:
        context.fail("a run can last at most 1000 years. Shorten it.", "time", "duration")
    elif rows > _MOST_ROWS or 2 * rows * cells > _MOST_VALUES:
        message = (
            f"this gives {rows:.3g} rows of output for {cells} cells; the limits are "
            f"{_MOST_ROWS:.0e} rows and 20 GB. Give a longer output_step."
        )
        context.fail(message, "time", "output_step")
    if time.step is not None and (time.duration / time.step > MOST_STEPS or time.step < 1e-4):
        message = (
            f"a run can take at most {MOST_STEPS:.0e} steps of 0.0001 s or more. "
            "Give a longer step."
        )
        context.fail(message, "time", "step")


def _inputs_hash(case: Case, files: dict[str, Path]) -> str:
    digest = hashlib.sha256(json.dumps(as_written(case), sort_keys=True, default=str).encode())
    for key in sorted(files):
        with files[key].open("rb") as stream:
            digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()
