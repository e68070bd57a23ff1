"""A model fitted to a catchment's records, with what is needed to use it elsewhere."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from perai.records.dates import DAY
from perai.records.errors import InputError
from perai.records.series import Floats
from perai.records.steps import describe_step
from perai.runoff.scores import Scores
from perai.runoff.volterra import VolterraModel
from perai.runoff.wetness import WetnessModel


def evaporation(
    monthly: tuple[float, ...] | None, step: float, months: ArrayLike, pet: Floats | None
) -> Floats:
    """In mm per step: `pet` where it is known, and elsewhere the month's value in mm/day."""
    if monthly is None:
        if pet is None:
            raise InputError("this model needs potential evaporation. Give a record of it.")
        return pet
    usual = np.array(monthly)[np.asarray(months, dtype=np.int64) - 1] * (step / DAY)
    return usual if pet is None else np.where(np.isnan(pet), usual, pet)


@dataclass(frozen=True)
class FittedModel:
    """`step` is in s, `monthly_pet` in mm/day, rain in mm per step and `area` in m².

    The rains and the runoff ratio, observed flow over rain, are those of the fitted period.
    """

    model: VolterraModel | WetnessModel
    step: float
    monthly_pet: tuple[float, ...] | None
    greatest_rain: float
    mean_rain: float
    runoff_ratio: float
    area: float | None = None
    validation: Scores | None = None

    def simulate(self, rain: Floats, months: ArrayLike, pet: Floats | None = None) -> Floats:
        """Flow in mm per step, never negative. `months` is 1 to 12 for each step."""
        if self.model.needs_pet:
            pet = evaporation(self.monthly_pet, self.step, months, pet)
        return np.maximum(self.model.predict(np.asarray(rain, dtype=np.float64), pet), 0.0)

    def range_warning(self, rain: Floats) -> str:
        """Empty unless a step has more rain than any that was fitted."""
        beyond = rain[rain > self.greatest_rain * (1 + 1e-9)]
        if not len(beyond):
            return ""
        span = "a day" if self.step == DAY else describe_step(self.step)
        return (
            f"Rain reaches {beyond.max():.4g} mm in {span}, beyond the {self.greatest_rain:.4g} mm "
            f"that the model was fitted to. The flow from {len(beyond):,} such "
            f"{'step' if len(beyond) == 1 else 'steps'} is an extrapolation."
        )
