"""Policies, with their targets resolved for the structure that follows them."""

from dataclasses import dataclass, replace

import numpy as np
from pydantic import ValidationError

from perai.case.build.context import Context
from perai.case.build.openings import resolve_opening, substituted
from perai.case.build.schedules import build_timetable
from perai.case.build.series import build_series
from perai.case.schema.control import LookupTable, PidTable, PolicyTable, RuleTable
from perai.case.schema.values import Amount, SeriesTable
from perai.records.errors import InputError, suggest
from perai.records.series import Signal
from perai.records.units import conversion_factor, parse_quantity
from perai.river.expressions import Expression, Vocabulary, parse_condition, parse_reading
from perai.river.measures import Measure
from perai.river.policy import Aim, HeldLevel, Lookup, Opening, Policy, Release, Rule

# By default a level this far (m) too high opens the structure fully.
_PROPORTIONAL_BAND = 1.0
_INTEGRAL_TIME = 1800.0


@dataclass(frozen=True)
class Setting:
    """What a policy may refer to, and the structure that it is for, if any."""

    vocabulary: Vocabulary
    tides: dict[str, Signal]
    greatest: float | None = None
    from_node: str = ""
    to_node: str = ""


def build_policy(context: Context, name: str, table: PolicyTable, setting: Setting) -> Policy:
    setting = replace(setting, vocabulary=replace(setting.vocabulary, parameters=table.parameters))
    rules, deadband = [], 0.0
    for index, rule in enumerate(table.rules):
        with context.at("rules", index):
            rules.append(_rule(context, f"{name}.rules[{index}]", rule, setting))
    if table.schedule is not None:
        with context.at("schedule"):
            timetable = build_timetable(context, table, setting.greatest, setting.tides)
            rules.append(Rule(f"{name}.schedule", Opening(timetable)))
    with context.at("deadband"):
        deadband = resolve_opening(table.deadband, setting.greatest, table.parameters)
    return Policy(tuple(rules), table.min_dwell, table.interval or 0.0, deadband)


def _rule(context: Context, key: str, table: RuleTable, setting: Setting) -> Rule:
    conditions, timers = {}, {"for_at_least": 0.0, "hold_for": 0.0}
    aim: Aim = Opening(0.0)
    for name in table.given("when", "until"):
        with context.at(name):
            conditions[name] = parse_condition(getattr(table, name), setting.vocabulary)
    for name in table.given(*timers):
        with context.at(name):
            written = substituted(getattr(table, name), setting.vocabulary.parameters)
            timers[name] = parse_quantity(written, "s", example_unit="min")
            if timers[name] < 0:
                raise InputError(f"{written} is negative. Give 0 or more.")
    with context.at(table.given("opening", "lookup", "flow", "level")[0]):
        aim = _aim(context, table, setting)
    name = f"{key}: {table.label or table.when or 'otherwise'}"
    return Rule(name, aim, conditions.get("when"), conditions.get("until"), table.urgent, **timers)


def _aim(context: Context, table: RuleTable, setting: Setting) -> Aim:
    if table.lookup is not None:
        return _lookup(table.lookup, setting)
    if table.flow is not None:
        return Release(_set_point(context, table.flow, "m3/s", setting))
    if table.level is not None:
        return _held_level(table, _set_point(context, table.level, "m", setting), setting)
    return Opening(resolve_opening(table.opening, setting.greatest, setting.vocabulary.parameters))


def _set_point(context: Context, written: Amount, unit: str, setting: Setting) -> Signal:
    try:
        table = SeriesTable.model_validate(substituted(written, setting.vocabulary.parameters))
    except ValidationError:
        raise InputError(
            'this is not a series. Give a number, a file or pairs like [["0 h", 1]].'
        ) from None
    return build_series(context, table, unit)


def _lookup(table: LookupTable, setting: Setting) -> Lookup:
    reading, unit = parse_reading(table.by, setting.vocabulary)
    parameters = setting.vocabulary.parameters
    readings = np.array(
        [parse_quantity(substituted(x, parameters), unit[0]) for x, _ in table.table]
    )
    if (np.diff(readings) <= 0).any():
        raise InputError(
            "the readings must rise from each row of the table to the next. Sort them."
        )
    openings = np.array([resolve_opening(y, setting.greatest, parameters) for _, y in table.table])
    return Lookup(reading, readings * conversion_factor(*unit), openings)


def _held_level(table: RuleTable, level: Signal, setting: Setting) -> HeldLevel:
    place, pid = table.at or setting.from_node, table.pid or PidTable()
    known = [*setting.vocabulary.things["node"], *setting.vocabulary.things["station"]]
    if table.at is not None and place not in known:
        raise InputError(f'at: there is no node or station "{place}". {suggest(place, known)}')
    gain = (setting.greatest or 1.0) / _PROPORTIONAL_BAND if pid.gain is None else pid.gain
    # Opening raises the level below a structure, so there it must close as the level rises.
    gain = -abs(gain) if place == setting.to_node else gain
    reading = Expression(f"level({place})", (Measure("level", place),))
    return HeldLevel(level, reading, gain, pid.integral_time or _INTEGRAL_TIME, pid.derivative_time)
