"""A reach's sections, from the case or from a survey file."""

from itertools import pairwise

import numpy as np

from perai.case.build.context import Context
from perai.case.schema.river import AnySection, ReachTable, SurveyTable
from perai.records.errors import InputError
from perai.records.series import Floats
from perai.records.tables import Table, read_table
from perai.river.sections import Section, Survey, Trapezoid

_CLOSEST = 1e-4  # m between sections
_MOST_POINTS = 20_000


def build_sections(context: Context, reach: ReachTable) -> tuple[Section, ...]:
    """Empty if they are at fault."""
    overhangs: list[float] = []
    sections: list[Section] = []
    with context.at("sections"):
        if isinstance(reach.sections, str):
            sections = _read_survey(
                context, reach, read_table(context.path(reach.sections)), overhangs
            )
        else:
            if reach.manning is None and all(table.manning is None for table in reach.sections):
                _manning(context, reach, None)
            for index, table in enumerate(reach.sections):
                with context.at(index):
                    sections.append(_section(table, _manning(context, reach, table), overhangs))
            if len(sections) < len(reach.sections):
                return ()
        _check_order(sections)
        if overhangs:
            places = ", ".join(f"{chainage:g}" for chainage in overhangs[:5])
            more = f" and {len(overhangs) - 5} more" if len(overhangs) > 5 else ""
            context.warn(f"overhangs are taken as vertical at chainage {places}{more}.")
        return tuple(sections)
    return ()


def _check_order(sections: list[Section]) -> None:
    if len(sections) < 2:
        raise InputError("a reach needs a section at each end. Give at least two.")
    for before, after in pairwise(sections):
        if after.chainage - before.chainage < _CLOSEST:
            raise InputError(
                f"chainage {after.chainage:g} follows {before.chainage:g}. "
                "List the sections by rising chainage, each once."
            )


def _manning(context: Context, reach: ReachTable, section: AnySection | None) -> float:
    manning = reach.manning if section is None or section.manning is None else section.manning
    if manning is None and not context.is_damaged(*context.key[:2]):
        raise InputError("no roughness is given. Add manning to the reach or to its sections.")
    return manning or 0.0


def _section(table: AnySection, manning: float, overhangs: list[float]) -> Section:
    if isinstance(table, SurveyTable):
        offsets, levels = np.array(table.points, dtype=float).T
        roughness, zones = np.full(len(offsets), manning), ()
        if table.banks is not None:
            return _compound(table, offsets, levels, manning, overhangs)
        return _survey(table.chainage, offsets, levels, roughness, zones, overhangs)
    shape = Trapezoid(table.width, table.side_slope, manning, table.height or np.inf)
    return Section(table.chainage, table.bed, shape)


def _compound(
    table: SurveyTable, offsets: Floats, levels: Floats, manning: float, overhangs: list[float]
) -> Section:
    assert table.banks is not None
    left, right = table.banks
    if not offsets[0] <= left < right <= offsets[-1]:
        raise InputError(
            f"banks must be two rising offsets from {offsets[0]:g} to {offsets[-1]:g}."
        )
    for bank in {left, right} - set(offsets):
        at, level = np.searchsorted(offsets, bank), np.interp(bank, offsets, levels)
        offsets, levels = np.insert(offsets, at, bank), np.insert(levels, at, level)
    middles = 0.5 * (offsets + np.append(offsets[1:], offsets[-1]))
    inside = (middles >= left) & (middles <= right)
    plain = manning if table.floodplain_manning is None else table.floodplain_manning
    zones = tuple("channel" if each else "floodplain" for each in inside)
    return _survey(
        table.chainage, offsets, levels, np.where(inside, manning, plain), zones, overhangs
    )


def _survey(
    chainage: float,
    offsets: Floats,
    levels: Floats,
    manning: Floats,
    zones: tuple[str, ...],
    overhangs: list[float],
) -> Section:
    if offsets[-1] == offsets[0] or len(offsets) > _MOST_POINTS:
        raise InputError(
            f"the section at chainage {chainage:g} needs 2 to {_MOST_POINTS} points, "
            "the first and last at different offsets."
        )
    offsets = offsets * np.sign(offsets[-1] - offsets[0])
    if (np.diff(offsets) < 0).any():
        overhangs.append(chainage)
    shape = Survey(np.maximum.accumulate(offsets), levels - levels.min(), manning, zones)
    return Section(chainage, float(levels.min()), shape)


def _read_survey(
    context: Context, reach: ReachTable, rows: Table, overhangs: list[float]
) -> list[Section]:
    chainages, offsets, levels = (
        rows.numbers(rows.require(name), "m") for name in ("chainage", "offset", "elevation")
    )
    manning_column, zone_column = rows.find("manning"), rows.find("zone")
    known = {manning_column, zone_column, *map(rows.find, ("chainage", "offset", "elevation"))}
    for column in set(range(len(rows.names))) - known:
        context.warn(
            f'the column "{rows.names[column]}" is not used; only manning and zone may be added.'
        )
    manning = np.full(len(rows), np.nan)
    if manning_column is not None:
        manning = rows.numbers(manning_column, allow_missing=True)
        if reach.manning is not None and not np.isnan(manning).any():
            context.warn("the file gives its own manning everywhere, so the reach's is not used.")
    for row in np.flatnonzero((manning < 0) | (manning > 10))[:1]:
        raise InputError(
            rows.fault(row, f"manning is {manning[row]:g}. Give Manning's n, such as 0.03.")
        )
    zones = rows.texts(zone_column) if zone_column is not None else [""] * len(rows)
    starts = np.flatnonzero(np.append(True, np.diff(chainages) != 0))
    if (np.diff(chainages) > 0).any():
        for row in np.flatnonzero(np.diff(chainages) < 0)[:1] + 1:
            message = (
                f"chainage {chainages[row]:g} follows {chainages[row - 1]:g}. Sort the sections."
            )
            raise InputError(rows.fault(row, message))
    sections = []
    for start, end in pairwise([*starts, len(rows)]):
        roughness = _carried_on(manning[start:end], ~np.isnan(manning[start:end]))
        if np.isnan(roughness).any():
            roughness = np.where(np.isnan(roughness), _manning(context, reach, None), roughness)
        named = np.array(zones[start:end])
        outline = (offsets[start:end], levels[start:end], roughness)
        try:
            sections.append(
                _survey(
                    chainages[start], *outline, tuple(_carried_on(named, named != "")), overhangs
                )
            )
        except InputError as error:
            raise InputError(rows.fault(start, str(error))) from None
    return sorted(sections, key=lambda section: section.chainage)


def _carried_on(values: np.ndarray, is_given: np.ndarray) -> np.ndarray:
    """A blank takes the value above it."""
    return values[np.maximum.accumulate(np.where(is_given, np.arange(len(values)), 0))]
