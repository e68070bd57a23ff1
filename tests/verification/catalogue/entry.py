"""One case with a known answer. The tests and docs/verification.md both read these."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np


@dataclass
class Curve:
    x: np.ndarray
    ours: np.ndarray
    known: np.ndarray
    title: str = ""
    known_x: np.ndarray | None = None
    bed: np.ndarray | None = None


@dataclass
class Outcome:
    """`coarser` holds the errors on coarser grids, coarsest first."""

    error: float
    x_label: str
    y_label: str
    curves: list[Curve]
    coarser: list[float] = field(default_factory=list)


@dataclass
class Entry:
    name: str
    title: str
    description: str
    source: str
    measure: str
    limit: float
    run: Callable[[], Outcome]
    needs_outside: bool = False


CATALOGUE: list[Entry] = []


def entry(title, *, source, measure, limit, needs_outside=False):
    """The function's docstring describes the case."""

    def register(run):
        description = " ".join(run.__doc__.split())
        CATALOGUE.append(
            Entry(run.__name__, title, description, source, measure, limit, run, needs_outside)
        )
        return run

    return register


def compared(x, ours, known, x_label, y_label, bed=None):
    """An outcome whose error is the largest difference."""
    ours, known = np.asarray(ours), np.broadcast_to(known, np.shape(ours))
    curve = Curve(np.asarray(x), ours, known, bed=bed)
    return Outcome(float(np.abs(ours - known).max()), x_label, y_label, [curve])
