"""A reach's tables by the conventions of the standard-step method, as HEC-RAS uses them.

No section is interpolated. Between two sections, with K the conveyance, A the flow area and L the
length of each zone (left plain, channel, right plain):

    friction loss = L̄·(Q / K̄)², with K̄ the mean of the two, and L̄ = Σ L·K / Σ K
    velocity head = α·V²/2g, with α = (Σ K³/A²)·(Σ A)² / (Σ K)³
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from perai.records.series import Floats
from perai.river.engine.layout import LEAST_WIDTH
from perai.river.sections import Section
from perai.river.tabulate import Quadratics, fit, with_midpoints

_TINY = 1e-60


def _shifted(table: Floats, samples: Floats, shift: Floats) -> Floats:
    return np.apply_along_axis(lambda values: np.interp(samples + shift, samples, values), 1, table)


def _face(tables: Floats, samples: Floats, extra: float, paths: Floats) -> tuple[Floats, Floats]:
    """Area and conveyance, where the first section is `extra` deeper than the mean of the two."""
    # Shallow water follows the bed.
    shift = np.clip(extra, -samples / 2, samples / 2)
    ends = np.array([_shifted(tables[0], samples, shift), _shifted(tables[1], samples, -shift)])
    areas, conveyances = ends[:, 1] + _TINY, ends[:, 2]
    totals = conveyances.sum(axis=-1) + _TINY
    shares = conveyances / totals[..., None]
    # The area through which Q has the velocity head α·V²/2g.
    energy_areas = ((shares**3 / areas**2).sum(axis=-1) + _TINY) ** -0.5
    path = np.maximum((shares @ paths).mean(axis=0), _TINY)
    return np.minimum(energy_areas, areas.sum(axis=-1)).mean(axis=0), conveyances.sum(axis=-1).mean(
        axis=0
    ) / np.sqrt(path)


def standard_step(
    sections: Sequence[Section], depths: Floats, slopes: Floats
) -> tuple[Floats, Quadratics, tuple[Floats, Floats, Quadratics, Quadratics]]:
    """The cells' lengths and volumes; and the faces' beds, crests, areas and conveyances.

    `slopes` are those that the surface is taken to have when it is well above the bed.
    """
    samples = with_midpoints(depths)
    zones = np.array([section.shape.by_zone(samples) for section in sections])
    halves, tables = np.zeros((len(sections), 3)), []
    for index, (first, second) in enumerate(pairwise(sections)):
        length, both = second.chainage - first.chainage, slice(index, index + 2)
        paths = np.array([first.plain_lengths[0], 1, first.plain_lengths[1]])
        extra = (second.bed - first.bed - slopes[index] * length) / 2
        tables.append(_face(zones[both], samples, extra, paths))
        halves[both] += paths * length / 2
    volumes = (zones[:, 0] * halves[:, None]).sum(axis=-1)
    areas, conveyances = np.maximum.accumulate(np.array(tables), axis=-1).swapaxes(0, 1)
    beds = np.array([(first.bed + second.bed) / 2 for first, second in pairwise(sections)])
    faces = beds, beds, fit(depths, areas), fit(depths, conveyances)
    return halves[:, 1], fit(depths, volumes, LEAST_WIDTH * halves[:, 1:2]), faces
