"""The weekly water balance of a root zone (Punyawardena 1998). Depths are in mm."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from perai.records.series import Floats


@dataclass(frozen=True)
class Soil:
    """The water held at field capacity, at wilting, and where the crop begins to want."""

    capacity: float
    wilting: float
    critical: float

    @classmethod
    def of_layers(
        cls, layers: Sequence[tuple[float, float, float]], critical_share: float
    ) -> "Soil":
        """Each is a thickness in mm, and the volume fractions at field capacity and wilting."""
        thickness, *fractions = np.transpose(layers)
        capacity, wilting = (float(thickness @ each) for each in fractions)
        return cls(capacity, wilting, wilting + critical_share * (capacity - wilting))


class Balance(NamedTuple):
    """By year and week. `storage` is that at the week's end."""

    storage: Floats
    actual: Floats
    drainage: Floats


def _stressed(soil: Soil, water: Floats, potential: Floats) -> Floats:
    """S′ = (S + Pe + k·PWP) / (1 + k), with k = PET / (CP − PWP)."""
    rate = potential / (soil.critical - soil.wilting)
    return (water + rate * soil.wilting) / (1 + rate)


def water_balance(soil: Soil, rain: Floats, potential: Floats) -> Balance:
    """The years follow each other, from field capacity. `rain` is the effective rain."""
    storage, rows, span = soil.capacity, [], soil.critical - soil.wilting
    for supply, demand in zip(rain.ravel().tolist(), potential.ravel().tolist(), strict=True):
        water = storage + supply
        left = water - demand
        if left < soil.critical:
            left = (water * span + demand * soil.wilting) / (span + demand)
        storage = min(left, soil.capacity)
        rows.append((storage, water - left, left - storage))
    return Balance(*np.transpose(rows).reshape(3, *rain.shape))


def legacy_balance(soil: Soil, rain: Floats, potential: Floats) -> Balance:
    """As published: each week starts from the mean of all years, and wet soil loses too much."""
    storage, before = np.zeros(rain.shape), soil.capacity
    for week in range(rain.shape[1]):
        left = _stressed(soil, before + rain[:, week], potential[:, week])
        storage[:, week] = np.clip(left, soil.wilting, soil.capacity)
        before = float(storage[:, week].mean())
    share = np.minimum((storage - soil.wilting) / (soil.critical - soil.wilting), 1)
    return Balance(storage, potential * share, np.zeros(rain.shape))


def lower_quartile(values: Floats) -> Floats:
    """Over the years: the j-th lowest, j = (N + 2) / 4, or the mean of the two about it."""
    ordered, (rank, rest) = np.sort(values, axis=0), divmod(len(values) + 2, 4)
    return (ordered[max(rank - 1, 0)] + ordered[min(rank - (not rest), len(values) - 1)]) / 2


def indices(
    rain: Floats, dependable: Floats, potential: Floats, actual: Floats
) -> dict[str, Floats]:
    """The five indices, from weekly means or from single years. With no demand, a ratio is 0."""
    demand = np.where(potential > 0, potential, np.inf)
    return {
        "rain": rain,
        "dependable": dependable,
        "mai": dependable / demand,
        "aet-pet": actual / demand,
        "cwsi": (rain - dependable) / demand,
    }
