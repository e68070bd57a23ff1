"""Flow as a Volterra series in rain, cut at the second degree."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from perai.records.series import Floats

MOST_LAGS, MOST_QUADRATIC_LAGS = 365, 12


def lagged(values: Floats, lags: int, before: float = np.nan) -> Floats:
    """A view whose row t is X(t), X(t − 1) … X(t − lags + 1)."""
    return sliding_window_view(np.append(np.full(lags - 1, before), values), lags)[:, ::-1]


@dataclass(frozen=True)
class VolterraModel:
    """Y(t) = constant + Σ Aᵢ·X(t − i) + Σ Bᵢⱼ·X(t − i)·X(t − j), in mm per step.

    `linear` is A. `quadratic` is B, which is zero below its diagonal (Ito, Shiraishi and Oonishi
    1980). `constant` is the sum of both stages' constants.
    """

    constant: float
    linear: tuple[float, ...]
    quadratic: tuple[tuple[float, ...], ...] = ()
    needs_pet: ClassVar[bool] = False

    @property
    def warm_up(self) -> int:
        return max(len(self.linear), len(self.quadratic)) - 1

    def predict(self, rain: Floats, pet: Floats | None = None) -> Floats:
        """NaN where a lag touches a gap. No rain is taken to precede the record."""
        flow = self.constant + np.convolve(rain, self.linear)[: len(rain)]
        if self.quadratic:
            recent = lagged(rain, len(self.quadratic), before=0.0)
            flow += np.einsum("ti,ij,tj->t", recent, np.array(self.quadratic), recent)
        return np.asarray(flow)

    def to_dict(self) -> dict[str, Any]:
        return {
            "constant": self.constant,
            "linear": list(self.linear),
            "quadratic": [list(row) for row in self.quadratic],
        }

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "VolterraModel":
        linear = tuple(map(float, saved["linear"]))
        quadratic = tuple(tuple(map(float, row)) for row in saved["quadratic"])
        if not 0 < len(linear) <= MOST_LAGS or len(quadratic) > MOST_QUADRATIC_LAGS:
            raise ValueError("a kernel is empty or too long")
        if any(len(row) != len(quadratic) for row in quadratic):
            raise ValueError("the quadratic kernel is not square")
        model = cls(float(saved["constant"]), linear, quadratic)
        if not np.isfinite(model.constant + sum(linear) + np.sum(quadratic)):
            raise ValueError("a coefficient is not a number")
        return model
