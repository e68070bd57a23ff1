"""The values of an axis: as they are typed, and as a table shows them."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from datetime import date, time
from decimal import Decimal
from typing import Any

from perai.case.keys import parse_value
from perai.records.errors import InputError
from perai.records.units import conversion_factor

MOST_VALUES = 100_000
Cell = int | float | str

_NUMBER = r"[-+−]?(?:\d{1,18}(?:\.\d{1,18})?|\.\d{1,18})(?:[eE][-+]?\d{1,2})?"
QUANTITY = re.compile(rf"({_NUMBER}) *(%|[A-Za-z]+[23²³]?(?:/[A-Za-z]+[23²³]?)*|)")
_RANGE = re.compile(rf"{QUANTITY.pattern} *\.\. *{QUANTITY.pattern} +step +{QUANTITY.pattern}")
_RANGE_OPENING = re.compile(rf"{QUANTITY.pattern} *\.\.(?![/\\])")


def parse_values(text: str) -> list[Any]:
    """Values as `--set` reads them, and ranges such as `-6 h..6 h step 2 h`, between commas."""
    values: list[Any] = []
    for item in _items(text):
        if not item:
            raise InputError("a value is empty. Write the values like 10,40,100.")
        values += _range(item) if _RANGE_OPENING.match(item) else [parse_value(item)]
        if len(values) > MOST_VALUES:
            raise too_many_values()
    return values


def too_many_values() -> InputError:
    return InputError(f"an axis can have at most {MOST_VALUES:,} values. Give fewer.")


def _items(text: str) -> Iterator[str]:
    """Split at the commas that are outside brackets and quotes."""
    start, depth, quote, is_escaped = 0, 0, "", False
    for place, character in enumerate(text):
        if quote:
            quote = "" if character == quote and not is_escaped else quote
            is_escaped = quote == '"' and character == "\\" and not is_escaped
        # An apostrophe within a bare word opens nothing.
        elif character in "\"'" and (depth or not text[start:place].strip()):
            quote = character
        elif character in "[]{}":
            depth += 1 if character in "[{" else -1
        elif character == "," and not depth:
            yield text[start:place].strip()
            start = place + 1
    if quote or depth:
        raise InputError("a quote or bracket has no partner. Close each one.")
    yield text[start:].strip()


def _range(text: str) -> list[Cell]:
    """In the step's unit. An end without a unit takes that of the number after it."""
    found = _RANGE.fullmatch(text)
    if found is None:
        raise InputError(
            f'"{text[:60]}" is not a range. Write one like 10..100 step 10, or 0 h..12 h step 3 h.'
        )
    first, last, step = (Decimal(each.replace("−", "-")) for each in found.group(1, 3, 5))
    unit = found[6]
    if not unit and (given := found[4] or found[2]):
        raise InputError(f'the step needs a unit, as in "step {step} {given}".')
    first, last = (
        end if own == unit else Decimal(f"{float(end) * conversion_factor(own, unit):.12g}")
        for end, own in ((first, found[2] or found[4] or unit), (last, found[4] or unit))
    )
    if not step or (last - first) / step < 0:
        raise InputError(f'"{text}" never gets from its start to its end. Correct the step.')
    if (last - first) / step >= MOST_VALUES:
        raise too_many_values()
    numbers = [first + n * step for n in range(int((last - first) / step) + 1)]
    if unit:
        return [f"{float(n):.12g}{'' if unit == '%' else ' '}{unit}" for n in numbers]
    is_whole = first == int(first) and step == int(step)
    return [int(n) if is_whole else float(n) for n in numbers]


def cells_of(values: Sequence[Any]) -> list[Cell]:
    """All whole numbers, all decimals or all text, so that a column reads back as it was."""
    if all(type(each) in (int, float) and abs(each) < 2**53 for each in values):
        is_whole = all(type(each) is int for each in values)
        return [each if is_whole else float(each) for each in values]
    return [inert(each if isinstance(each, str) else _as_toml(each)) for each in values]


def _as_toml(value: Any) -> str:
    if isinstance(value, dict):
        entries = ", ".join(f"{key} = {_as_toml(each)}" for key, each in value.items())
        return f"{{{entries}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_as_toml, value))}]"
    if isinstance(value, date | time):
        return value.isoformat()
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return str(value).lower()
    return json.dumps(value, ensure_ascii=False, default=str)


def inert(text: str) -> str:
    """On one line, and with an apostrophe before what a spreadsheet would take for a formula."""
    text = " ".join(text.encode(errors="replace").decode().split()) or '""'
    is_formula = text.startswith(("=", "+", "-", "@")) and not QUANTITY.fullmatch(text)
    return f"'{text}" if is_formula else text
