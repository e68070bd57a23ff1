"""A gauge's record, as every command sees it whatever file it came from."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from perai.records.series import Floats, Integers

Stamps = NDArray[np.datetime64]
# Rain is in mm for each interval, flow in m³/s and level in m. "any" keeps the file's own unit.
Quantity = Literal["rain", "flow", "level", "any"]


@dataclass(frozen=True)
class ReadOptions:
    """What settles an ambiguous file. Each is a key of a series, and an option of a command."""

    column: str | None = None
    unit: str | None = None
    kind: Literal["depth", "intensity", "total"] | None = None
    stamp: Literal["end", "start"] | None = None
    day_first: bool | None = None
    sheet: str | None = None
    missing: tuple[float, ...] = ()
    is_rain: bool = False
    """The user has said so, whatever the heading. Giving a `kind` says so too."""


@dataclass(frozen=True)
class GaugeRecord:
    """`values` are NaN where they are missing, and `lines` is 0 where the file has no row.

    `times` are datetime64[s] in the file's own clock: instants for levels, and otherwise the starts
    of intervals. A bare list of values has no `times`. `step` is in seconds, and None if the record
    is irregular or undated. `notes` say what was understood, in sentences for the user.
    """

    file: str
    name: str
    times: Stamps | None
    values: Floats
    lines: Integers
    unit: str
    step: float | Literal["month", "year"] | None
    utc_offset: timedelta | None = None
    notes: tuple[str, ...] = ()
    factor: float | None = 1.0
    """What the numbers as written were multiplied by; None if they cannot be recovered."""
