"""Every combination of a case's axes, run and gathered."""

import logging
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from perai.records.errors import InputError
from perai.study.cluster import on_cluster
from perai.study.compare_findings import findings, hydrograph_members
from perai.study.compare_journal import Journal, journals_in
from perai.study.compare_ledger import Ledger
from perai.study.compare_plan import Plan
from perai.study.compare_runners import Runner, on_threads
from perai.study.flood_years import LEVEL_KINDS
from perai.study.folders import write_summary
from perai.version import __version__

COMPARISON_FORMAT = 1
TABLE, HYDROGRAPHS = "comparison.csv", "hydrographs.csv"

_log = logging.getLogger("perai")


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """The contents of comparison.csv, summary.json and hydrographs.csv."""

    table: pd.DataFrame
    summary: dict[str, Any]
    hydrographs: pd.DataFrame

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.table)} members of {self.summary['title']!r}>"


def run_comparison(
    plan: Plan,
    folder: Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Comparison:
    """With a `folder`, members are saved there as they finish, and those saved are not run."""
    inputs_hash, ledger = plan.inputs_hash(), Ledger(plan.grid)
    journal = None if folder is None else Journal(folder, inputs_hash)
    with ExitStack() as stack:
        place = on_threads(plan, workers) if scheduler is None else on_cluster(plan, scheduler)
        run = stack.enter_context(place)
        if journal is not None:
            _resume(journal, ledger)
            stack.enter_context(closing(journal)).open()
        _run_the_rest(plan, run, ledger, journal, progress or (lambda share: None))
        table = ledger.table()
        hydrographs = _hydrographs(plan, run, table)
    # Workers of a cluster have their own copies, which cannot change.
    if scheduler is None and _has_changed(plan, inputs_hash):
        if journal is not None:
            journal.path.unlink(missing_ok=True)
        raise InputError("a file of the case was changed while the study ran. Run it again.")
    summary = {
        "format": COMPARISON_FORMAT,
        "perai_version": __version__,
        "inputs_hash": inputs_hash,
        **plan.facts,
        "members": len(plan.grid),
        "axes": [{"name": axis.name, "values": axis.cells} for axis in plan.grid.axes],
        "policy_axis": plan.policy_axis,
        "random_tide_axis": plan.random_tide_axis,
        "failed": len(ledger.failures),
        "failures": ledger.listed_failures(),
        "warnings": [*plan.warnings, *ledger.warnings()],
        **findings(table, plan.grid.names, plan.policy_axis, plan.random_tide_axis),
    }
    return Comparison(table, summary, hydrographs)


def _has_changed(plan: Plan, inputs_hash: str) -> bool:
    try:
        return plan.inputs_hash() != inputs_hash
    except OSError:
        return True


def _resume(journal: Journal, ledger: Ledger) -> None:
    for member, outcome in journal.saved():
        ledger.add(member, outcome)
    if ledger.count:
        _log.warning(f"Resuming: {ledger.count:,} of {len(ledger.is_done):,} members are done.")
    elif set(journals_in(journal.path.parent)) - {journal.path}:
        _log.warning("The unfinished study in this folder had other inputs, so this starts afresh.")


def _run_the_rest(
    plan: Plan,
    run: Runner,
    ledger: Ledger,
    journal: Journal | None,
    progress: Callable[[float], None],
) -> None:
    total = len(plan.grid)
    waiting = ((n, plan.grid.changes(n)) for n in range(total) if not ledger.is_done[n])
    progress(ledger.count / total)
    for member, outcome in run(waiting, total - ledger.count, ()):
        if journal is not None:
            journal.add(member, outcome)
        ledger.add(member, outcome)
        progress(ledger.count / total)


def _hydrographs(plan: Plan, run: Runner, table: pd.DataFrame) -> pd.DataFrame:
    """The few members worth drawing run again, so that no other has to keep its series."""
    chosen = hydrograph_members(table, plan.grid.names, plan.policy_axis)
    if any(name.endswith(tuple(LEVEL_KINDS)) for name in table):
        chosen = []  # years of levels would be a blur, and would take as long again to run
    keep = [f"{name}.level_m" for name in plan.facts["stations"]]
    outcomes = dict(run([(n, plan.grid.changes(n)) for n in chosen], len(chosen), keep))
    parts = [
        pd.DataFrame({"member": n, "elapsed_h": outcomes[n].times / 3600, **outcomes[n].series})
        for n in chosen
    ]
    joined = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return joined.reindex(columns=["member", "elapsed_h", *keep])


def write_comparison(comparison: Comparison, folder: Path) -> None:
    # An axis keeps every digit of its values, so that no two of them read the same.
    decimal = [a["name"] for a in comparison.summary["axes"] if isinstance(a["values"][0], float)]
    table = comparison.table.astype(dict.fromkeys(decimal, object))
    for name, rows in ((TABLE, table), (HYDROGRAPHS, comparison.hydrographs)):
        rows.to_csv(
            folder / name, index=False, float_format="%.12g", lineterminator="\n", chunksize=500
        )
    write_summary(folder, comparison.summary)


def discard_journals(folder: Path) -> None:
    for path in journals_in(folder):
        path.unlink(missing_ok=True)
