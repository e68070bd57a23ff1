"""Plotting positions."""

import numpy as np

from perai.records.errors import InputError, suggest
from perai.records.series import Floats

POSITIONS: dict[str, tuple[float, float]] = {
    "weibull": (0, 1),
    "gringorten": (0.44, 0.12),
    "cunnane": (0.4, 0.2),
    "hazen": (0.5, 0),
    "sevruk-geiger": (0.375, 0.25),
    "california": (0, 0),
}
"""Each formula's a and b in (rank − a) / (n + b)."""


def plotting_positions(n: int, name: str = "weibull") -> Floats:
    """The probabilities of ranks 1 to n, rising. Rank 1 is the most extreme value."""
    if name not in POSITIONS:
        raise InputError(f'there is no plotting position "{name}". {suggest(name, POSITIONS)}')
    a, b = POSITIONS[name]
    return (np.arange(1, n + 1) - a) / (n + b)
