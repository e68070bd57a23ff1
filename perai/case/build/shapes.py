"""One section's bed and shape, from its table."""

from dataclasses import replace

import numpy as np

from perai.case.schema import sections as schema
from perai.records.errors import InputError
from perai.records.series import Floats
from perai.river.sections import Box, Circle, Shape, Trapezoid
from perai.river.surveys import Block, PowerLaw, Survey, symmetric

_MOST_POINTS = 20_000


def build_shape(table: schema.AnySection, manning: float) -> tuple[float, Shape]:
    match table:
        case schema.RectangleTable():
            return table.bed, Trapezoid(table.width, 0, manning, table.height or np.inf)
        case schema.TrapezoidTable():
            return table.bed, Trapezoid(
                table.width, table.side_slope, manning, table.height or np.inf
            )
        case schema.CircleTable():
            return table.bed, Circle(table.diameter, manning, table.barrels)
        case schema.BoxTable():
            return table.bed, Box(table.height, manning, table.width, table.barrels)
        case schema.PowerTable():
            return table.bed, _power_law(table, manning)
        case schema.WidthsTable():
            return _from_widths(table, manning)
    return _from_points(table, manning)


def _power_law(table: schema.PowerTable, manning: float) -> PowerLaw:
    upper = table.upper
    if upper is None:
        return PowerLaw(table.a, table.m, manning)
    if upper.m <= table.m:
        raise InputError(f"the upper law must widen the section. Give it an m above {table.m:g}.")
    logarithm = np.log(upper.bend or 1.0)
    if upper.a is not None:
        logarithm = np.log(table.a / upper.a) / (upper.m - table.m)
    if not np.log(0.01) <= logarithm <= np.log(100):
        raise InputError(
            "the two laws must meet at a depth of 0.01 to 100 m. Check a, m and upper."
        )
    return PowerLaw(table.a, table.m, manning, float(np.exp(logarithm)), upper.m)


def _from_widths(table: schema.WidthsTable, manning: float) -> tuple[float, Shape]:
    levels, widths = np.array(table.widths).T
    if (np.diff(levels) < 0).any() or (np.diff(widths) < 0).any() or not (widths[1:] > 0).all():
        raise InputError(
            "levels and widths must not fall from row to row, and only the first width may be 0."
        )
    return levels[0], symmetric(levels - levels[0], widths, manning)


def has_overhang(offsets: Floats) -> bool:
    return bool((np.diff(offsets) * np.sign(offsets[-1] - offsets[0]) < 0).any())


def outline(
    offsets: Floats, levels: Floats, manning: Floats, zones: tuple[str, ...] = ()
) -> Survey:
    """A survey from points in either direction. An overhang becomes a vertical wall."""
    if offsets[-1] == offsets[0] or len(offsets) > _MOST_POINTS:
        raise InputError(
            f"a section needs 2 to {_MOST_POINTS} points, the first and last at different offsets."
        )
    if offsets[-1] < offsets[0]:
        offsets, levels = offsets[::-1], levels[::-1]
        manning, zones = np.append(manning[-2::-1], manning[0]), zones[-2::-1] + zones[:1]
    return Survey(np.maximum.accumulate(offsets), levels - levels.min(), manning, zones)


def with_levee(survey: Survey, offset: float, height: float) -> Survey:
    """It guards the side that is away from the deepest point."""
    _require_within(survey, "a levee", offset)
    is_left = offset < survey.offsets[survey.heights == 0].mean()
    start, end = (survey.offsets[0], offset) if is_left else (offset, survey.offsets[-1])
    return survey.with_block(Block(start, end, height, is_dry=True))


def _require_within(survey: Survey, what: str, *offsets: float) -> None:
    first, last = survey.offsets[0], survey.offsets[-1]
    if not (np.diff([first, *offsets, last]) >= 0).all():
        raise InputError(
            f"{what} must lie between the offsets {first:g} and {last:g}, in rising order."
        )


def _from_points(table: schema.SurveyTable, manning: float) -> tuple[float, Shape]:
    offsets, levels = np.array(table.points, dtype=float).T
    bed, survey = float(levels.min()), outline(offsets, levels, np.full(len(offsets), manning))
    changes = [offset for offset, _ in table.roughness]
    _require_within(survey, "the banks", *(table.banks or ()))
    _require_within(survey, "changes of roughness", *changes)
    for offset in (*(table.banks or ()), *changes):
        survey = survey.with_point(offset)
    middles = 0.5 * (survey.offsets + np.append(survey.offsets[1:], survey.offsets[-1]))
    if table.banks is not None:
        inside = (middles >= table.banks[0]) & (middles <= table.banks[1])
        plain = manning if table.floodplain_manning is None else table.floodplain_manning
        zones = tuple(np.where(inside, "channel", "floodplain").tolist())
        survey = replace(survey, manning=np.where(inside, manning, plain), zones=zones)
    for offset, roughness in table.roughness:
        # A wall that stands at the change belongs to the lower ground beside it.
        falls = np.append(np.diff(survey.heights), 0) < 0
        is_beyond = (middles > offset) | (
            (middles == offset) & (falls | (offset == survey.offsets[0]))
        )
        survey = replace(survey, manning=np.where(is_beyond, roughness, survey.manning))
    for offset, crest in table.levees:
        survey = with_levee(survey, offset, crest - bed)
    for area in table.ineffective:
        _require_within(survey, "an ineffective area", area.start, area.end)
        survey = survey.with_block(
            Block(area.start, area.end, area.level - bed, is_permanent=area.permanent)
        )
    return bed, survey
