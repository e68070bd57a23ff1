"""A reach's sections, from the case or from a survey file."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from perai.case.build.context import Context
from perai.case.build.shapes import build_shape, has_overhang, outline, with_levee
from perai.case.schema.river import ReachTable
from perai.case.schema.sections import AnySection, SurveyTable
from perai.records.errors import InputError
from perai.records.series import Floats
from perai.records.tables import Table, read_table
from perai.river.sections import Section
from perai.river.surveys import Block, Survey

_CLOSEST = 1e-4  # m between sections
_OPTIONAL_COLUMNS = ("manning", "zone", "levee", "ineffective")


def build_sections(context: Context, reach: ReachTable) -> tuple[Section, ...]:
    """Empty if they are at fault."""
    overhangs: list[float] = []
    with context.at("sections"):
        if isinstance(reach.sections, str):
            sections = _read_survey(
                context, reach, read_table(context.path(reach.sections)), overhangs
            )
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


def _reach_manning(context: Context, reach: ReachTable) -> float:
    if reach.manning is None and not context.is_damaged(*context.key[:2]):
        raise InputError("no roughness is given. Add manning to the reach or to its sections.")
    return reach.manning or 0.0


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
        _reach_manning(context, reach)
    sections = []
    for index, table in enumerate(tables):
        with context.at(index):
            manning = _own_manning(table)
            bed, shape = build_shape(
                table, _reach_manning(context, reach) if manning is None else manning
            )
            contraction = reach.contraction if table.contraction is None else table.contraction
            expansion = reach.expansion if table.expansion is None else table.expansion
            sections.append(Section(table.chainage, bed, shape, contraction, expansion))
            if isinstance(table, SurveyTable) and has_overhang(np.array(table.points)[:, 0]):
                overhangs.append(table.chainage)
    return sections


def _optional(rows: Table, name: str, unit: str | None) -> Floats:
    column = rows.find(name)
    return (
        np.full(len(rows), np.nan)
        if column is None
        else rows.numbers(column, unit, allow_missing=True)
    )


def _read_manning(context: Context, reach: ReachTable, rows: Table) -> Floats:
    manning = _optional(rows, "manning", None)
    if reach.manning is not None and not np.isnan(manning).any():
        context.warn("the file gives its own manning everywhere, so the reach's is not used.")
    wrong = np.flatnonzero((manning < 0) | (manning > 10))
    rows.refuse(
        (row, f"manning is {manning[row]:g}. Give Manning's n, such as 0.03.") for row in wrong
    )
    return manning


def _read_survey(
    context: Context, reach: ReachTable, rows: Table, overhangs: list[float]
) -> list[Section]:
    required = [rows.require(name) for name in ("chainage", "offset", "elevation")]
    chainages, offsets, levels = (rows.numbers(column, "m") for column in required)
    for column in set(range(len(rows.names))) - {*required, *map(rows.find, _OPTIONAL_COLUMNS)}:
        context.warn(
            f'the column "{rows.names[column]}" is not used. These are: '
            f"{', '.join(_OPTIONAL_COLUMNS)}."
        )
    manning, zone_column = _read_manning(context, reach, rows), rows.find("zone")
    zones = np.array(rows.texts(zone_column) if zone_column is not None else [""] * len(rows))
    levees, ineffective = _optional(rows, "levee", "m"), _optional(rows, "ineffective", "m")
    if (np.diff(chainages) > 0).any():
        rows.refuse(
            (row, f"chainage {chainages[row]:g} follows {chainages[row - 1]:g}. Sort the sections.")
            for row in np.flatnonzero(np.diff(chainages) < 0) + 1
        )
    sections = []
    for start, end in pairwise(
        [*np.flatnonzero(np.append(True, np.diff(chainages) != 0)), len(rows)]
    ):
        part = slice(start, end)
        roughness = _carried_on(manning[part], ~np.isnan(manning[part]))
        if np.isnan(roughness).any():
            roughness = np.where(np.isnan(roughness), _reach_manning(context, reach), roughness)
        bed, named = levels[part].min(), tuple(_carried_on(zones[part], zones[part] != ""))
        try:
            survey = outline(offsets[part], levels[part], roughness, named)
            survey = _with_blocks(
                survey, offsets[part], levees[part] - bed, ineffective[part] - bed
            )
        except InputError as error:
            raise InputError(rows.fault(start, str(error))) from None
        sections.append(Section(chainages[start], bed, survey, reach.contraction, reach.expansion))
        if has_overhang(offsets[part]):
            overhangs.append(chainages[start])
    return sorted(sections, key=lambda section: section.chainage)


def _with_blocks(survey: Survey, offsets: Floats, levees: Floats, ineffective: Floats) -> Survey:
    for point in np.flatnonzero(~np.isnan(levees)):
        survey = with_levee(survey, offsets[point], levees[point])
    for point in np.flatnonzero(~np.isnan(ineffective[:-1])):
        start, end = sorted(offsets[point : point + 2])
        survey = survey.with_block(Block(start, end, ineffective[point]))
    return survey


def _carried_on(values: np.ndarray, is_given: np.ndarray) -> np.ndarray:
    """A blank takes the value above it."""
    return values[np.maximum.accumulate(np.where(is_given, np.arange(len(values)), 0))]
