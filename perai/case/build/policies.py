"""Policies, with their openings resolved for the gate that follows them."""

import re
from dataclasses import replace

import numpy as np

from perai.case.build.context import Context
from perai.case.build.series import pair_times
from perai.case.schema.control import PolicyTable, RuleTable
from perai.case.schema.values import Amount
from perai.records.errors import InputError, suggest
from perai.records.series import Floats, Series
from perai.records.tables import read_table
from perai.records.times import read_times
from perai.records.units import parse_quantity
from perai.river.expressions import Vocabulary, parse_condition
from perai.river.policy import NO_TARGET, Policy, Rule, Timetable


def resolve_opening(
    written: Amount, greatest: float | None, parameters: dict[str, Amount]
) -> float:
    """Metres, from a length, a percentage or a parameter. `greatest` is None with no gate."""
    if isinstance(written, str) and written.strip().isidentifier():
        if written.strip() not in parameters:
            raise InputError(f'there is no parameter "{written}". {suggest(written, parameters)}')
        written = parameters[written.strip()]
    if isinstance(written, str) and re.fullmatch(r"\s*[-+]?[\d.]+\s*%\s*", written):
        opening = parse_quantity(written.replace("%", ""), "m") / 100 * (greatest or 1.0)
    else:
        opening = parse_quantity(written, "m")
    if opening < 0 or opening > (greatest or np.inf) * (1 + 1e-9):
        limit = f"0 to its max_opening, {greatest:g} m" if greatest else "0 upward"
        raise InputError(f"the gate cannot open to {written}. Give an opening from {limit}.")
    return min(opening, greatest or np.inf)


def build_policy(
    context: Context, name: str, table: PolicyTable, vocabulary: Vocabulary, greatest: float | None
) -> Policy:
    vocabulary, rules = replace(vocabulary, parameters=table.parameters), []
    for index, rule in enumerate(table.rules):
        with context.at("rules", index):
            rules.append(_rule(context, f"{name}.rules[{index}]", rule, vocabulary, greatest))
    if table.schedule is not None:
        with context.at("schedule"):
            rules.append(Rule(f"{name}.schedule", _timetable(context, table, greatest)))
    return Policy(tuple(rules), table.min_dwell)


def _rule(
    context: Context, key: str, table: RuleTable, vocabulary: Vocabulary, greatest: float | None
) -> Rule:
    opening, conditions = 0.0, {}
    for name in table.given("when", "until"):
        with context.at(name):
            conditions[name] = parse_condition(getattr(table, name), vocabulary)
    with context.at("opening"):
        opening = resolve_opening(table.opening, greatest, dict(vocabulary.parameters))
    name = f"{key}: {table.label or table.when or 'otherwise'}"
    return Rule(name, opening, conditions.get("when"), conditions.get("until"), table.urgent)


def _timetable(context: Context, table: PolicyTable, greatest: float | None) -> Timetable:
    if isinstance(table.schedule, str):
        times, openings = _read_schedule(context, table.schedule, greatest)
    else:
        assert table.schedule is not None
        times, openings = pair_times(context, table.schedule), np.zeros(len(table.schedule))
        for index, (_, written) in enumerate(table.schedule):
            with context.at(index):
                openings[index] = resolve_opening(written, greatest, table.parameters)
    return Timetable(Series(np.repeat(times, 2), np.append(NO_TARGET, np.repeat(openings, 2)[:-1])))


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
