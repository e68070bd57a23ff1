"""A reach's sections from a file of surveyed points."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from perai.case.build.context import Context
from perai.case.build.shapes import has_overhang, outline, with_levee
from perai.case.schema.river import ReachTable
from perai.records.errors import InputError
from perai.records.series import Floats
from perai.records.tables import Table
from perai.river.sections import Section
from perai.river.surveys import Block, Survey

_BLOCKS = ("levee", "ineffective", "permanent")
_LOSSES, _LENGTHS = ("contraction", "expansion"), ("left_length", "right_length")
_OPTIONAL_COLUMNS = ("manning", "zone", *_BLOCKS, *_LOSSES, *_LENGTHS, "label")


def reach_manning(context: Context, reach: ReachTable) -> float:
    if reach.manning is None and not context.is_damaged(*context.key[:2]):
        raise InputError("no roughness is given. Add manning to the reach or to its sections.")
    return reach.manning or 0.0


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


def _read_losses(rows: Table) -> dict[str, Floats]:
    losses = {name: _optional(rows, name, None) for name in _LOSSES}
    rows.refuse(
        (row, f"{name} is {values[row]:g}. Give a share from 0 to 1.")
        for name, values in losses.items()
        for row in np.flatnonzero((values < 0) | (values > 1))
    )
    return losses


def _read_lengths(rows: Table) -> list[Floats]:
    lengths = [_optional(rows, name, "m") for name in _LENGTHS]
    rows.refuse(
        (row, "a flood plain's length must be above 0. Correct it, or leave it blank.")
        for values in lengths
        for row in np.flatnonzero(values <= 0)
    )
    return lengths


def _first(values: Floats) -> float | None:
    """What holds for a whole section may stand on any of its rows."""
    return next(iter(values[~np.isnan(values)].tolist()), None)


def read_survey(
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
    blocks = np.array([_optional(rows, name, "m") for name in _BLOCKS])
    losses, lengths = _read_losses(rows), _read_lengths(rows)
    if not reach.standard_step and not np.isnan(lengths).all():
        context.warn("the flood plains' lengths are used only with standard_step = true.")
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
            roughness = np.where(np.isnan(roughness), reach_manning(context, reach), roughness)
        bed, named = levels[part].min(), tuple(_carried_on(zones[part], zones[part] != ""))
        try:
            survey = outline(offsets[part], levels[part], roughness, named)
            survey = _with_blocks(survey, offsets[part], *(blocks[:, part] - bed))
        except InputError as error:
            raise InputError(rows.fault(start, str(error))) from None
        section = Section(chainages[start], bed, survey, reach.contraction, reach.expansion)
        own = {name: _first(values[part]) for name, values in losses.items()}
        section = replace(section, **{k: v for k, v in own.items() if v is not None})  # type: ignore[arg-type]
        given = [_first(values[part]) for values in lengths]
        if any(given) and end < len(rows) and reach.standard_step:
            if "channel" not in named or chainages[end] < chainages[start]:
                message = "flood-plain lengths need a zone named channel, and rising chainages."
                raise InputError(rows.fault(start, f"{message} Add them."))
            channel = chainages[end] - chainages[start]
            left, right = ((length or channel) / channel for length in given)
            section = replace(section, plain_lengths=(left, right))
        sections.append(section)
        if has_overhang(offsets[part]):
            overhangs.append(chainages[start])
    return sorted(sections, key=lambda section: section.chainage)


def _with_blocks(
    survey: Survey, offsets: Floats, levees: Floats, ineffective: Floats, permanent: Floats
) -> Survey:
    for point in np.flatnonzero(~np.isnan(levees)):
        survey = with_levee(survey, offsets[point], levees[point])
    for heights, is_permanent in ((ineffective[:-1], False), (permanent[:-1], True)):
        changes = np.flatnonzero(np.append(True, heights[1:] != heights[:-1]))
        for first, last in pairwise([*changes, len(heights)]):
            if not np.isnan(heights[first]):
                start, end = sorted(offsets[[first, last]])
                block = Block(start, end, heights[first], is_permanent=is_permanent)
                survey = survey.with_block(block)
    return survey


def _carried_on(values: np.ndarray, is_given: np.ndarray) -> np.ndarray:
    """A blank takes the value above it."""
    return values[np.maximum.accumulate(np.where(is_given, np.arange(len(values)), 0))]
