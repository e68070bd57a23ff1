"""The step that a record keeps, and the record laid on it with its holes in view."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from perai.records.dates import DAY
from perai.records.series import Integers
from perai.records.timelines import Timeline

Step = float | Literal["month", "year"] | None
MAX_STEPS = 30_000_000
_CODES = {"month": "M8[M]", "year": "M8[Y]"}


def usual_step(timeline: Timeline) -> Step:
    """The commonest spacing, if enough of the rows keep it or a multiple of it."""
    if timeline.period == "month" or timeline.period == "year":
        return timeline.period
    gaps = np.diff(timeline.seconds)
    if (gaps < 0).any():
        gaps = np.diff(np.sort(timeline.seconds))
    gaps = gaps[gaps > 0]
    if not len(gaps):
        return DAY if timeline.period else None
    sizes, counts = np.unique(gaps, return_counts=True)
    commonest = int(sizes[counts.argmax()])
    if timeline.period:  # Weekly totals keep their week, but scattered dates are days.
        return float(commonest) if counts.max() > 2 and not (sizes % commonest).any() else DAY
    minutes = round(commonest / 60) * 60  # Loggers' clocks wander by a second or two.
    step = minutes if commonest > 100 and abs(commonest - minutes) <= 2 else commonest
    is_multiple = np.abs(sizes - np.maximum(np.rint(sizes / step), 1) * step) <= _slack(step)
    return float(step) if counts[is_multiple].sum() > 0.75 * len(gaps) else None


def positions(seconds: Integers, step: float | str) -> tuple[Integers, NDArray[np.bool_]]:
    """How many steps each time lies after the first, and whether it falls between steps."""
    if isinstance(step, str):
        counts = seconds.view("M8[s]").astype(_CODES[step]).view(np.int64)
        return counts - counts[0], np.zeros(len(seconds), dtype=bool)
    counts, rest = np.divmod(seconds - (seconds[0] - int(step) // 2), int(step))
    rest -= int(step) // 2
    return counts, np.abs(rest, out=rest) > _slack(step)


def every_step(first: int, count: int, step: float | str) -> Integers:
    if isinstance(step, str):
        start = np.array([first], "M8[s]").astype(_CODES[step])
        return np.asarray((start + np.arange(count)).astype("M8[s]").view(np.int64))
    return np.arange(first, first + count * int(step), int(step), dtype=np.int64)


def describe_step(step: float | str) -> str:
    if isinstance(step, str):
        return step
    if step % DAY == 0:
        return "day" if step == DAY else f"{step / DAY:g} days"
    size, unit = next(pair for pair in ((3600, "h"), (60, "min"), (1, "s")) if step % pair[0] == 0)
    return f"{step / size:g} {unit}"


def describe_time(seconds: int, step: Step) -> str:
    text = str(np.datetime64(int(seconds), "s")).replace("T", " ")
    if isinstance(step, str):
        return text[: 4 if step == "year" else 7]
    is_day = step is not None and step % DAY == 0
    return text.removesuffix(":00").removesuffix(" 00:00" if is_day else "")


def _slack(step: float) -> float:
    return min(0.05 * step, 60.0)
