"""A case's storms on their own, without the river."""

from dataclasses import dataclass

import numpy as np

from perai.case.build.nodes import boundary_levels, build_nodes
from perai.case.build.storm import Storm, build_storms
from perai.case.loading import Case
from perai.case.preparation import examine
from perai.records.errors import InputError
from perai.records.series import Floats


@dataclass(frozen=True)
class StormStudy:
    """The case's own storm is called "rain", and the others after their catchments."""

    title: str
    storms: dict[str, Storm]
    warnings: list[str]

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(storm.note for storm in self.storms.values() if storm.note))

    @property
    def edges(self) -> Floats:
        """Seconds that bound every storm's intervals, from the first rain to the last."""
        times = np.unique(np.concatenate([storm.rain.times for storm in self.storms.values()]))
        wet = np.flatnonzero(
            np.diff(sum(storm.rain.total_at(times) for storm in self.storms.values())) > 0
        )
        return times[wet[0] : wet[-1] + 2] if len(wet) else times[[0, -1]]


def study_storms(case: Case) -> StormStudy:
    context, names = examine(case)
    if context.document.time is None:
        context.fail('the length of the run is missing. Add [time] with duration = "48 h".', "time")
    shared, own = build_storms(context, boundary_levels(build_nodes(context, names.nodes)))
    if not (shared or own or context.faults):
        context.fail("this case has no storm. Add a [storm].")
    if context.faults:
        raise InputError(*context.faults)
    storms = ({"rain": shared} if shared else {}) | own
    return StormStudy(
        context.document.title or "Design storm", storms, list(dict.fromkeys(context.warnings))
    )
