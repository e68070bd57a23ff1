"""The water balance of an irrigated basin (Tanji, Oonishi and Iwasaki 1983).

Flows are in m³/s, with NaN in gaps.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from perai.records.series import Floats
from perai.runoff.fmd import FmdFit, fit_fmd


@dataclass(frozen=True)
class Intake:
    tributary: str
    right: Floats


@dataclass(frozen=True)
class Basin:
    """`rain`, in mm per `step` s, falls on the `area` in m² that the tributaries leave out.

    The intakes of a tributary are in order from upstream.
    """

    area: float
    step: float
    rain: Floats
    tributaries: Mapping[str, Floats]
    intakes: Mapping[str, Intake] = field(default_factory=dict)
    imports: Mapping[str, Floats] = field(default_factory=dict)
    exports: Mapping[str, Floats] = field(default_factory=dict)

    @property
    def flow_per_mm(self) -> float:
        """The flow that 1 mm in a step makes over the area."""
        return self.area / 1000 / self.step


@dataclass(frozen=True)
class Balance:
    """`residual` is F, the flow that passes the intakes, and `supply` is Z."""

    diversions: Mapping[str, Floats]
    residual: Floats
    supply: Floats


@dataclass(frozen=True)
class ReturnFlow:
    """`fit` is in mm per step over the basin's area, and `outlet` is the flow that it gives."""

    fit: FmdFit
    outlet: Floats

    @property
    def ratio(self) -> float:
        """γ = ΣAᵢ: the share of the supply that returns to the river."""
        return float(sum(self.fit.model.linear))

    @property
    def uses(self) -> float | None:
        """ω = 1 + γ + γ² + … = 1 / (1 − γ), which has no sum from γ = 1."""
        return 1 / (1 - self.ratio) if self.ratio < 1 - 1e-6 else None


def balance(basin: Basin) -> Balance:
    """Each intake takes the lesser of its right and the flow left.

    Z = area × rain + diversions + imports − exports.
    """
    left, diversions = dict(basin.tributaries), {}
    for name, intake in basin.intakes.items():
        diversions[name] = np.minimum(intake.right, left[intake.tributary])
        left[intake.tributary] = left[intake.tributary] - diversions[name]
    gains = sum([*diversions.values(), *basin.imports.values()], basin.rain * basin.flow_per_mm)
    residual = sum(left.values(), np.zeros(len(basin.rain)))
    return Balance(diversions, residual, gains - sum(basin.exports.values()))


def fit_return_flow(basin: Basin, water: Balance, outlet: Floats, **options: Any) -> ReturnFlow:
    """Outlet = F + regression kernels in Z. The options are those of `fit_fmd`."""
    supply = water.supply / basin.flow_per_mm
    fit = fit_fmd(supply, (outlet - water.residual) / basin.flow_per_mm, **options)
    simulated = water.residual + fit.model.predict(supply) * basin.flow_per_mm
    simulated[: fit.model.warm_up] = np.nan  # the supply before the record is unknown
    return ReturnFlow(fit, np.maximum(simulated, 0))
