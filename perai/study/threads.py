"""A batch's members, shared among threads on this machine."""

import os
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from queue import SimpleQueue

from perai.study.batch import Batch, Changes, Outcome

# Seconds. A thread that leaves the engine waits this long for Python; 5 ms is usual.
_SWITCH_INTERVAL = 1e-4
_DEALT = 8  # members for each thread


def usable_cores() -> int:
    is_known = hasattr(os, "sched_getaffinity")
    return len(os.sched_getaffinity(0)) if is_known else os.cpu_count() or 1


def run_on_threads(
    batch: Batch,
    members: Iterable[tuple[int, Changes]],
    keep: Sequence[str] = (),
    workers: int | None = None,
) -> Iterator[tuple[int, Outcome]]:
    """As `Batch.run`. Each thread takes the next member whenever it has room for one."""
    running, lock, stopping = workers or usable_cores(), threading.Lock(), threading.Event()
    # A few are dealt out first, or the first thread to start would take them all.
    dealt = list(islice(waiting := iter(members), running * _DEALT))
    finished: SimpleQueue[tuple[int, Outcome] | BaseException | None] = SimpleQueue()

    def take() -> tuple[int, Changes] | None:
        with lock:
            return None if stopping.is_set() else next(waiting, None)

    def work(own: list[tuple[int, Changes]]) -> None:
        try:
            for outcome in batch.run(chain(own, iter(take, None)), keep):
                finished.put(outcome)
            finished.put(None)
        except BaseException as error:
            finished.put(error)

    interval = sys.getswitchinterval()
    sys.setswitchinterval(min(interval, _SWITCH_INTERVAL))
    for index in range(running):
        threading.Thread(target=work, args=(dealt[index::running],), daemon=True).start()
    try:
        while running:
            if isinstance(news := finished.get(), BaseException):
                raise news
            if news is None:
                running -= 1
            else:
                yield news
    finally:
        stopping.set()
        if interval > _SWITCH_INTERVAL:
            sys.setswitchinterval(interval)


def run_all(
    batch: Batch, members: Sequence[Changes], keep: Sequence[str] = (), workers: int | None = None
) -> list[Outcome]:
    """In the order of `members`."""
    outcomes = dict(run_on_threads(batch, enumerate(members), keep, workers))
    return [outcomes[number] for number in range(len(members))]
