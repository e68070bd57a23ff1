"""What a cell holds, and a column of cells as numbers."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from perai.records.dates import is_clock, is_date
from perai.records.errors import InputError
from perai.records.labels import known_unit
from perai.records.series import Floats

MAX_FAULTS = 10
LARGEST_NUMBER = 1e15
MISSING_CODES = (-999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999, -999999, -32768)
TRACE = dict.fromkeys(("trace", "tr", "t"), 0.0)

_MISSING = re.compile(
    r"[-–—.*?]*|n/?a|n\.a\.?|nan|null|none|missing|no ?data|n/?d|m"
    r"|#(?:n/a|value!|ref!|div/0!|num!|name\?|null!)",
    re.IGNORECASE,
)
_NUMBER = re.compile(
    r"(?P<sign>[-+]?)"
    r"(?P<digits>[1-9]\d{0,2}(?P<group>[,.' ])\d{3}(?:(?P=group)\d{3})*(?:(?!(?P=group))[.,]\d+)?"
    r"|\d+(?:[.,]\d*)?|[.,]\d+)"
    r"(?P<exponent>[eE][-+]?\d+)? ?(?P<unit>[^\W\d][\w/^]*)?",
)
_TWO_READINGS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_YEAR_OR_MONTH = re.compile(r"\d{4}[-/]\d{2}(?:\d\d)?")
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'"})


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell.strip()))


def is_value(cell: str) -> bool:
    """Whether the cell is a number, a date or a time, as opposed to a word or a blank."""
    if len(cell) > 200:
        return False
    plain = _plain(cell)
    if number := _NUMBER.fullmatch(plain):
        return not number["unit"] or known_unit(number["unit"]) is not None or is_date(plain)
    return is_date(plain) or is_clock(plain) or bool(_YEAR_OR_MONTH.fullmatch(plain))


def is_word(cell: str) -> bool:
    return not is_missing(cell) and not is_value(cell)


def quoted(cell: str) -> str:
    """A cell as a message shows it."""
    plain = " ".join(cell.split())
    return f'"{plain}"' if len(plain) <= 40 else f'"{plain[:40]}…"'


class Marks:
    """How a table uses points and commas. Only a number such as 1,234 makes it look."""

    def __init__(self, columns: Iterable[Sequence[str]]) -> None:
        self._columns = columns

    @cached_property
    def _text(self) -> str:
        return "\n".join(["", *("\n".join(map(str.strip, cells)) for cells in self._columns), ""])

    @cached_property
    def _decimal(self) -> set[str]:
        alone = r"\n[-+−]?(?![1-9]\d{{0,2}}[{0}]\d{{3}}\n)[\d \xa0]*[{0}]\d+(?:[eE][-+]?\d+)?\n"
        found = {mark for mark in ".," if re.search(alone.format(mark), self._text)}
        return found | {"," if mark == "." else "." for mark in self._thousands}

    @cached_property
    def _thousands(self) -> set[str]:
        grouped = r"\n[-+−]?\d{{1,3}}(?:[{0}]\d{{3}})+(?:[{0}]\d{{3}}|[{1}]\d+)\n"
        pairs = (".,", ",.")
        return {pair[0] for pair in pairs if re.search(grouped.format(*pair), self._text)}

    @cached_property
    def has_decimal_commas(self) -> bool:
        return any("," in "".join(cells) for cells in self._columns) and "," in self._decimal

    @cached_property
    def point_is_decimal(self) -> bool:
        return not self.has_decimal_commas or "." in self._decimal

    def read(self, digits: str) -> str | None:
        """Digits such as 1,234 in plain form, or None if the table does not settle them."""
        mark = digits[-4]
        if self.point_is_decimal if mark == "." else self._decimal == {","}:
            return digits.replace(",", ".")
        if mark in self._thousands and mark not in self._decimal:
            return digits.replace(mark, "")
        return None


@dataclass
class Numbers:
    """A column's values, NaN where missing; the rows that carry a unit; the unreadable rows."""

    values: Floats
    rows_by_unit: dict[str, list[int]] = field(default_factory=dict)
    problems: dict[int, str] = field(default_factory=dict)


def parse_numbers(cells: Sequence[str], marks: Marks, words: Mapping[str, float]) -> Numbers:
    """Read every cell, stopping once there are more problems than anyone is shown."""
    if uniform := _parse_with_one_unit(cells, marks):
        return uniform
    numbers = Numbers(_parse_plain(cells, marks))
    seen: dict[str, tuple[float, str | None]] = {}
    for row in np.flatnonzero(~(np.abs(numbers.values) < LARGEST_NUMBER)).tolist():
        cell = cells[row]
        try:
            if cell not in seen:
                seen[cell] = _parse_cell(cell, marks, words)
        except InputError as error:
            numbers.problems[row] = str(error)
            if len(numbers.problems) > MAX_FAULTS:
                break
            continue
        numbers.values[row], unit = seen[cell]
        if unit:
            numbers.rows_by_unit.setdefault(unit, []).append(row)
    numbers.values[np.isin(numbers.values, MISSING_CODES)] = np.nan
    return numbers


def _plain(cell: str) -> str:
    if not cell.isascii():
        # Superscripts stay: flattened, a footnote mark would join the digits.
        cell = "".join(c if c in "¹²³" else _flatten(c) for c in cell).translate(_SIGNS)
    return cell.strip()


def _flatten(character: str) -> str:
    is_raised = unicodedata.category(character) == "No"
    return character if is_raised else unicodedata.normalize("NFKC", character)


def _parse_plain(cells: Sequence[str], marks: Marks) -> Floats:
    """The cells that `float` reads rightly; NaN for the rest, which get a closer look."""
    joined = "\0".join(cells)
    if "." in joined and not marks.point_is_decimal:
        return np.full(len(cells), np.nan)
    if "," in joined and marks.read("1,234") == "1.234":
        cells = joined.replace(",", ".").split("\0")
    if "_" in joined:  # Python alone reads 1_000.
        cells = ["" if "_" in cell else cell for cell in cells]
    try:
        return np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return np.fromiter(map(_float_or_nan, cells), np.float64, len(cells))


def _parse_with_one_unit(cells: Sequence[str], marks: Marks) -> Numbers | None:
    """The quick way through a column such as "0 h", "6 h", "12 h"."""
    match = _NUMBER.fullmatch(cells[0][:200])
    unit = known_unit(match["unit"]) if match and match["unit"] else None
    if not match or not unit or not all(cell.endswith(match["unit"]) for cell in cells):
        return None
    length = len(match["unit"])
    values = _parse_plain([cell[:-length] for cell in cells], marks)
    if not (np.abs(values) < LARGEST_NUMBER).all() or np.isin(values, MISSING_CODES).any():
        return None
    return Numbers(values, {unit: list(range(len(cells)))})


def _float_or_nan(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan


def _parse_cell(cell: str, marks: Marks, words: Mapping[str, float]) -> tuple[float, str | None]:
    plain = _plain(cell[:200])
    if plain.lower() in words:
        return words[plain.lower()], None
    if is_missing(cell):
        return np.nan, None
    match = _NUMBER.fullmatch(plain) if len(cell) <= 200 else None
    unit = known_unit(match["unit"]) if match and match["unit"] else None
    if match is None or (match["unit"] and not unit):
        raise InputError(f"{quoted(cell)} is not a number. Write it like 12.5 or -0.4.")
    digits: str | None = match["digits"]
    if _TWO_READINGS.fullmatch(match["digits"]) and not match["exponent"]:
        digits = marks.read(match["digits"])
    elif match["group"] and not _TWO_READINGS.fullmatch(match["digits"]):
        digits = match["digits"].replace(match["group"], "")
    if digits is None:
        whole, part = match["sign"] + match["digits"][:-4], match["digits"][-3:]
        raise InputError(
            f"{quoted(cell)} could mean {whole}{part} or {whole}.{part}. "
            "Save the file with decimal points and no thousands marks."
        )
    value = float(match["sign"] + digits.replace(",", ".") + (match["exponent"] or ""))
    if not abs(value) < LARGEST_NUMBER:
        raise InputError(f"{quoted(cell)} is too large to be a measurement. Correct it.")
    return value, unit
