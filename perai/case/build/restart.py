"""The restart file that a run carries on from."""

from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from perai.case.build.context import Context
from perai.records.archives import read_archive, write_archive
from perai.records.errors import InputError

RESTART_FORMAT = 1
_KIND = "perai restart"


class Restart(NamedTuple):
    path: Path
    time: float
    saved: dict[str, np.ndarray]


def write_restart(
    path: Path, start: datetime, elapsed: float, saved: dict[str, np.ndarray]
) -> None:
    times = {"start": np.array(start.isoformat()), "elapsed": np.array(elapsed)}
    write_archive(path, _KIND, RESTART_FORMAT, saved | times)


def read_restart(context: Context, name: str) -> Restart:
    path = context.path(name)
    saved = read_archive(path, _KIND, RESTART_FORMAT)
    try:
        start, elapsed = datetime.fromisoformat(str(saved["start"])), float(saved["elapsed"])
        moment = start + timedelta(seconds=elapsed)
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError(f"{name} does not say when it was saved. Save the state again.") from None
    time = context.seconds(start) + elapsed
    if context.has_clock and not 0 <= time < context.duration:
        raise InputError(
            f"{name} was saved at {moment.isoformat()}, which is not within this run. "
            "Keep the first "
            "run's time.start and lengthen the duration, or start at that time."
        )
    if context.seconds(start) < 0 and context.document.storm is not None:
        context.warn(
            "runoff counts from time.start, so earlier rain is forgotten. To carry it on, keep the "
            "first run's start and lengthen the duration."
        )
    return Restart(path, time, saved)
