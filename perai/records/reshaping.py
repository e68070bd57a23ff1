"""What the readers of particular formats share in turning their rows into a plain table."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import compress

import numpy as np

from perai.records.errors import Fault, InputError
from perai.records.grid import Grid, Row, check_size
from perai.records.labels import DURATION, Label, dimension_of, known_unit, split_scale, squash
from perai.records.layout import Layout, Source
from perai.records.series import Integers

DATE = Label("date", "date")
_NO_ROWS = "there are no rows of data. Download or save the file again."


def measured(name: str, unit: str | None = None) -> Label:
    return Label(name, squash(name), unit)


def titled(title: str) -> Label:
    """The one column of values of a file that has only a title, which may give their unit."""
    title = " ".join(title.split())[:200]
    found = re.findall(r"[(\[]([^()\[\]]+)[)\]]|\b(mm|inch(?:es)?|cm|cfs|cumecs|m[3³]/s)\b", title)
    # A lone letter in brackets is more likely a gauge's code than litres or hours.
    spelt = (inside or bare for inside, bare in found if len(inside) != 1 or inside == "m")
    units = (unit for unit in spelt if known_unit(split_scale(unit)[1]))
    unit = next((unit for unit in units if dimension_of(unit) != DURATION), None)
    return Label(title or "value", "value", unit and (known_unit(unit) or unit))


def is_real_day(year: str, month: str, day: str) -> bool:
    try:
        date(int(year), int(month), int(day))
    except (ValueError, OverflowError):
        return False
    return True


def plain_layout(
    file: str,
    columns: Mapping[Label, list[str]],
    lines: Sequence[int] | Integers,
    source: Source,
    header_line: int | None = None,
) -> Layout:
    if not len(lines):
        raise InputError(Fault(_NO_ROWS, file, header_line))
    numbers = np.asarray(lines, dtype=np.int64)
    return Layout(list(columns), list(columns.values()), numbers, header_line, source)


@dataclass(frozen=True)
class Block:
    """The rows below a known header, of which there is at least one."""

    file: str
    names: Row
    header_line: int
    above: list[Row]
    rows: list[Row]
    lines: Integers

    def __post_init__(self) -> None:
        if not self.rows:
            raise InputError(Fault(_NO_ROWS, self.file, self.header_line))

    @classmethod
    def below(cls, grid: Grid, first: int, names: Row, header_line: int) -> "Block":
        """Lines of prose at the end are a legend, and a header may be repeated."""
        end = len(grid.rows)
        while end > first and not re.search(r"\d", "".join(grid.rows[end - 1][1:3])):
            if grid.rows[end - 1][0].strip()[:1].isdigit():
                break
            end -= 1
        above, rows = grid.rows[: max(first - 1, 0)], grid.rows[first:end]
        block = cls(grid.file, names, header_line, above, rows, grid.lines[first:end])
        block = block.only([row[0].strip() != names[0] for row in rows])
        for index, row in enumerate(block.rows):
            if "".join(row[len(names) :]).strip():
                message = f"this row has {len(row)} cells, but the table has {len(names)}."
                raise block.error(index, f"{message} Correct it, or download the file again.")
        return block

    def only(self, kept: list[bool]) -> "Block":
        return replace(self, rows=list(compress(self.rows, kept)), lines=self.lines[np.array(kept)])

    def column(self, index: int) -> list[str]:
        return [row[index].strip() if index < len(row) else "" for row in self.rows]

    def named(self, name: str) -> list[str]:
        return self.column(self.names.index(name)) if name in self.names else [""] * len(self.rows)

    def error(self, row: int, message: str) -> InputError:
        return InputError(Fault(message, self.file, int(self.lines[row])))

    def layout(self, columns: Mapping[Label, list[str]], source: Source) -> Layout:
        return plain_layout(self.file, columns, self.lines, source, self.header_line)


def by_station(layout: Layout, stations: list[str], name: str, file: str) -> Layout:
    """If the file lists several stations in turn, one column of `name` for each of them."""
    known = list(dict.fromkeys(stations))
    if len(known) == 1:
        return layout
    times = [n for n, label in enumerate(layout.labels) if label.is_time]
    column = [label.text for label in layout.labels].index(name)
    seen: Counter[tuple[str, ...]] = Counter()
    rows: dict[tuple[tuple[str, ...], int], dict[str, int]] = {}
    for row, station in enumerate(stations):
        time = tuple(layout.columns[n][row] for n in times)
        seen[station, *time] += 1  # A repeated time stays repeated.
        rows.setdefault((time, seen[station, *time]), {})[station] = row
    check_size(file, columns=len(known), cells=len(known) * len(rows))
    keys = sorted(rows, key=lambda key: [cell.zfill(2) for cell in key[0]])
    cells, unit = layout.columns[column], layout.labels[column].unit
    columns = {layout.labels[n]: [key[0][place] for key in keys] for place, n in enumerate(times)}
    for station in known:
        own = (rows[key].get(station) for key in keys)
        columns[measured(station, unit)] = ["" if row is None else cells[row] for row in own]
    lines = layout.lines[[min(rows[key].values()) for key in keys]]
    source = replace(layout.source, main_columns={})
    return plain_layout(file, columns, lines, source, layout.header_line)
