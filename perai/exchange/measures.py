"""Numbers in a model's own units, as a case writes them, so that its author still knows them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from perai.records.series import Floats

FOOT = 0.3048


def short(value: float) -> str:
    return f"{round(value, 9) + 0.0:.10g}"


def hours(seconds: float) -> str:
    """In the largest unit that is exact."""
    for size, unit in ((3600, "h"), (60, "min")):
        if seconds % size == 0:
            return f"{short(seconds / size)} {unit}"
    return f"{short(seconds)} s"


def csv_text(headings: Sequence[str], rows: Iterable[Sequence[float | str | None]]) -> str:
    def cell(value: float | str | None) -> str:
        return "" if value is None else value if isinstance(value, str) else short(value)

    return "".join(",".join(map(cell, row)) + "\n" for row in (headings, *rows))


@dataclass(frozen=True)
class Measures:
    is_us: bool

    @property
    def metres(self) -> float:
        """In one unit of length."""
        return FOOT if self.is_us else 1.0

    @property
    def length_unit(self) -> str:
        return "ft" if self.is_us else "m"

    @property
    def flow_unit(self) -> str:
        return "cfs" if self.is_us else "m3s"

    def length(self, value: float) -> float | str:
        return f"{short(value)} ft" if self.is_us else float(short(value))

    def flow(self, value: float) -> float | str:
        return f"{short(value)} cfs" if self.is_us else float(short(value))

    def area(self, value: float) -> str:
        return f"{value:.7g} {self.length_unit}2"

    def weir_coefficient(self, value: float) -> float:
        """That of Q = C·B·H^1.5 has the unit of √length per second."""
        return round(value * self.metres**0.5, 5)


def series_text(times: Floats, values: Floats, heading: str) -> str:
    """`times` are in seconds, and are written in the largest unit that keeps them short."""
    unit, size = (
        ("s", 1) if (times % 60).any() else ("min", 60) if (times % 900).any() else ("h", 3600)
    )
    return csv_text([f"time_{unit}", heading], np.c_[times / size, values].tolist())
