"""A reach's sections, from the case or from a survey file."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from perai.case.build.context import Context
from perai.case.build.shapes import build_shape, has_overhang
from perai.case.build.survey_files import reach_manning, read_survey
from perai.case.schema.river import ReachTable
from perai.case.schema.sections import AnySection, SurveyTable
from perai.records.errors import InputError
from perai.records.tables import read_table
from perai.river.sections import Section

_CLOSEST = 1e-4  # m between sections


def build_sections(context: Context, reach: ReachTable) -> tuple[Section, ...]:
    """Empty if they are at fault."""
    overhangs: list[float] = []
    with context.at("sections"):
        if isinstance(reach.sections, str):
            rows = read_table(context.path(reach.sections))
            sections = read_survey(context, reach, rows, overhangs)
        else:
            sections = _listed(context, reach, reach.sections, overhangs)
            if len(sections) < len(reach.sections):
                return ()
        _check_order(sections)
        if overhangs:
            places = ", ".join(f"{chainage:g}" for chainage in overhangs[:5])
            more = f" and {len(overhangs) - 5} more" if len(overhangs) > 5 else ""
            context.warn(f"overhangs are taken as vertical at chainage {places}{more}.")
        return tuple(_roughened(section, reach.manning_factor) for section in sections)
    return ()


def _roughened(section: Section, factor: float) -> Section:
    if factor == 1:
        return section
    shape: Any = section.shape  # each kind has a `manning`: one number, or one for each stretch
    return replace(section, shape=replace(shape, manning=shape.manning * factor))


def _check_order(sections: list[Section]) -> None:
    if len(sections) < 2:
        raise InputError("a reach needs a section at each end. Give at least two.")
    for before, after in pairwise(sections):
        if after.chainage - before.chainage < _CLOSEST:
            raise InputError(
                f"chainage {after.chainage:g} follows {before.chainage:g}. "
                "List the sections by rising chainage, each once."
            )


def _own_manning(table: AnySection) -> float | None:
    is_zoned = (
        isinstance(table, SurveyTable)
        and table.roughness
        and table.roughness[0][0] <= table.points[0][0]
    )
    return 0.0 if table.manning is None and is_zoned else table.manning


def _listed(
    context: Context, reach: ReachTable, tables: list[AnySection], overhangs: list[float]
) -> list[Section]:
    if all(_own_manning(table) is None for table in tables):
        reach_manning(context, reach)
    sections = []
    for index, table in enumerate(tables):
        with context.at(index):
            manning = _own_manning(table)
            bed, shape = build_shape(
                table, reach_manning(context, reach) if manning is None else manning
            )
            contraction = reach.contraction if table.contraction is None else table.contraction
            expansion = reach.expansion if table.expansion is None else table.expansion
            sections.append(Section(table.chainage, bed, shape, contraction, expansion))
            if isinstance(table, SurveyTable) and has_overhang(np.array(table.points)[:, 0]):
                overhangs.append(table.chainage)
    return sections
