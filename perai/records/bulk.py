"""The quick way through a table of millions of rows.

Once stamps are cut into date and clock, every column has few distinct cells. pandas' C parser finds
them, and only those go through the ordinary reader, so both ways give the same values.
"""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from perai.records.dates import is_clock, is_date
from perai.records.errors import Fault, InputError
from perai.records.formats import find_format
from perai.records.grid import MAX_COLUMNS, split_text
from perai.records.labels import CALENDAR_NAMES, DATE_NAMES, Label
from perai.records.layout import Layout, Source
from perai.records.reshaping import DATE
from perai.records.series import Integers
from perai.records.tables import Table
from perai.records.timelines import Timeline, origin, own_offset
from perai.records.times import find_date_column, read_dates

MIN_LINES = 200_000
MAX_BULK_CELLS = 60_000_000
_SAMPLE, _CHUNK = 100_000, 4_000_000
_DAY_NAMES = {*CALENDAR_NAMES["year"], *CALENDAR_NAMES["month"], *CALENDAR_NAMES["day"]}
Codes = NDArray[np.int32]


@dataclass(frozen=True)
class Bulk:
    """Each row of column n holds `cells[n][codes[n][row]]`. `sample` is the head and tail."""

    sample: Table
    labels: list[Label]
    cells: list[list[str]]
    codes: list[Codes]
    lines: Integers

    def distinct(self, columns: list[int]) -> tuple[Layout, NDArray[np.intp]]:
        """The distinct rows of these columns at their first lines, and which one each row is."""
        import pandas as pd

        codes = self.codes[columns[0]].astype(np.intp)
        for column in columns[1:]:
            codes = pd.factorize(codes * len(self.cells[column]) + self.codes[column])[0]
        firsts = np.full(codes.max() + 1, len(codes))
        np.minimum.at(firsts, codes, np.arange(len(codes)))
        cells = [[self.cells[n][code] for code in self.codes[n][firsts].tolist()] for n in columns]
        labels = [self.labels[n] for n in columns]
        return Layout(labels, cells, self.lines[firsts], self.sample.header_line), codes

    def timeline(self, day_first: bool | None) -> Timeline:
        file, offset = self.sample.file, own_offset(self.sample)
        days, clocks = _time_columns(self.labels, [cells[0] for cells in self.cells])
        layout, codes = self.distinct(days)
        layout = replace(layout, labels=[replace(n, utc_offset=None) for n in layout.labels])
        midnights = _seconds(Table(file, layout), origin(None), day_first)
        seconds = (midnights + int(origin(None).timestamp()))[codes]
        if not clocks:
            return Timeline(seconds, "day", offset)
        layout, codes = self.distinct(clocks)
        start = origin(offset)
        one_day = [start.date().isoformat()] * len(layout.lines)
        layout = replace(layout, labels=[DATE, *layout.labels], columns=[one_day, *layout.columns])
        seconds += _seconds(Table(file, layout), start, None)[codes]
        return Timeline(seconds, None, offset)


def read_bulk(text: str, file: str) -> Bulk | None:
    """None unless the text is a long, plain, dated table."""
    count = text.count("\n")
    if count < MIN_LINES:
        return None
    head_end, tail_start = text.find("\n", _SAMPLE) + 1, text.rfind("\n", 0, -_SAMPLE) + 1
    excerpt = text[:head_end] + text[tail_start:] if 0 < head_end < tail_start else text
    grid = split_text(excerpt, file)
    layout = find_format(grid, None)
    sample, lines = Table(file, layout), excerpt.split("\n")
    first, last = int(sample.lines[0]), int(sample.lines[-1])
    labels, cells = list(sample.labels), [sample.cell(0, n) for n in range(len(sample.labels))]
    stamp = find_date_column(sample)
    is_cut = stamp is not None and ":" in cells[stamp]
    if stamp is not None and is_cut:
        labels[stamp] = replace(labels[stamp], stem="date")
        labels.append(replace(labels[stamp], stem="time"))
        cells.append("0:00")
    days, _ = _time_columns(labels, cells)
    separator = grid.separator
    is_plain = (
        layout.source == Source() and separator.isascii() and (stamp in days or len(days) == 3)
    )
    if not is_plain or lines[first - 1].count(separator) + 1 != len(sample.labels):
        return None
    if count * len(labels) > MAX_BULK_CELLS or len(labels) > MAX_COLUMNS:
        message = f"the table has more than the limit of {MAX_BULK_CELLS:,} cells."
        raise InputError(Fault(f"{message} Keep only the part that is needed.", file))
    start = sum(len(line) + 1 for line in lines[: first - 1])
    end = len(text) - sum(len(line) + 1 for line in lines[last:])
    scanner = _Scanner(file, separator, len(labels), is_cut, first, lines[: first - 1])
    for chunk in _chunks(text, start, end):
        scanner.scan(chunk)
    order = list(range(len(labels)))
    if stamp is not None and is_cut:  # The clock goes last, so the others keep their places.
        order.append(order.pop(stamp + 1))
    distinct, codes = [list(scanner.cells[n]) for n in order], [scanner.codes[n] for n in order]
    return Bulk(sample, labels, distinct, list(map(np.concatenate, codes)), scanner.all_lines())


def _seconds(table: Table, start: datetime, day_first: bool | None) -> Integers:
    dates = read_dates(table, start, day_first)
    if dates is None:
        raise table.header_error("the dates cannot be read. Write them like 2024-10-31 18:30.")
    return np.rint(dates[0]).astype(np.int64)


def _time_columns(labels: list[Label], cells: list[str]) -> tuple[list[int], list[int]]:
    """The columns that give the day, and those that give the time of day."""
    dates = [n for n, cell in enumerate(cells) if is_date(cell) or labels[n].stem in DATE_NAMES]
    days = dates or [n for n, label in enumerate(labels) if label.stem in _DAY_NAMES]
    clocks = [
        n
        for n, label in enumerate(labels)
        if n not in days
        and label.stem not in _DAY_NAMES
        and (
            label.is_time
            or (n - 1 in days and is_clock(cells[n]))
            or (label.stem == "min" and labels[n - 1].stem in CALENDAR_NAMES["hour"])
        )
    ]
    return days, clocks


def _chunks(text: str, start: int, end: int) -> Iterator[bytes]:
    while start < end:
        stop = text.find("\n", start + _CHUNK, end)
        stop = end if stop < 0 else stop
        yield text[start:stop].replace('"', "").encode() + b"\n"
        start = stop + 1


class _Scanner:
    """Collects the distinct cells of each column, and the code of each row's cell."""

    def __init__(
        self, file: str, separator: str, width: int, is_cut: bool, line: int, heading: list[str]
    ) -> None:
        self.file, self.separator, self.width, self.is_cut = file, separator, width, is_cut
        self.line, self.heading = line, {text.replace('"', "") for text in heading}
        self.cells: list[dict[str, int]] = [{} for _ in range(width)]
        self.codes: list[list[Codes]] = [[] for _ in range(width)]
        self.lines: list[Integers] = []

    def all_lines(self) -> Integers:
        return np.concatenate(self.lines)

    def scan(self, chunk: bytes) -> None:
        import pandas as pd

        if not (rows := self._whole_rows(chunk)):
            return
        frame = pd.read_csv(
            io.BytesIO(rows),
            sep=self.separator,
            header=None,
            dtype=object,
            na_filter=False,
            quoting=csv.QUOTE_NONE,
            skip_blank_lines=False,
            low_memory=False,
        )
        for known, codes, name in zip(self.cells, self.codes, frame, strict=True):
            local, cells = pd.factorize(frame[name].to_numpy())
            own = [known.setdefault(cell, len(known)) for cell in cells.tolist()]
            codes.append(np.array(own, dtype=np.int32)[local])

    def _whole_rows(self, chunk: bytes) -> bytes:
        """The rows of data, with their stamps cut. Blank lines, comments and headings go."""
        data = np.frombuffer(chunk, np.uint8).copy()
        if self.is_cut:
            _cut_stamps(data, ord(self.separator))
        ends = np.flatnonzero(data == ord("\n"))
        starts = np.append(0, ends[:-1] + 1)
        marks = np.flatnonzero(data == ord(self.separator))
        kept = np.diff(np.searchsorted(marks, ends), prepend=0) == self.width - 1
        opens_with_digit = (data[starts] >= ord("0")) & (data[starts] <= ord("9"))
        for row in np.flatnonzero(~(kept & opens_with_digit)).tolist():
            line = chunk[starts[row] : ends[row]].decode()
            if line in self.heading or re.match(r"\s*#|[\s,;|]*$", line):
                kept[row] = False
            elif not kept[row]:
                message = "this row does not have the same cells as the first. Correct it."
                raise InputError(Fault(message, self.file, self.line + row))
        self.lines.append(self.line + np.flatnonzero(kept))
        self.line += len(ends)
        return (data if kept.all() else data[np.repeat(kept, ends - starts + 1)]).tobytes()


def _cut_stamps(data: NDArray[np.uint8], separator: int) -> None:
    """Put a separator for the space or T before each clock, whose hour has one or two digits."""
    colons = np.flatnonzero(data == ord(":"))
    for back in (3, 2):
        places = colons[colons > back] - back
        places = places[(data[places] == ord(" ")) | (data[places] == ord("T"))]
        data[places[data[places - 1] - ord("0") < 10]] = separator
