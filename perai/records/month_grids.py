"""Yearbook grids (year by month, day by month, month by day) unfolded into a row for each value."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from perai.records.cells import is_missing, is_word, quoted
from perai.records.dates import month_number
from perai.records.grid import SPACES, Grid, Row
from perai.records.labels import CALENDAR_NAMES, parse_label, squash
from perai.records.layout import Layout, Source, is_footer
from perai.records.reshaping import is_real_day, plain_layout, titled

_YEAR = re.compile(r"(?<![\d.,])(?:1[6-9]|20)\d\d(?![\d]|[.,]\d)")
_YEARS = re.compile(r"(\d{4})(?:[-/–](?:\d\d|\d{4}))?")
_DAYS = [str(day) for day in range(1, 32)]
# The year, month, day (blank in a monthly grid), cell and row of one value.
Entry = tuple[str, int, str, str, int]


@dataclass(frozen=True)
class _Header:
    """`spread` maps columns to their months, or to their days if `across_days`."""

    row: int
    names: Row
    spread: dict[int, int]
    across_days: bool

    @property
    def keys(self) -> int:
        return min(self.spread)

    def find(self, *stems: str) -> int | None:
        return next((n for n in range(self.keys) if squash(self.names[n]) in stems), None)


def unfold_grid(grid: Grid, column: str | None) -> Layout | None:
    """None if there is no such grid, or if `column` asks for one of its columns as it stands."""
    header = next(
        filter(None, (_header(grid, row) for row in range(min(len(grid.rows), 60)))), None
    )
    if header is None:
        return None
    below = (row[header.keys - 1].strip() for row in grid.rows[header.row + 1 :] if len(row) > 12)
    is_daily = header.across_days or next(filter(str.isdecimal, below), "") in ("1", "01")
    is_daily |= header.find(*CALENDAR_NAMES["day"]) is not None
    if not is_daily:
        opening = (row[: header.keys] for row in grid.rows[header.row + 1 : header.row + 4])
        has_years = any(_YEARS.fullmatch(cell.strip()) for row in opening for cell in row)
        if not has_years or (column and squash(column) in map(squash, header.names)):
            return None
    entries = sorted(_daily(grid, header) if is_daily else _monthly(grid, header), key=_date_order)
    title = " ".join(" ".join(row) for row in grid.rows[: header.row])
    columns = {
        parse_label("year"): [entry[0] for entry in entries],
        parse_label("month"): [str(entry[1]) for entry in entries],
        parse_label("day"): [entry[2] for entry in entries],
        titled(title): [entry[3] for entry in entries],
    }
    if not is_daily:
        del columns[parse_label("day")]
    source = Source((f"It is a grid of {'days and months' if is_daily else 'years and months'}.",))
    lines = grid.lines[[entry[4] for entry in entries]]
    return plain_layout(grid.file, columns, lines, source, int(grid.lines[header.row]))


def _date_order(entry: Entry) -> tuple[str, int, str]:
    return entry[0], entry[1], entry[2].zfill(2)


def _header(grid: Grid, row: int) -> _Header | None:
    names = tuple(map(str.strip, grid.rows[row]))
    if len(names) < 13:
        return None
    months = {n: month for n, name in enumerate(names) if (month := month_number(name))}
    if sorted(months.values()) == list(range(1, 13)) and 0 not in months:
        return _Header(row, names, months, across_days=False)
    numbers = [re.sub(r"^(?:d|day)?[ _]?0?", "", name.lower()) for name in names]
    start = numbers.index("1") if "1" in numbers else 0
    for count, key in ((31, "month"), (12, "year"), (12, "day")):
        is_keyed = start > 0 and squash(names[start - 1]) in CALENDAR_NAMES[key]
        run = numbers[start : start + count + 1]
        if is_keyed and run[:count] == _DAYS[:count] and not "".join(run[count:]).isdigit():
            return _Header(row, names, {start + n: n + 1 for n in range(count)}, count == 31)
    return None


def _cells(grid: Grid, header: _Header, row: int) -> Row:
    """The row at the header's width, unless its cells may have slipped."""
    cells, width = tuple(map(str.strip, grid.rows[row])), len(header.names)
    is_short = grid.separator == SPACES and len(cells) <= max(header.spread)
    if is_short or "".join(cells[width:]):
        message = f"this row has {len(cells)} cells, but the grid has {width}."
        raise grid.error(row, f"{message} Write NA in each empty cell, and use decimal points.")
    return cells + ("",) * (width - len(cells))


def _is_aside(grid: Grid, header: _Header, row: int) -> bool:
    """Whether the row is a title, a repeated header, or a summary such as TOTAL or MEAN."""
    cells = [cell.strip() for cell in grid.rows[row] if cell.strip()]
    if cells == [name for name in header.names if name] or all(map(is_word, cells)):
        return True
    if any(is_footer(cell.strip()) for cell in grid.rows[row][: header.keys]):
        return True
    is_label = is_word(cells[0]) and not re.match(r"\d", cells[0]) and not month_number(cells[0])
    return (is_label and header.keys == 1) or (len(cells) < 8 and is_label)


def _monthly(grid: Grid, header: _Header) -> Iterator[Entry]:
    key = header.find(*CALENDAR_NAMES["year"])
    opening_month = header.spread[header.keys]
    for row in range(header.row + 1, len(grid.rows)):
        if _is_aside(grid, header, row):
            continue
        cells = _cells(grid, header, row)
        label = cells[header.keys - 1 if key is None else key]
        if not (years := _YEARS.fullmatch(label)):
            raise grid.error(row, f"{quoted(label)} is not a year. Write it like 1987.")
        if opening_month != 1 and len(label) == 4:
            message = "the months run into a second year, so one year does not date them."
            raise grid.error(row, f"{message} Write both, as in 1987-88.")
        for column, month in header.spread.items():
            yield str(int(years[1]) + (month < opening_month)), month, "", cells[column], row


def _daily(grid: Grid, header: _Header) -> Iterator[Entry]:
    """The year is in a column, or else in the title of each block."""
    key, year = header.find(*CALENDAR_NAMES["year"]), ""
    if not header.across_days and header.spread[header.keys] != 1:
        raise grid.error(header.row, "a grid of days must start with January. Split it by year.")
    for row in range(len(grid.rows)):
        filled = [cell.strip() for cell in grid.rows[row] if cell.strip()]
        is_lone_year = len(filled) == 1 and _YEAR.fullmatch(filled[0])
        if row <= header.row or is_lone_year or _is_aside(grid, header, row):
            found = set(_YEAR.findall(" ".join(filled)))
            if found and (row < header.row or len(filled) < 8):
                year = found.pop() if len(found) == 1 else ""
            continue
        cells = _cells(grid, header, row)
        year = year if key is None else cells[key] or year
        if not _YEAR.fullmatch(year):
            message = 'this grid does not say its year. Put a line such as "Year 1987" above it.'
            raise grid.error(row, message)
        label = cells[header.keys - 1]
        number = int(label) if re.fullmatch(r"[0-9]{1,2}", label) else month_number(label) or 0
        if not 1 <= number <= (12 if header.across_days else 31):
            what = "month" if header.across_days else "day"
            raise grid.error(row, f"{quoted(label)} is not a {what}. Correct it.")
        for column, other in header.spread.items():
            month, day = (number, other) if header.across_days else (other, number)
            cell = cells[column]
            # Days such as 30 February hold a filler. A real value there is reported later.
            is_filler = is_missing(cell) or is_word(cell) or re.fullmatch(r"0([.,]0*)?|-.*", cell)
            if not is_filler or is_real_day(year, str(month), str(day)):
                yield year, month, str(day), cell, row
