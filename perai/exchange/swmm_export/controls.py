"""Policies as SWMM's control rules, where those can say the same."""

import numpy as np

from perai.exchange.swmm_export.river import River
from perai.exchange.swmm_export.sheet import Sheet, one_line
from perai.exchange.swmm_export.structures import Link
from perai.records.series import Series
from perai.river.engine.layout import Op
from perai.river.expressions import Expression
from perai.river.measures import Measure
from perai.river.policy import Opening, Rule
from perai.river.structures import Drive

_RELATIONS = {Op.ABOVE: ">", Op.AT_LEAST: ">=", Op.BELOW: "<", Op.AT_MOST: "<="}
_MIRRORED = str.maketrans("<>", "><")
_SETTING_TOLERANCE = 1e-3


def is_plain(drive: Drive) -> bool:
    """SWMM's rules have no memory, and its gates have one bay and one speed."""
    policy = drive.policy
    moves_as_one = not (drive.order or drive.step or drive.bays_at_once or drive.outages)
    if not moves_as_one or drive.speed != drive.closing_speed:
        return False
    return policy is None or not (
        policy.min_dwell or policy.interval or not all(map(_is_plain, policy.rules))
    )


def _is_plain(rule: Rule) -> bool:
    has_memory = rule.until or rule.for_at_least or rule.hold_for
    is_number = isinstance(rule.aim, Opening) and isinstance(rule.aim.value, float)
    return (
        is_number and not has_memory and (rule.when is None or _comparisons(rule.when) is not None)
    )


def _comparisons(condition: Expression) -> list[tuple[Measure, str, Measure | float]] | None:
    """Those that must all hold, or None if the condition is anything more than that."""
    found, stack = [], list[Measure | float]()
    for step in condition.steps:
        if isinstance(step, Measure) and step.reading not in ("level", "elapsed"):
            return None
        if not isinstance(step, Op):
            stack.append(step)
        elif step == Op.NEGATE and isinstance(stack[-1], float):
            stack[-1] = -stack[-1]
        elif step in _RELATIONS:
            right, left = stack.pop(), stack.pop()
            if isinstance(left, Measure):
                found.append((left, _RELATIONS[step], right))
            elif isinstance(right, Measure):
                found.append((right, _RELATIONS[step].translate(_MIRRORED), left))
            else:
                return None
        elif step != Op.AND:
            return None
    return found


def _term(river: River, term: Measure | float, is_time: bool) -> str:
    if not isinstance(term, Measure):
        return f"{term / 3600 if is_time else term:.8g}"
    return "SIMULATION TIME" if is_time else f"NODE {river.places[term.name]} HEAD"


def _write(
    sheet: Sheet, title: str, clauses: list[str], link: Link, setting: str, rank: int
) -> None:
    lines = [f"RULE {link.name}_{rank}", f";{one_line(title)}"]
    lines += [f"{'AND' if index else 'IF'} {each}" for index, each in enumerate(clauses)]
    for line in (
        *lines,
        f"THEN {link.kind} {link.name} SETTING = {setting}",
        f"PRIORITY {rank}",
        "",
    ):
        sheet.add("CONTROLS", line)


def write_rules(sheet: Sheet, river: River, link: Link, drive: Drive) -> None:
    rules = drive.policy.rules if drive.policy else ()
    first = f"{link.setting(drive.initial_opening):.8g}"
    _write(sheet, "the initial opening", ["SIMULATION TIME <= 0"], link, first, 1)
    for index, rule in enumerate(rules):
        clauses = [
            f"{_term(river, left, timed)} {relation} {_term(river, right, timed)}"
            for left, relation, right in (rule.when and _comparisons(rule.when)) or []
            for timed in [left.reading == "elapsed"]
        ]
        assert isinstance(rule.aim, Opening) and isinstance(rule.aim.value, float)
        setting, rank = f"{link.setting(rule.aim.value):.8g}", len(rules) - index + 1
        _write(sheet, rule.name, clauses or ["SIMULATION TIME >= 0"], link, setting, rank)


def write_replay(sheet: Sheet, link: Link, openings: Series) -> None:
    settings = Series(openings.times, np.clip(link.setting(openings.values), 0, 1))
    tolerance = _SETTING_TOLERANCE * (1 - link.setting(0))
    series = sheet.series(f"setting_{link.name}", settings, tolerance)
    title = "the openings of perai's own run"
    _write(sheet, title, ["SIMULATION TIME >= 0"], link, f"TIMESERIES {series}", 1)
