"""Steady profiles: the state that a run would start from, for each of several sets of values."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from perai.case.keys import parse_value
from perai.case.loading import Case, as_written, shown_path
from perai.case.preparation import Prepared, prepare
from perai.records.errors import ComputationError, Fault, InputError, suggest
from perai.records.reuse import Store, reusing
from perai.records.series import Floats
from perai.river.diagnostics import overtopped_sections
from perai.river.grid import grid_of
from perai.study.columns import Columns
from perai.study.starting import start_simulation

PROFILES = "profiles.csv"
_INSTANT = 1e-3  # s; the engine writes its first row as it leaves the start


@dataclass(frozen=True)
class Profiles:
    """By profile: `rows` as in series.csv, and the `levels` at every point."""

    names: list[str]
    columns: list[str]
    rows: Floats
    levels: Floats
    warnings: list[str]

    def write(self, path: Path) -> None:
        with path.open("w", encoding="utf-8", newline="") as stream:
            writer = csv.writer(stream, lineterminator="\n")
            writer.writerow(["profile", *self.columns])
            for name, row in zip(self.names, self.rows, strict=True):
                # A spreadsheet would run a name that begins like a formula.
                text = f"'{name}" if name.lstrip().startswith(tuple("=+-@")) else name
                writer.writerow([text, *(f"{value:.12g}" for value in row)])


def with_flows(case: Case, flows: str) -> Case:
    """`flows` is as on the command line: "100,200", or "head=100,200" to name the node."""
    node, _, listed = flows.rpartition("=")
    prepared = prepare(case, is_hashed=False)
    fed = [name for name, table in prepared.document.nodes.items() if table.inflow is not None]
    if node and node not in prepared.network.nodes:
        raise InputError(
            f'--steady: there is no node "{node}". {suggest(node, prepared.network.nodes)}'
        )
    if not node and len(fed) != 1:
        heads = [reach.from_node for reach in prepared.network.reaches.values()]
        example = next(iter([*fed, *heads]), "head")
        raise InputError(
            f"--steady: {len(fed) or 'no'} nodes have an inflow, so say where these flows enter, "
            f"as in --steady {example}={listed}."
        )
    names = [part.strip() for part in listed.split(",")]
    values = [parse_value(name) for name in names]
    if not all(name[:1].isdigit() or name[:1] == "." for name in names):
        raise InputError(f"--steady {listed[:60]}: give flows with commas between, as in 100,200.")
    names = [name if name[-1].isalpha() else f"{name} m³/s" for name in names]
    table = {"profiles": names, "values": {f"nodes.{node or fed[0]}.inflow": values}}
    return case.with_values({"steady": table})


def _from_steady_start(case: Case) -> Case:
    """Without what would start it from still water."""
    data = as_written(case)
    unset = [
        f"reaches.{n}.initial_level"
        for n, r in data.get("reaches", {}).items()
        if "initial_level" in r
    ]
    unset += [key for key in ("initial", "steady") if key in data]
    return case.with_values(dict.fromkeys(unset))


def prepare_profiles(case: Case, prepared: Prepared) -> Iterator[tuple[str, Prepared]]:
    """Each profile's name and case, ready to start."""
    if (table := prepared.document.steady) is None:
        return
    base = _from_steady_start(case)
    if not prepared.network.nodes:
        raise InputError(Fault("profiles need a river. Add one.", shown_path(case), key="steady"))
    for index, name in enumerate(table.profiles):
        changes = {key: values[index] for key, values in table.values.items()}
        try:
            yield name, prepare(base.with_values(changes), is_hashed=False)
        except InputError as error:
            faults = (
                replace(f, message=f"{f.message} (In the steady profile {name}.)")
                for f in error.faults
            )
            raise InputError(*faults) from None


def solve_profiles(case: Case, prepared: Prepared) -> Profiles:
    points = len(grid_of(prepared.network).points)
    names, rows, levels, columns = [], [], [], Columns(prepared).names
    unsettled, overtopping = [], []
    with reusing(Store()):
        for name, profile in prepare_profiles(case, prepared):
            try:
                simulation, warnings = start_simulation(profile)
                block = next(each for each in simulation.advance(_INSTANT) if len(each.times))
            except ComputationError as error:
                raise ComputationError(f"in the steady profile {name}, {error}") from None
            own = Columns(profile)
            if sorted(own.names) != sorted(columns) or block.levels.shape[1] != points:
                message = f"profile {name} changes the network. Vary flows, levels and gates only."
                raise InputError(Fault(message, shown_path(case), key="steady.values"))
            row = dict(zip(own.names, own.rows(block.times, block.measures)[0], strict=True))
            names.append(name)
            rows.append([row[column] for column in columns])
            levels.append(block.levels[0])
            unsettled += [name] * bool(warnings)
            overtopping += [name] * bool(overtopped_sections(simulation))
    problems = {
        "the flow did not quite settle": unsettled,
        "the water rises above sections, where vertical walls are assumed,": overtopping,
    }
    warned = [
        f"steady: {what} in {len(found)} of {len(names)} profiles, first in {found[0]}."
        for what, found in problems.items()
        if found
    ]
    return Profiles(names, columns, np.array(rows), np.array(levels), warned)
