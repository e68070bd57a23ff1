"""A policy's timetable."""

from datetime import datetime, time

import numpy as np

from perai.case.build.context import Context
from perai.case.build.openings import resolve_opening, substituted
from perai.case.schema.control import PolicyTable
from perai.case.schema.values import Amount
from perai.records.errors import InputError, suggest
from perai.records.series import Floats, Signal
from perai.records.tables import read_table
from perai.records.times import read_times
from perai.records.units import parse_quantity
from perai.river.calendar import DAY, seconds_into_day
from perai.river.timetables import about_high_water, repeating, steps


def build_timetable(
    context: Context, table: PolicyTable, greatest: float | None, tides: dict[str, Signal]
) -> Signal:
    if isinstance(table.schedule, str):
        times, openings = _read_schedule(context, table.schedule, greatest)
    else:
        assert table.schedule is not None
        times, openings = np.zeros((2, len(table.schedule)))
        for index, (moment, written) in enumerate(table.schedule):
            with context.at(index):
                times[index] = _seconds(context, moment, table)
                openings[index] = resolve_opening(written, greatest, table.parameters)
        by_clock = [isinstance(moment, time) for moment, _ in table.schedule]
        if any(by_clock):
            if not all(by_clock) or table.high_water or table.repeat not in (None, DAY):
                raise InputError(
                    "clock times repeat daily, and mix with no others. "
                    'Write "6 h" for elapsed time.'
                )
            return repeating(times - seconds_into_day(context.start), openings, DAY)
        # Times from parameters may pass each other while a search moves them.
        fixed = times[[not isinstance(moment, str) for moment, _ in table.schedule]]
        if (np.diff(fixed) <= 0).any() and not context.faults:
            raise InputError(
                "each entry must be later than the one before it. Put the times in order."
            )
    if table.repeat is not None:
        if np.ptp(times) >= table.repeat:
            raise InputError("this is as long as its repeat, or longer. Give one cycle only.")
        return repeating(times, openings, table.repeat)
    if table.high_water is None:
        return steps(times, openings)
    if table.high_water not in tides:
        raise InputError(
            f'high_water: there is no tide or boundary level "{table.high_water}". '
            f"{suggest(table.high_water, tides)}"
        )
    if np.abs(times).max() > DAY:
        raise InputError(
            'these times count from high water. Give them within a day of it, such as "-2 h".'
        )
    return about_high_water(times, openings, tides[table.high_water])


def _seconds(context: Context, moment: time | datetime | float | str, table: PolicyTable) -> float:
    if isinstance(moment, time):
        return 3600.0 * moment.hour + 60 * moment.minute + moment.second
    if isinstance(moment, str):
        return parse_quantity(substituted(moment, table.parameters), "s", example_unit="h")
    return context.seconds(moment)


def _read_schedule(context: Context, name: str, greatest: float | None) -> tuple[Floats, Floats]:
    rows = read_table(context.path(name))
    times, column = read_times(rows, context.start), rows.value_column(None, "m")
    texts = rows.texts(column)
    written: list[Amount] = list(texts)
    if "%" in rows.names[column]:
        written = [f"{value}%" for value in rows.numbers(column)]
    elif not any("%" in text for text in texts):
        written = rows.numbers(column, "m").tolist()
    openings = np.zeros(len(rows))
    for row, each in enumerate(written):
        try:
            openings[row] = resolve_opening(each, greatest, {})
        except InputError as error:
            raise InputError(rows.fault(row, str(error))) from None
    return times.seconds, openings[times.rows]
