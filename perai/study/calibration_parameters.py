"""What a calibration may change: keys of the case, each between two bounds."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any

from perai.case.build.context import Context
from perai.case.keys import MISSING, Key, lookup, parse_key, plain
from perai.case.preparation import examine
from perai.case.schema.calibrate import ParameterTable
from perai.case.schema.document import Document
from perai.case.schema.values import Amount
from perai.records.errors import InputError, suggest
from perai.records.units import conversion_factor, parse_quantity

_GROUPS = (
    "reaches",
    "structures",
    "catchments",
    "nodes",
    "storm",
    "policies",
    "initial",
    "stations",
)
_UNIT = re.compile(r"\s*[-+−]?[\d.,]+(?:[eE][-+]?\d+)?\s*(.*?)\s*", re.DOTALL)


@dataclass(frozen=True)
class Parameter:
    """Values are in `unit`, that of the lower bound. A position runs from 0 there to 1.

    `before` is the case's own value, if it has just one.
    """

    name: str
    label: str
    keys: tuple[str, ...]
    unit: str
    low: float
    high: float
    before: float | None = None
    start: float = 0.5

    @property
    def is_logarithmic(self) -> bool:
        return 0 < 5 * self.low < self.high

    def position(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        if self.is_logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def _exact(self, position: float) -> float:
        if self.is_logarithmic:
            return self.low * math.pow(self.high / self.low, position)
        return self.low + position * (self.high - self.low)

    def slope(self, position: float) -> float:
        """The change in value for a unit change of position."""
        if self.is_logarithmic:
            return self._exact(position) * math.log(self.high / self.low)
        return self.high - self.low

    def value(self, position: float) -> float:
        """Rounded, so that what is run is exactly what is written down."""
        decimals = 5 - math.floor(math.log10(self.slope(position)))
        return min(max(round(self._exact(float(position)), decimals), self.low), self.high)

    def nudge(self, position: float) -> float:
        """The step in position for a finite difference: 2 % of the range.

        A small step would measure only the jitter of the solver's adaptive time steps. Where the
        value has a natural zero, the step is kept to 1–10 % of it, however wide the bounds are.
        """
        if self.low < 0:
            return 0.02
        whole = self._exact(position) / self.slope(position)
        return min(max(min(0.02, 0.1 * whole), 0.01 * whole, 0.005), 0.2)

    def changes(self, value: float) -> dict[str, Any]:
        return dict.fromkeys(self.keys, f"{value!r} {self.unit}" if self.unit else value)


def build_parameters(context: Context, tables: dict[str, ParameterTable]) -> list[Parameter]:
    parameters = []
    owners: dict[Key, str] = {}
    own = _values(context.document)
    for name, table in tables.items():
        with context.at("calibrate", "parameters", name):
            for key in table.key:
                path = parse_key(key)
                if path[0] not in _GROUPS:
                    raise InputError(f'"{key}" cannot be fitted. {suggest(str(path[0]), _GROUPS)}')
                if path in owners:
                    raise InputError(f'"{key}" is already fitted by {owners[path]}. List it once.')
                owners[path] = name
            parameters.append(_parameter(context, name, table, own))
    return parameters


def _parameter(context: Context, name: str, table: ParameterTable, own: Any) -> Parameter:
    unit = _unit_of(table.bounds[0])
    if bool(unit) != bool(_unit_of(table.bounds[1])):
        raise InputError("only one of the bounds has a unit. Give both one, or neither.")
    low, high = (_in_unit(bound, unit) for bound in table.bounds)
    if high - low <= 1e-9 * max(abs(low), 1e-9):
        raise InputError("bounds are the lowest value, then a higher one. Put them in order.")
    parameter = Parameter(name, table.label, tuple(table.key), unit, low, high)
    lows, highs = (_tried(context, parameter, bound) for bound in (low, high))
    written = {
        _own_value(parameter, *(lookup(each, parse_key(key)) for each in (own, lows, highs)))
        for key in table.key
    }
    known = [each for each in written if each is not None]
    start = sum(known) / len(known) if known else parameter.value(0.5)
    if table.start is not None:
        if unit and not _unit_of(table.start):
            raise InputError(f'start needs a unit, as the bounds have. Write it in "{unit}".')
        if not low <= (start := _in_unit(table.start, unit)) <= high:
            raise InputError(f"start is outside the bounds. Give one from {low:g} to {high:g}.")
    before = written.pop() if len(written) == 1 else None
    return replace(parameter, before=before, start=parameter.position(start))


def _unit_of(written: Amount) -> str:
    match = _UNIT.fullmatch(written) if isinstance(written, str) else None
    return match[1] if match else ""


def _in_unit(written: Amount, unit: str) -> float:
    given = _unit_of(written)
    if given and given != unit:
        if not unit:
            raise InputError(f'"{written}" has a unit, but the bounds have none. Remove it.')
        return parse_quantity(written, unit)
    try:
        return parse_quantity(written.strip().removesuffix(given) if given else written, "m")
    except InputError:
        raise InputError(f"{written!r} is not a usable number. Write one such as 0.03.") from None


def _values(document: Document) -> Any:
    """With defaults filled in, and most quantities converted to SI."""
    return plain(document.model_dump(by_alias=True, include=set(_GROUPS), warnings=False))


def _tried(context: Context, parameter: Parameter, bound: float) -> Any:
    """The case's values with the parameter at a bound, which its keys must accept."""
    try:
        trial, _ = examine(context.case.with_values(parameter.changes(bound)))
        faults = tuple(trial.faults)
    except InputError as error:
        faults = error.faults
    if faults and "whole number" in faults[0].message:
        raise InputError(f"{faults[0].key} is a whole number, so it cannot be fitted. Remove it.")
    if faults:
        shown = f"{bound:g} {parameter.unit}".strip()
        raise InputError(f"with its bound of {shown}, {faults[0].key}: {faults[0].message}")
    return _values(trial.document)


def _own_value(parameter: Parameter, own: Any, at_low: Any, at_high: Any) -> float | None:
    """The case's value in the parameter's unit, found from where it lies between the bounds."""
    own, at_low, at_high = (
        each.get("value") if isinstance(each, dict) else each for each in (own, at_low, at_high)
    )
    if own is MISSING or own is None:
        return None
    try:
        if all(isinstance(each, float) for each in (own, at_low, at_high)):
            share = (own - at_low) / (at_high - at_low)
            value = parameter.low + share * (parameter.high - parameter.low)
        elif bool(_unit_of(own)) == bool(parameter.unit):
            value = _in_unit(own, parameter.unit)
        else:
            value = _with_one_unit(own, parameter.unit)
    except InputError:
        return None
    return float(f"{value:z.10g}")


def _with_one_unit(own: Amount, unit: str) -> float:
    """Where the schema leaves a quantity as written, a bare number is in m or m³/s."""
    try:
        return parse_quantity(own, "m") * conversion_factor("m", unit or "m")
    except InputError:
        return parse_quantity(own, "m3/s") * conversion_factor("m3/s", unit or "m3/s")
