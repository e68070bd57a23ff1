"""What a search may change in a policy, and the values that each may take."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, time
from itertools import pairwise
from typing import Any

import numpy as np

from perai.case.build.context import Context
from perai.case.build.openings import OPENING_WORDS
from perai.case.keys import MISSING, Key, lookup, parse_key
from perai.case.schema.optimize import BoundsTable
from perai.records.errors import InputError, suggest
from perai.records.series import Floats
from perai.records.units import conversion_factor, parse_quantity, parse_unit
from perai.river.calendar import parse_clock
from perai.study.optimize_search import Point, Space

CLOCK = "clock"  # a time of day, held in minutes
_LEAST_STEPS = 300
_LEAST_GAP = 1.0  # s, between the times of a timetable
_ENTRY = {"time": "0", "opening": "1"}
_QUANTITY = re.compile(r"\s*([-+−]?[\d.]+(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)


@dataclass(frozen=True)
class Variable:
    """`key` is within the policy. The numbers are in `unit`, which is that of the bounds."""

    name: str
    key: Key
    unit: str
    low: float
    high: float
    step: float
    current: float

    def at_step(self, steps: int) -> float:
        """Steps from the lower bound, less round-off, so that what is pasted is what was run."""
        return round(self.low + steps * self.step, 9 - math.floor(math.log10(self.step))) + 0.0

    def at_least(self, value: float) -> float:
        return self.at_step(math.ceil((value - self.low) / self.step - 1e-9))

    def at_most(self, value: float) -> float:
        return self.at_step(math.floor((value - self.low) / self.step + 1e-9))

    def nearest(self, value: float) -> float:
        stepped = self.at_step(round((value - self.low) / self.step))
        return min(max(stepped, self.low), self.at_most(self.high))

    def written(self, value: float) -> float | str:
        """As a case file holds it."""
        if self.unit == CLOCK:
            hours, seconds = divmod(round(value * 60), 3600)
            return f"{hours:02}:{seconds // 60:02}" + (f":{seconds % 60:02}" * bool(seconds % 60))
        number = int(value) if float(value).is_integer() else value
        return f"{number}{'' if self.unit == '%' else ' '}{self.unit}" if self.unit else number

    @property
    def seconds(self) -> float:
        """In one unit of a variable that is a time."""
        if self.unit == CLOCK:
            return 60.0
        return parse_quantity(self.written(1), "s", example_unit="h")


def read_variable(
    context: Context, name: str, bounds: BoundsTable, policy: Mapping[str, Any], greatest: float
) -> Variable:
    """`greatest` is the opening that 100% stands for."""
    key = _key(name, policy)
    unit = number_and_unit(bounds.min)[1] or number_and_unit(bounds.max)[1]
    low, high = (_in_unit(each, unit, greatest) for each in (bounds.min, bounds.max))
    if not high - low > 1e-9 * max(abs(low), abs(high), 1e-3):
        raise InputError(f"{bounds.max} is not above {bounds.min}. Give the lower bound first.")
    if bounds.step is not None:
        step = _in_unit(bounds.step, "min" if unit == CLOCK else unit, greatest)
    else:
        step = 1.0 if unit == CLOCK else 10.0 ** math.floor(math.log10((high - low) / _LEAST_STEPS))
    if not 1e-12 * (high - low) < step <= (high - low) * (1 + 1e-9):
        raise InputError(f"a step of {bounds.step} does not fit the bounds. Give one that does.")
    now = lookup(policy, key)
    if key[0] == "schedule" and isinstance(now, datetime):
        now = f"{context.seconds(now)} s"
    if isinstance(now, str) and now in policy.get("parameters", {}):
        raise InputError(f'this is set by the parameter "{now}". Vary that instead.')
    return Variable(name, key, unit, low, high, step, _in_unit(now, unit, greatest))


def _key(name: str, policy: Mapping[str, Any]) -> Key:
    parameters, key = policy.get("parameters", {}), parse_key(name)
    if name in parameters:
        return ("parameters", name)
    if key[0] == "schedule" and len(key) > 1:
        if not isinstance(policy.get("schedule"), list):
            raise InputError("the policy has no schedule written in the case. Write it there.")
        key = (*key[:-1], _ENTRY.get(str(key[-1]), key[-1]))
    if lookup(policy, key) is MISSING:
        entries = range(len(policy["schedule"]) if isinstance(policy.get("schedule"), list) else 0)
        known = [*parameters, *(f"schedule[{n}].{part}" for n in entries for part in _ENTRY)]
        raise InputError(f"the policy has no such parameter or key. {suggest(name, known)}")
    return key


def number_and_unit(written: Any) -> tuple[float, str]:
    if isinstance(written, str | time):
        written = OPENING_WORDS.get(str(written), str(written))
    if isinstance(written, str) and (clock := parse_clock(written)) is not None:
        return clock / 60, CLOCK
    if not (isinstance(written, str) and (match := _QUANTITY.fullmatch(written))):
        return parse_quantity(written, "m"), ""
    if match[2] not in ("", "%"):
        parse_quantity(written, "m" if match[2].startswith(",") else match[2])
    return parse_quantity(match[1], "m"), match[2]


def _in_unit(written: Any, unit: str, greatest: float) -> float:
    value, given = number_and_unit(written)
    if given == unit or (value == 0 and not given and unit != CLOCK):
        return value
    units = [given or _bare_unit(unit), unit or _bare_unit(given)]
    if "" in units or CLOCK in units:
        like = {"": "as bare numbers", CLOCK: "as clock times"}.get(given, f'in "{given}"')
        raise InputError(
            f"{written} does not go with bounds that are written otherwise. "
            f"Write the bounds {like}, or give them, the step and the policy's value one unit."
        )
    sizes = [greatest / 100 if each == "%" else 1.0 for each in units]
    factor = conversion_factor(*("m" if each == "%" else each for each in units))
    return float(f"{value * sizes[0] * factor / sizes[1]:.15g}")


def _bare_unit(beside: str) -> str:
    """What a bare number is in, where that is certain. One beside mm may be a level, or rain."""
    if beside in (CLOCK, "mm", "in"):
        return ""
    dimension = parse_unit("m" if beside == "%" else beside).dimension
    return {(1, 0, 0): "m", (3, -1, 0): "m3/s", (0, 0, 1): "psu"}.get(dimension, "")


def search_space(
    context: Context, variables: Sequence[Variable], policy: Mapping[str, Any]
) -> Space:
    """Points lie on each variable's steps, and keep a timetable's times in their order."""
    timetable = _timetable(context, variables, policy)
    slots = [entry for entry in timetable if isinstance(entry, int)]
    sizes = np.array([variables[slot].seconds for slot in slots])
    narrowed = _leave_room(variables, timetable)

    def in_order(values: list[float]) -> Point:
        earliest = -math.inf
        for entry in timetable:
            if isinstance(entry, int):
                each = narrowed[entry]
                if values[entry] * each.seconds < earliest:
                    values[entry] = each.at_least(earliest / each.seconds)
                earliest = values[entry] * each.seconds + _LEAST_GAP
            else:
                earliest = entry + _LEAST_GAP
        return tuple(values)

    def settle(point: Floats) -> Point:
        # Sorting first spares times that share their bounds from piling up on each other.
        point = point.copy()
        point[slots] = np.sort(point[slots] * sizes) / sizes
        return in_order([v.nearest(x) for v, x in zip(narrowed, point.tolist(), strict=True)])

    start = [v.current if v.low <= v.current <= v.high else v.nearest(v.current) for v in narrowed]
    low, high = np.array([(each.low, each.high) for each in variables]).T
    return Space(low, high, in_order(start), settle)


def _timetable(
    context: Context, variables: Sequence[Variable], policy: Mapping[str, Any]
) -> list[int | float]:
    """Each entry's variable (an int) or fixed time (s); nothing if they are not in order now."""
    if not isinstance(policy.get("schedule"), list):
        return []
    slots = {each.key: slot for slot, each in enumerate(variables)}
    entries: list[int | float] = []
    for index, (moment, _) in enumerate(policy["schedule"]):
        slot = slots.get(("schedule", str(index), "0"), slots.get(("parameters", moment)))
        entries.append(
            _fixed_time(context, policy.get("parameters", {}).get(moment, moment))
            if slot is None
            else slot
        )
    now = [
        variables[e].current * variables[e].seconds if isinstance(e, int) else e for e in entries
    ]
    return entries if all(before < after for before, after in pairwise(now)) else []


def _fixed_time(context: Context, moment: Any) -> float:
    if (clock := parse_clock(str(moment))) is not None:
        return float(clock)
    if re.match(r"\s*\d{4}-\d", str(moment)):
        return context.seconds(datetime.fromisoformat(str(moment).strip()))
    return parse_quantity(moment, "s", example_unit="h")


def _leave_room(variables: Sequence[Variable], timetable: Sequence[int | float]) -> list[Variable]:
    """Lower the upper bounds of times, so that the entries after each still fit."""
    narrowed, latest, after = list(variables), math.inf, ""
    for entry in reversed(timetable):
        if isinstance(entry, int):
            each = variables[entry]
            high = min(each.high, latest / each.seconds)
            narrowed[entry] = replace(each, high=high)
            latest, after = each.at_most(high) * each.seconds - _LEAST_GAP, each.name
            fits = high >= each.low
        else:
            fits, latest = entry <= latest, entry - _LEAST_GAP
        if not fits:
            raise InputError(
                f"the bounds of {after} do not let the timetable's times stay in order. Widen them."
            )
    return narrowed
