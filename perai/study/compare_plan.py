"""A comparison that has been checked, and is ready to run."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from perai.case.keys import MISSING, lookup, parse_key
from perai.case.loading import Case, shown_path
from perai.case.named_files import NamedFile, lineage, named_files, without_tables
from perai.case.preparation import Prepared, prepare
from perai.records.errors import Fault, InputError, suggest
from perai.study.compare_axes import (
    RANDOM_TIDE,
    STUDY_TABLES,
    Axis,
    Grid,
    Vary,
    compare_table,
    dotted,
    policy_axes,
    read_grid,
)
from perai.study.compare_values import QUANTITY
from perai.study.description import stated_sources
from perai.version import __version__

_ALL_TRIED, _MOST_FAULTS = 12, 20


@dataclass(frozen=True)
class Plan:
    case: Case
    grid: Grid
    files: list[NamedFile]
    policy_axis: str | None
    facts: dict[str, Any]
    """What summary.json says of the case."""
    warnings: list[str]

    @property
    def random_tide_axis(self) -> str | None:
        return RANDOM_TIDE if RANDOM_TIDE in self.grid.names else None

    def inputs_hash(self) -> str:
        """Of all that decides the members' results, with the files as they are now."""
        cases = [each.to_dict() for each in lineage(self.case)]
        axes = [axis.changes for axis in self.grid.axes]
        names = [each[:2] for each in self.files]
        digest = hashlib.sha256(json.dumps([__version__, cases, axes, names], default=str).encode())
        for each in self.files:
            with each.path.open("rb") as stream:
                digest.update(hashlib.file_digest(stream, "sha256").digest())
        return digest.hexdigest()


def plan_comparison(case: Case, vary: Vary) -> Plan:
    """Raises an InputError for a fault in any one value. Faulty combinations fail as members."""
    table = compare_table(case)
    case = without_tables(case, *STUDY_TABLES)
    grid = read_grid(case, table, vary)
    policy_axis, warnings = _policy_axis(case, grid, table.policy_axis)
    facts = _try_values(case, grid)
    files = named_files(case, [axis.changes for axis in grid.axes])
    if RANDOM_TIDE in grid.names:
        facts["seed"] = table.seed
        facts["labels"][RANDOM_TIDE] = "hours into the tidal cycle"
    return Plan(case, grid, files, policy_axis, facts, warnings)


def _policy_axis(case: Case, grid: Grid, named: str | None) -> tuple[str | None, list[str]]:
    if named is not None:
        if not named.strip() or dotted(named) not in grid.names:
            message = f'there is no axis "{named}". {suggest(named, grid.names)}'
            raise InputError(Fault(message, shown_path(case), key="compare.policy_axis"))
        return dotted(named), []
    found = policy_axes(grid.axes)
    if len(found) < 2:
        return next(iter(found), None), []
    return found[0], [
        f"several axes set a policy, and {found[0]} is the one ranked. To rank another, "
        "name it in compare.policy_axis."
    ]


def _telling_places(axis: Axis) -> list[int]:
    """Of many numbers in one unit, only the least and the greatest are tried."""
    if len(axis.cells) <= _ALL_TRIED or axis.name not in (*axis.keys, RANDOM_TIDE):
        return list(range(len(axis.cells)))
    places, numbers = [], defaultdict(list)
    for place, cell in enumerate(axis.cells):
        if found := QUANTITY.fullmatch(f"{cell:.12g}" if isinstance(cell, float) else str(cell)):
            kind = found[2], type(axis.changes[place].get(axis.name))
            numbers[kind].append((float(found[1].replace("−", "-")), place))
        else:
            places.append(place)
    return sorted({*places, *(end(each)[1] for each in numbers.values() for end in (min, max))})


def _trial_members(grid: Grid) -> Iterator[tuple[int, str]]:
    """The first member, then those that differ from it on one axis, with that difference."""
    yield 0, ""
    for axis, stride in zip(grid.axes, grid.strides, strict=True):
        for place in filter(None, _telling_places(axis)):
            yield place * stride, f"{axis.name} = {str(axis.cells[place])[:60]}"


def _try_values(case: Case, grid: Grid) -> dict[str, Any]:
    faults: dict[Fault, Fault] = {}
    facts: dict[str, Any] = {}
    for member, difference in _trial_members(grid):
        changes = grid.changes(member)
        try:
            prepared = prepare(_changed(case, changes))
            if RANDOM_TIDE in grid.names:
                _check_free_of_tide(prepared)
                unmoved = {key: each for key, each in changes.items() if key != "time.start"}
                _check_only_tide_moves(prepare(case.with_values(unmoved)), prepared)
        except InputError as error:
            for fault in error.faults:
                # A key that is at fault whatever its value is reported for the first alone.
                is_told = difference and not difference.startswith(f"{fault.key} = ")
                told = f"{fault.message} (With {difference}.)" if is_told else fault.message
                faults.setdefault(fault, replace(fault, message=told))
            if len(faults) >= _MOST_FAULTS:
                break
        else:
            facts = _facts(prepared, facts)
    if faults:
        raise InputError(*faults.values())
    return facts


def _changed(case: Case, changes: dict[str, Any]) -> Case:
    changed = case.with_values(changes)
    data = changed.to_dict()
    for key, value in changes.items():
        if value is not None and lookup(data, parse_key(key)) is MISSING:
            message = "another varied key replaces this, so it would have no effect. Remove one."
            raise InputError(Fault(message, shown_path(case), key=key))
    return changed


def _tide_fault(prepared: Prepared, message: str) -> InputError:
    return InputError(Fault(message, prepared.shown_path, key="compare.random_tide"))


def _check_free_of_tide(prepared: Prepared) -> None:
    document = prepared.document
    storms = [document.storm, *(each.storm for each in document.catchments.values())]
    if any(each is not None and each.timing is not None for each in storms):
        message = 'the storm\'s timing ties it to high water. Give it a start, such as "24 h".'
        raise _tide_fault(prepared, message)


def _check_only_tide_moves(first: Prepared, later: Prepared) -> None:
    times = np.linspace(0, first.timing.duration, 997)

    def levels(prepared: Prepared) -> list[Any]:
        nodes = prepared.network.nodes.values()
        return [node.level.at(times) for node in nodes if node.level is not None]

    def rain(prepared: Prepared) -> Any:
        mean = prepared.mean_rain
        return 0 if mean is None else np.interp(times, mean.times, mean.totals)

    if first.start != later.start and np.array_equal(levels(first), levels(later)):
        message = "no boundary level depends on the date. Give a node a tide, or a dated record."
        raise _tide_fault(first, message)
    if not np.allclose(rain(first), rain(later)):
        message = 'the rain has dates, so it cannot move. Time it from the start, as in "24 h".'
        raise _tide_fault(first, message)


def _facts(prepared: Prepared, earlier: dict[str, Any]) -> dict[str, Any]:
    """Where members differ, the first to have a label or a station speaks for all."""
    document = prepared.document
    named: dict[str, dict[str, Any]] = {
        "labels": prepared.labels,
        "policy_labels": {n: each.label for n, each in document.policies.items() if each.label},
        "stations": {
            name: each.model_dump(mode="json", include={"flood_level", "target_band"})
            for name, each in document.stations.items()
        },
    }
    prose = document.model_dump(include={"title", "description"}) | {
        "sources": stated_sources(document)
    }
    kept = {key: earlier.get(key, {}) for key in named}
    return prose | earlier | {key: kept[key] | named[key] | kept[key] for key in named}
