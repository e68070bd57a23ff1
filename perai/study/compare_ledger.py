"""The members' results, held as one number each until they become a table."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from perai.records.errors import InputError
from perai.records.series import Floats
from perai.study.batch import Outcome
from perai.study.compare_axes import Grid
from perai.study.compare_values import inert

MOST_RESULTS = 100_000_000
MOST_FAILURES_LISTED, _MOST_WARNINGS, _LONGEST_FAILURE = 200, 50, 500
_FIGURE = re.compile(r"(?<![\w\[])[-−]?\d[\d.,:e+-]*")


@dataclass
class _Warning:
    """As the lowest member to give it worded it."""

    member: int
    position: int
    text: str
    count: int = 0


class Ledger:
    """Nothing that it gives depends on the order in which members were added."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.is_done = np.zeros(len(grid), dtype=bool)
        self.count = 0
        self.failures: dict[int, str] = {}
        self._columns: dict[str, Floats] = {}
        self._first_with: dict[tuple[str, ...], int] = {}
        self._warnings: dict[str, _Warning] = {}

    def add(self, member: int, outcome: Outcome) -> None:
        if not 0 <= member < len(self.is_done) or self.is_done[member]:
            return
        self.is_done[member] = True
        self.count += 1
        unusable = (name for name, each in outcome.indicators.items() if not math.isfinite(each))
        failure = outcome.failure or next((f"{name} is not a number." for name in unusable), "")
        if failure:
            self.failures[member] = inert(failure)[:_LONGEST_FAILURE]
            return
        names = tuple(outcome.indicators)
        self._first_with[names] = min(self._first_with.get(names, member), member)
        for name, value in outcome.indicators.items():
            if name not in self._columns:
                self._add_column(name)
            self._columns[name][member] = value
        # Warnings that differ only in their figures count as one.
        kinds = {_FIGURE.sub("#", text): text for text in outcome.warnings}
        for position, (kind, text) in enumerate(kinds.items()):
            kept = self._warnings.setdefault(kind, _Warning(member, position, text))
            kept.count += 1
            if member < kept.member:
                kept.member, kept.position, kept.text = member, position, text

    def _add_column(self, name: str) -> None:
        if (len(self._columns) + 1) * len(self.is_done) > MOST_RESULTS:
            raise InputError(
                f"members times indicators would pass {MOST_RESULTS:,}. "
                "Give fewer values or stations, or split the study."
            )
        self._columns[name] = np.full(len(self.is_done), np.nan)

    def table(self) -> pd.DataFrame:
        members = np.arange(len(self.is_done))
        columns: dict[str, Any] = {"member": members}
        for axis, places in zip(self._grid.axes, self._grid.places(members), strict=True):
            kind = object if isinstance(axis.cells[0], str) else None
            columns[axis.name] = np.array(axis.cells, dtype=kind)[places]
        for name, text in (("status", "ok"), ("failure", "")):
            columns[name] = np.array([text] * len(members), dtype=object)
        for member, failure in self.failures.items():
            columns["status"][member], columns["failure"][member] = "failed", failure
        for names in sorted(self._first_with, key=self._first_with.__getitem__):
            columns |= {name: self._columns[name] for name in names}
        return pd.DataFrame(columns, copy=False)

    def listed_failures(self) -> list[dict[str, Any]]:
        return [
            {"member": member, "where": self._grid.where(member), "failure": self.failures[member]}
            for member in sorted(self.failures)[:MOST_FAILURES_LISTED]
        ]

    def warnings(self) -> list[str]:
        def worded(each: _Warning) -> str:
            if each.count == 1:
                return f"{each.text} (Member {each.member}.)"
            return (
                f"{each.text} (Member {each.member}; {each.count:,} members have such a warning.)"
            )

        kept = sorted(self._warnings.values(), key=lambda w: (-w.count, w.member, w.position))
        rest = len(kept) - _MOST_WARNINGS
        return [
            *map(worded, kept[:_MOST_WARNINGS]),
            *[f"and {rest:,} rarer warnings."] * (rest > 0),
        ]
