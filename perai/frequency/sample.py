"""Whether a series can be fitted at all."""

import numpy as np
from numpy.typing import ArrayLike

from perai.frequency.families import TRANSFORMS
from perai.frequency.iwai import FEWEST_VALUES
from perai.frequency.methods import Recipe
from perai.records.errors import InputError
from perai.records.series import Floats

MOST_VALUES = 20_000
_LARGEST = 1e15


def checked_values(values: ArrayLike) -> Floats:
    """A read-only copy, in the order given."""
    try:
        sample = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError("the values to fit must be numbers.") from None
    if sample.ndim != 1:
        raise InputError("the values to fit must be a single series of numbers.")
    if len(sample) < FEWEST_VALUES:
        few = "1 value is" if len(sample) == 1 else f"{len(sample)} values are"
        raise InputError(f"{few} too few for a fit. Give at least {FEWEST_VALUES} years.")
    if len(sample) > MOST_VALUES:
        raise InputError(
            f"{len(sample):,} values are more than the {MOST_VALUES:,} that a fit takes. Give "
            "annual maxima or peaks, not the whole record."
        )
    if len(unfit := np.flatnonzero(~(np.abs(sample) < _LARGEST))):
        raise InputError(
            f"value {unfit[0] + 1} of the series is missing, infinite or beyond {_LARGEST:g}. "
            "Leave out missing years."
        )
    sample.flags.writeable = False
    return sample


def fitted_part(sample: Floats, recipe: Recipe) -> Floats:
    """The values above nil: transformed, mirrored if the recipe says so, and rising."""
    kept = sample if recipe.nil is None else sample[sample > recipe.nil]
    if len(kept) < FEWEST_VALUES:
        raise InputError(
            f"the nil limit of {recipe.nil:g} leaves {len(kept)} of the {len(sample)} values, and "
            f"a fit needs {FEWEST_VALUES}. Lower the limit, or give more years."
        )
    least = kept.min()
    if np.ptp(kept) <= 1e-12 * abs(least):
        which = "value" if len(kept) == len(sample) else "value above nil"
        raise InputError(f"every {which} is {least:g}, so nothing can be fitted. Check the column.")
    takes_logarithms = recipe.scaling is TRANSFORMS["log"] or recipe.method == "iwai"
    if (takes_logarithms and least <= 0) or (recipe.transform == "sqrt" and least < 0):
        # A zero may be a dry year, but a level below the datum is as real as any other.
        remedy = 'Set nil to 0 to count such values apart, or use "gumbel".'
        if least < 0:
            remedy = 'Use a method that takes values below zero, such as "gumbel" or "gev".'
        raise InputError(f"{recipe.label} cannot take a value of {least:g}. {remedy}")
    if recipe.threshold is not None and least < recipe.threshold:
        raise InputError(
            f"a peak of {least:g} is below the threshold of {recipe.threshold:g}. Give only the "
            "peaks that reach it."
        )
    return np.sort(recipe.sign * recipe.scaling.forward(kept))
