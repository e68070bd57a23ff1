"""An irrigated basin's water balance, return ratio and shortfalls."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from perai.case.basin_file import read_basin_file
from perai.records.errors import Fault, InputError
from perai.records.series import Floats
from perai.runoff.irrigation import Balance, ReturnFlow, balance, fit_return_flow
from perai.runoff.scores import Scores, score
from perai.study.basin_records import BasinRecords, read_basin_records

_LEAST_STEPS = 30


@dataclass(frozen=True)
class IntakeSupply:
    """Means over the steps when the tributary's flow is known."""

    tributary: str
    right_m3s: float
    taken_m3s: float
    shortfall_m3s: float
    worst_shortfall_m3s: float
    share_of_time_short: float


@dataclass(frozen=True)
class BasinStudy:
    """`means` are in m³/s, over the steps that have every record."""

    title: str
    records: BasinRecords
    water: Balance
    returns: ReturnFlow
    means: dict[str, float]
    intakes: dict[str, IntakeSupply]
    scores: Scores

    @property
    def volume_ratio(self) -> float:
        """Σ(outlet − F) / ΣZ, which counts the constant and the quadratic kernel too."""
        return (self.means["outlet"] - self.means["residual"]) / self.means["supply"]

    @property
    def warnings(self) -> list[str]:
        warnings, ratio = list(self.records.warnings), self.returns.ratio
        if self.returns.uses is None:
            warnings.append(
                f"The return ratio is {ratio:.2f}: all that is supplied returns, or more, so the "
                "number of uses has no meaning. Check the area, and look for a missing inflow."
            )
        if abs(self.volume_ratio - ratio) > 0.15:
            warnings.append(
                f"By volume {self.volume_ratio:.2f} of the supply returns, but the linear kernel "
                f"gives {ratio:.2f}. The rest is steady or comes in floods: slow groundwater, "
                "evaporation, or a flow that the file lacks."
            )
        if negative := np.count_nonzero(self.water.supply < 0):
            warnings.append(f"Exports exceed all the supply in {negative:,} steps. Check them.")
        if self.scores.nse is not None and self.scores.nse < 0.5:
            warnings.append("The kernels follow the outlet poorly, so the return ratio is unsure.")
        return warnings

    def summary(self) -> dict[str, Any]:
        fit = self.returns.fit
        return {
            "format": 1,
            "title": self.title,
            "return_ratio": self.returns.ratio,
            "uses": self.returns.uses,
            "volume_ratio": self.volume_ratio,
            "mean_flows_m3s": self.means,
            "intakes": {name: asdict(each) for name, each in self.intakes.items()},
            "threshold_mm": fit.threshold,
            "kernels": fit.model.to_dict(),
            "standard_errors": fit.standard_errors.tolist(),
            "fit": asdict(self.scores),
            "warnings": self.warnings,
        }


def study_basin(path: Path) -> BasinStudy:
    written = read_basin_file(path)
    records = read_basin_records(path, written)
    basin, water = records.basin, balance(records.basin)
    means = _means(records, water, str(path))
    try:
        returns = fit_return_flow(basin, water, records.outlet, **written.kernels.model_dump())
    except InputError as error:
        reason = str(error).split(". ")[0]
        message = (
            f"the outlet's flow, less what passes the intakes, cannot be fitted to the supply as "
            f"flow is to rain ({reason}). Check the columns, their units and their period."
        )
        raise InputError(Fault(message, str(path), key="kernels")) from None
    intakes = {
        name: _supply(intake.tributary, intake.right, water.diversions[name])
        for name, intake in basin.intakes.items()
    }
    scores = score(records.outlet, returns.outlet)
    return BasinStudy(written.title or path.name, records, water, returns, means, intakes, scores)


def _means(records: BasinRecords, water: Balance, file: str) -> dict[str, float]:
    basin, known = records.basin, np.isfinite(records.outlet + water.residual + water.supply)
    if known.sum() < _LEAST_STEPS:
        message = (
            f"only {known.sum()} steps have every record, and a balance needs {_LEAST_STEPS}. "
            "Give longer records of the same period."
        )
        raise InputError(Fault(message, file))

    def mean(*flows: Floats) -> float:
        return float(sum(each[known].mean() for each in flows))

    if mean(water.supply) <= 0:
        message = "nothing is supplied, once exports are taken off. Check them, and the rain."
        raise InputError(Fault(message, file))
    return {
        "tributaries": mean(*basin.tributaries.values()),
        "diversions": mean(*water.diversions.values()),
        "residual": mean(water.residual),
        "rain": mean(basin.rain) * basin.flow_per_mm,
        "imports": mean(*basin.imports.values()),
        "exports": mean(*basin.exports.values()),
        "supply": mean(water.supply),
        "outlet": mean(records.outlet),
    }


def _supply(tributary: str, right: Floats, taken: Floats) -> IntakeSupply:
    known = np.isfinite(taken)
    short = (right - taken)[known]
    return IntakeSupply(
        tributary=tributary,
        right_m3s=float(right[known].mean()),
        taken_m3s=float(taken[known].mean()),
        shortfall_m3s=float(short.mean()),
        worst_shortfall_m3s=float(short.max()),
        share_of_time_short=float(np.mean(short > 1e-9)),
    )
