"""Where a comparison's members run: on this machine's threads, or on a cluster."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from perai.case.named_files import path_shortener
from perai.records.errors import InputError
from perai.study.batch import Batch, Changes, Outcome
from perai.study.compare_plan import Plan
from perai.study.threads import run_on_threads, usable_cores

MOST_WORKERS = 1024

Members = Iterable[tuple[int, Changes]]
Runner = Callable[[Members, int, Sequence[str]], Iterator[tuple[int, Outcome]]]
"""Takes members, their number and the series to keep, and gives outcomes as they finish."""


def reworded(outcome: Outcome, shorten: Callable[[str], str]) -> Outcome:
    if not outcome.failure and not outcome.warnings:
        return outcome
    warnings = tuple(map(shorten, outcome.warnings))
    return replace(outcome, failure=shorten(outcome.failure), warnings=warnings)


def check_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and scheduler is not None:
        raise InputError("a scheduler brings its own workers. Give --workers or --scheduler.")
    if workers is not None and not 1 <= workers <= MOST_WORKERS:
        raise InputError(f"--workers {workers}: give a number from 1 to {MOST_WORKERS}.")


@contextmanager
def on_threads(plan: Plan, workers: int | None) -> Iterator[Runner]:
    batch, shorten = Batch(plan.case), path_shortener(plan.case, plan.files)

    def run(members: Members, count: int, keep: Sequence[str]) -> Iterator[tuple[int, Outcome]]:
        threads = max(1, min(workers or usable_cores(), count))
        for member, outcome in run_on_threads(batch, members, keep, threads):
            yield member, reworded(outcome, shorten)

    yield run
