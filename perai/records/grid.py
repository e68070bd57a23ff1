"""Text cut into rows of cells, before anything is known about what they mean."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress, islice, pairwise

import numpy as np

from perai.records.cells import is_value
from perai.records.errors import Fault, InputError
from perai.records.series import Integers

MAX_LINES = 3_000_000
MAX_CELLS = 12_000_000
MAX_COLUMNS = 1000

SPACES = " "
_ONE_COLUMN = "\0"
# In a tie the earlier wins: a comma is the likeliest to be part of a cell.
_SEPARATORS = ("\t", ";", "|", ",", SPACES, _ONE_COLUMN)

# A row may start with a spreadsheet's error value, which is data and not a comment.
_COMMENT = re.compile(r'\s*(?:```|"?#(?!N/A|VALUE!|REF!|DIV/0!|NUM!|NAME\?|NULL!|#+[,;\t]\S))')
_RULE = re.compile(r"[\s|+:,;]*[-=_]{3}[-=_\s|+:,;]*")
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^()\[\]]*[)\]])?)')

Row = tuple[str, ...]


@dataclass
class Grid:
    """The rows that are not blank or comments, and their lines. A sheet has no `separator`."""

    file: str
    rows: list[Row]
    lines: Integers
    separator: str = ""
    comments: dict[int, str] = field(default_factory=dict)

    def error(self, row: int, message: str) -> InputError:
        return InputError(Fault(message, self.file, int(self.lines[row])))


def split_text(text: str, file: str) -> Grid:
    check_size(file, lines=text.count("\n"))
    lines = text.split("\n")
    comments = {}
    if "#" in text or "```" in text:
        comments = {n: line for n, line in enumerate(lines, start=1) if _COMMENT.match(line)}
    for number in comments:
        lines[number - 1] = ""
    if any(mark * 3 in text for mark in "-=_"):
        lines = ["" if len(line) < 2000 and _RULE.fullmatch(line) else line for line in lines]
    if declared := _DECLARATION.fullmatch(lines[0]):
        separator, lines[0] = declared[1].replace('"', ","), ""
    else:
        separator = _find_separator(lines, file)
    if separator != SPACES:
        check_size(file, cells=text.count(separator) + len(lines))
    rows, numbers = _split_lines(lines, separator, file)
    return without_blank_rows(Grid(file, rows, numbers, separator, comments))


def without_blank_rows(grid: Grid) -> Grid:
    width = max(map(len, grid.rows), default=0)
    check_size(grid.file, columns=width)
    filled = list(map(bool, map(str.strip, map("".join, grid.rows))))
    grid.rows = list(compress(grid.rows, filled))
    grid.lines = grid.lines[np.array(filled, dtype=bool)]
    check_size(grid.file, cells=width * len(grid.rows))
    return grid


def check_size(file: str, *, lines: int = 0, cells: int = 0, columns: int = 0) -> None:
    for count, limit, name in (
        (lines, MAX_LINES, "lines"),
        (columns, MAX_COLUMNS, "columns"),
        (cells, MAX_CELLS, "cells"),
    ):
        if count > limit:
            message = f"the table has more than the limit of {limit:,} {name}."
            raise InputError(Fault(f"{message} Keep only the part that is needed.", file))


def split_line(line: str, separator: str) -> Row:
    if separator == SPACES:
        if '"' not in line and "(" not in line and "[" not in line:
            return tuple(line.split(maxsplit=MAX_COLUMNS))
        cells = islice(_SPACED_CELL.finditer(line), MAX_COLUMNS + 1)
        return tuple(cell[1] or cell[2] or "" for cell in cells)
    return tuple(next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True)))


def _find_separator(lines: list[str], file: str) -> str:
    """The separator that leaves the most digits inside well-formed numbers and dates."""
    head = [line[:2000] for line in islice(filter(str.strip, lines), 1000)]
    sample = head if len(head) <= 24 else head[:: len(head) // 12]
    joined = "".join(sample)

    def score(separator: str) -> int:
        cells = (cell for line in sample for cell in split_line(line, separator))
        return sum(sum(map(str.isdigit, cell)) for cell in cells if is_value(cell))

    separator = max((s for s in _SEPARATORS if s in joined or s == _ONE_COLUMN), key=score)
    if separator == SPACES and "\t" in joined and score("\t") >= 0.9 * score(SPACES):
        return "\t"  # Spaces won only by a number in a title.
    if separator == SPACES:  # A flawed stamp can score better in pieces than whole.
        separator = _shared_with_header(head) or SPACES
    if separator in (",", SPACES) and _is_one_column(head, separator, file):
        return _ONE_COLUMN
    return separator


def _shared_with_header(lines: list[str]) -> str | None:
    """A separator that occurs as often in the first row of data as in the line above it."""
    for above, line in pairwise(lines):
        if line.lstrip()[:1].isdigit() and not above.lstrip()[:1].isdigit():
            return next((mark for mark in ";|," if 0 < above.count(mark) == line.count(mark)), None)
    return None


def _is_one_column(lines: list[str], separator: str, file: str) -> bool:
    """Whether the spaces are those of "120 mm" or a heading, or the commas are decimal commas."""
    data = [line.strip() for line in lines if re.match(r"\s*[-+]?\.?\d", line)]
    if not data or not all(map(is_value, data)):
        return False
    if separator == SPACES:
        return not any(re.search(r"\s[-+]?\d", line) for line in data)
    above = lines[: [line.strip() for line in lines].index(data[0])]
    if not above or "," in above[-1]:
        return False
    firsts = [line.split(",")[0] for line in data]
    is_pairs = all("," in line for line in data) and all(map(str.isdecimal, firsts))
    if is_pairs and all(int(a) < int(b) for a, b in pairwise(firsts)):
        message = f'"{data[0]}" could be one number or two, as the line above names one column.'
        raise InputError(Fault(f"{message} Name both columns, or use decimal points.", file))
    return True


def _split_lines(lines: list[str], separator: str, file: str) -> tuple[list[Row], Integers]:
    if separator == SPACES:
        rows, cells = [], 0
        for line in lines:
            rows.append(split_line(line, SPACES))
            cells += len(rows[-1])
            if cells > MAX_CELLS:
                check_size(file, cells=cells)
        return rows, np.arange(1, len(rows) + 1)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        rows = list(map(tuple, reader))
    except csv.Error:
        message = "a cell here or above is too long. Look for a quotation mark that is not closed."
        raise InputError(Fault(message, file, reader.line_num)) from None
    if len(rows) == len(lines):
        return rows, np.arange(1, len(rows) + 1)
    return _split_multiline_cells(lines, separator, file)


def _split_multiline_cells(
    lines: Sequence[str], separator: str, file: str
) -> tuple[list[Row], Integers]:
    """Quoted cells may span lines, but a stray quotation mark must not swallow rows of data."""
    reader = csv.reader((f"{line} " for line in lines), delimiter=separator, skipinitialspace=True)
    rows, numbers, done = [], [], 0
    try:
        for row in reader:
            for line in lines[done + 1 : reader.line_num]:
                if any(map(is_value, line.split('"')[0].split(separator))):
                    raise csv.Error
            rows.append(tuple(row))
            numbers.append(done + 1)
            done = reader.line_num
    except csv.Error:
        message = 'a quotation mark (") is not closed on this line. Close it or remove it.'
        raise InputError(Fault(message, file, done + 1)) from None
    return rows, np.array(numbers, dtype=np.int64)
