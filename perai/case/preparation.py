"""Checking a case, and reading everything that it names."""

import hashlib
import json
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from perai.case.build.catchments import build_catchment
from perai.case.build.context import Context
from perai.case.build.network import build_network
from perai.case.build.restart import Restart, read_restart
from perai.case.build.storm import Storm, build_storm, dry_weather
from perai.case.loading import Case, shown_path
from perai.case.names import Names
from perai.case.schema.document import NAMED_GROUPS, Document, TimeTable
from perai.case.validation import validate
from perai.records.errors import InputError
from perai.river.grid import cell_count
from perai.river.network import Network
from perai.river.simulation import MOST_STEPS, Timing
from perai.runoff.catchment import Catchment, Runoff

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
    catchments: dict[str, Catchment]
    runoff: dict[str, Runoff]
    network: Network
    warnings: list[str]
    inputs_hash: str
    shown_path: str

    @property
    def labels(self) -> dict[str, str]:
        groups = [getattr(self.document, group) for group in NAMED_GROUPS]
        return {
            name: table.label for group in groups for name, table in group.items() if table.label
        }


def prepare(case: Case) -> Prepared:
    """Raises an InputError that lists every fault found."""
    document, findings = validate(case.to_dict())
    context, names = Context(case, document, findings), Names(case.to_dict())
    names.check(context)
    if document.time is None:
        context.fail('the length of the run is missing. Add [time] with duration = "48 h".', "time")
    storm = restart = None
    if document.initial.restart is not None:
        with context.at("initial", "restart"):
            restart = read_restart(context, document.initial.restart)
    if document.storm is not None:
        with context.at("storm"):
            storm = build_storm(context, document.storm)
    catchments = {}
    for name, table in document.catchments.items():
        with context.at("catchments", name):
            catchments[name] = build_catchment(context, table)
    rain = storm.rain if storm else dry_weather(context.duration)
    runoff = {name: catchment.runoff(rain) for name, catchment in catchments.items()}
    network = build_network(
        context, names, {name: each.flow for name, each in runoff.items()}, rain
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
        catchments,
        runoff,
        network,
        list(dict.fromkeys(context.warnings)),
        _inputs_hash(case, context.files),
        shown_path(case),
    )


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
    digest = hashlib.sha256(json.dumps(case.to_dict(), sort_keys=True, default=str).encode())
    for key in sorted(files):
        with files[key].open("rb") as stream:
            digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()
