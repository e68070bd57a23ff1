"""Structures as the user describes them. Units are m, s and m³/s."""

from dataclasses import dataclass

import numpy as np

from perai.records.series import Floats
from perai.river.policy import Policy


@dataclass(frozen=True, kw_only=True)
class Structure:
    from_node: str
    to_node: str
    sill: float


@dataclass(frozen=True, kw_only=True)
class Weir(Structure):
    width: float
    weir_coefficient: float = 1.7


@dataclass(frozen=True, kw_only=True)
class Gate(Weir):
    """`width` is that of one bay."""

    max_opening: float
    bays: int = 1
    speed: float = np.inf
    initial_opening: float = 0.0
    free_coefficient: float = 0.6
    drowned_coefficient: float = 0.8
    policy: Policy | None = None


@dataclass(frozen=True, kw_only=True)
class Bank(Structure):
    """A crest along `reach`, over which water spills to a node and back.

    `from_node` is the reach's own, and `sill` the lowest crest.
    """

    reach: str
    chainages: Floats
    crests: Floats
    weir_coefficient: float = 1.7
