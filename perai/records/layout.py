"""Where the headings, units and data lie among a file's titles, notes and totals.

When in doubt a row counts as data, so that it is reported and not dropped.
"""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import compress
from operator import itemgetter
from typing import Literal

import numpy as np

from perai.records.cells import MAX_FAULTS, is_value, is_word, quoted
from perai.records.dates import is_clock, is_date
from perai.records.errors import Fault, InputError
from perai.records.grid import SPACES, Grid, Row, split_line
from perai.records.labels import Label, known_unit, parse_label, says_no_unit
from perai.records.series import Integers

MAX_TITLE_ROWS = 1000

_FOOTER_WORD = re.compile(
    r"(?:(?:grand |sub)?totals?|sum|mean|average|avg|median|max|maximum|min|minimum|count|std"
    r"|stdev|source|notes?|end|exported|generated)\b|[^\W\d][^:]*:$",
    re.IGNORECASE,
)
_TOTAL = re.compile(r"(?:(?:grand )?totals?|sum|mean|average):?", re.IGNORECASE)
_DURATION_NAME = re.compile(r"\s*[\d.]+[ -]?(?:min|minutes?|hr?|hours?|d|days?)\b", re.IGNORECASE)
# Anything in brackets, and the units of weather, which only its own reader converts.
_SHAPED_AS_UNIT = re.compile(
    r"(?s)[(\[].*[)\]]|%|(?:[°º]|deg) ?[CF]|[CF℃℉]|(?:W|M?J)/c?m\S*|[kh]Pa"
)
_STARTS_AS_NUMBER = re.compile(r"\s*[-+−]?\.?\d")


@dataclass(frozen=True)
class Source:
    """What a known format settles, or leaves open, that its cells do not show.

    `main_columns` names the column to use for a wanted unit. `unit_choices` are the units that an
    agency may have used without saying which.
    """

    notes: tuple[str, ...] = ()
    main_columns: Mapping[str, str] = field(default_factory=dict)
    unit_choices: tuple[str, ...] = ()
    stamp: Literal["end", "start"] | None = None


@dataclass(frozen=True)
class Layout:
    """A column without a heading has a label with no text."""

    labels: list[Label]
    columns: list[list[str]]
    lines: Integers
    header_line: int | None
    source: Source = Source()


def find_layout(grid: Grid) -> Layout:
    value_columns = _find_value_columns(grid)
    header_row, unit_row, first = _find_heading_rows(grid, value_columns)
    header_line: int | None = None
    header: Row = ()
    if header_row is not None:
        header_line, header = int(grid.lines[header_row]), grid.rows[header_row]
    elif commented := _commented_header(grid, first):
        header_line, header = commented
    units = () if unit_row is None else grid.rows[unit_row]
    end = _find_end(grid, first, value_columns)
    rows, lines = grid.rows[first:end], grid.lines[first:end]
    if header in rows or units in rows:  # Files joined end to end repeat their headings.
        kept = [row not in (header, units) for row in rows]
        rows, lines = list(compress(rows, kept)), lines[np.array(kept)]
    if not rows:
        raise grid.error(first, "there are no rows of data. Add them below the column names.")
    if grid.separator == SPACES and header:
        header, units = _align_spaced(grid, header, header_line, units, rows[0])
    _check_widths(grid, header, rows, lines)
    labels, columns = _filled_columns(header, units, rows)
    layout = Layout(labels, columns, lines, header_line)
    _check_last_row(grid.file, layout)
    return layout


def is_footer(cell: str) -> bool:
    return bool(_FOOTER_WORD.match(cell))


def _cells(row: Row, columns: tuple[int, ...]) -> list[str]:
    return [row[column] if column < len(row) else "" for column in columns]


def _filled(row: Row) -> list[str]:
    return [cell.strip() for cell in row if cell.strip()]


def _find_value_columns(grid: Grid) -> tuple[int, ...]:
    """The columns that hold numbers or dates in a typical row."""
    if not grid.rows:
        raise InputError(Fault("the file is empty. Save the table again.", grid.file))
    head = grid.rows[: 2 * MAX_TITLE_ROWS]
    sample = head[:: -max(len(head) // 30, 1)]
    patterns = Counter(tuple(n for n, cell in enumerate(row) if is_value(cell)) for row in sample)
    typical = max(patterns, key=lambda pattern: patterns[pattern] * len(pattern) ** 2)
    if not typical:
        message = (
            "there are no rows of numbers. Put a row of data on each line below the column "
            "names, with commas, semicolons or tabs between the cells."
        )
        raise InputError(Fault(message, grid.file))
    return typical


def _names_durations(cells: list[str]) -> bool:
    """As over a table of maxima: "1 h", "6 h", "1 day (mm)"."""
    return len(set(cells)) == len(cells) >= 3 and all(map(_DURATION_NAME.match, cells))


def _find_heading_rows(
    grid: Grid, value_columns: tuple[int, ...]
) -> tuple[int | None, int | None, int]:
    """The rows of the names and of the units, if there are any, and the first row of data."""
    rows, needed = grid.rows, min(2, len(value_columns))

    def is_clean_data(row: Row) -> bool:
        cells = _cells(row, value_columns)
        return (
            not _names_durations(cells)
            and sum(map(is_value, cells)) >= needed
            and not any(map(is_word, cells))
        )

    def is_header(row: Row) -> bool:
        cells = _cells(row, value_columns)
        if _names_durations(cells):
            return True
        if any(map(is_value, cells)):  # Names can be numbers, as in "year, 1 h, 24 h".
            return is_word(cells[0]) and parse_label(cells[0]).is_time
        named = any(is_word(cell) and not _STARTS_AS_NUMBER.match(cell) for cell in cells)
        return named and len(_filled(row)) >= needed

    first = next((n for n, row in enumerate(rows) if is_clean_data(row)), len(rows) - 1)
    for row in range(first - 1, -1, -1):
        if row and is_header(rows[row - 1]) and _is_unit_row(rows[row], rows[row - 1]):
            return row - 1, row, row + 1
        if is_header(rows[row]):
            if len(value_columns) == 1:
                row = _top_of_lone_column(grid, row)
            return row, None, row + 1
    # With no header, a flawed first row is still data.
    while first and _could_be_data(rows[first - 1], value_columns):
        first -= 1
    return None, None, first


def _top_of_lone_column(grid: Grid, row: int) -> int:
    """In a single column, "about 12" right below the name is a flawed value and not the name."""
    while row and grid.lines[row - 1] == grid.lines[row] - 1:
        cells = _filled(grid.rows[row])
        if len(cells) > 1 or not re.search(r"\s[\d.,]+$", cells[0]):
            break
        row -= 1
    return row


def _could_be_data(row: Row, value_columns: tuple[int, ...]) -> bool:
    cells = _cells(row, value_columns)
    if len(_filled(row)) == 1 and len(cells) > 1:
        return is_value(cells[0])
    return any(map(_STARTS_AS_NUMBER.match, cells)) or not any(map(is_word, cells))


def _is_unit_row(row: Row, above: Row) -> bool:
    if any(map(is_value, row)):
        return False
    for cell, name in zip(row, above, strict=False):
        if parse_label(cell).is_time and cell[0] not in "([" and not parse_label(name).is_time:
            return False  # "year, mm" below a title is the header itself.
        if cell.strip() and says_no_unit(cell) and parse_label(name).is_time:
            return True
    cells = _filled(row)
    units = sum(bool(known_unit(cell) or _SHAPED_AS_UNIT.fullmatch(cell)) for cell in cells)
    blanks = sum(says_no_unit(cell) and cell[0] not in "([" for cell in cells)
    return units > 0 and 2 * (units + blanks) >= len(cells)


def _commented_header(grid: Grid, first: int) -> tuple[int, Row] | None:
    """Names written as a comment right above the data, as NumPy and gnuplot do."""
    line = int(grid.lines[first]) - 1
    comment = grid.comments.get(line, "").strip()
    if not comment.startswith("#"):
        return None
    names = split_line(comment.lstrip("# "), grid.separator)
    if len(names) != len(grid.rows[first]) or any(map(is_value, names)):
        return None
    return line, names


def _find_end(grid: Grid, first: int, value_columns: tuple[int, ...]) -> int:
    """The row after the last row of data: notes and labelled totals may follow it."""
    end = len(grid.rows)
    while end > max(first + 1, len(grid.rows) - MAX_TITLE_ROWS):
        row = grid.rows[end - 1]
        cells, opening = _cells(row, value_columns), _filled(row)[0]
        is_labelled = is_word(cells[0]) or not cells[0].strip() or grid.separator == SPACES
        is_note = is_word(opening) and not any(map(_STARTS_AS_NUMBER.match, (opening, *cells)))
        if len(value_columns) == 1 or value_columns[0] > 0:
            # A lone word may be a flawed value, unless it stands apart or reads as a sentence.
            stands_apart = grid.lines[end - 1] > grid.lines[end - 2] + 1
            is_note &= len(_filled(row)) == 1 and bool(stands_apart or opening.count(" ") > 2)
        is_summary = _FOOTER_WORD.match(opening) if is_labelled else _TOTAL.fullmatch(opening)
        if not (is_note or is_summary):
            break
        end -= 1
    return end


def _align_spaced(
    grid: Grid, header: Row, line: int | None, units: Row, row: Row
) -> tuple[Row, Row]:
    """Spaces also fall inside names and stamps, so the counts may differ from the data's."""
    if len(header) > len(row):
        names: list[str] = []
        for cell in header:
            if names and known_unit(cell) and not parse_label(cell).is_time:
                names[-1] += f" {cell}"
            else:
                names.append(cell)
        header = tuple(names)
    if len(header) == len(row) - 1 and is_date(row[0]) and is_clock(row[1]):
        header = (header[0], "", *header[1:])
        units = units and (units[0], "", *units[1:])
    if len(header) != len(row) or len(units) not in (0, len(row)):
        message = (
            f"the names and units cannot be matched to the {len(row)} columns below. Separate "
            "the cells with commas, or start the line with # if it is a title."
        )
        raise InputError(Fault(message, grid.file, line))
    return header, units


def _check_widths(grid: Grid, header: Row, rows: list[Row], lines: Integers) -> None:
    """Refuse rows whose cells may have slipped into the wrong columns."""
    widths = np.fromiter(map(len, rows), np.int64, len(rows))
    width = len(header) or int(np.bincount(widths).argmax())
    named = max((n + 1 for n, cell in enumerate(header) if cell.strip()), default=width)
    if grid.separator == SPACES:
        suspects, remedy = widths != width, "Write NA for a missing value, and quote any text."
    elif grid.separator == ",":
        suspects, remedy = widths > named, "Use decimal points, and quote text that has a comma."
    else:
        suspects, remedy = widths > width, "Name every column, or remove the extra cells."
    faults = []
    for index in np.flatnonzero(suspects).tolist():
        row = rows[index]
        split_number = any(cell.strip().isdigit() for cell in row[named : named + 1])
        if grid.separator == SPACES or split_number or _filled(row[width:]):
            cells = "1 cell" if len(row) == 1 else f"{len(row)} cells"
            message = f"this row has {cells}, but the table has {named}. {remedy}"
            faults.append(Fault(message, grid.file, int(lines[index])))
            if len(faults) == MAX_FAULTS:
                break
    if faults:
        raise InputError(*faults)


def _filled_columns(
    header: Row, units: Row, rows: list[Row]
) -> tuple[list[Label], list[list[str]]]:
    width = max(len(header), max(map(len, rows)))
    if min(map(len, rows)) < width:
        rows = [row + ("",) * (width - len(row)) for row in rows]
    labels, columns = [], []
    everywhere = tuple(range(width))
    for index, name, unit in zip(
        everywhere, _cells(header, everywhere), _cells(units, everywhere), strict=True
    ):
        cells = list(map(itemgetter(index), rows))
        if name.strip() or any(map(str.strip, cells)):
            labels.append(parse_label(name, unit))
            columns.append(cells)
    return labels, columns


def _check_last_row(file: str, layout: Layout) -> None:
    """A total under an unknown label would pass for data wherever the years are not read."""
    pairs = zip(layout.labels, layout.columns, strict=True)
    times = [cells for label, cells in pairs if label.is_time and is_value(cells[0])]
    if times and not any(re.search(r"\d", cells[-1]) for cells in times):
        found = quoted(times[0][-1]) if times[0][-1].strip() else "nothing"
        message = f"the last row has {found} for its time or year. Correct it, or delete the row."
        raise InputError(Fault(message, file, int(layout.lines[-1])))
