"""A user's table: columns found by name, and read as numbers in the unit that is needed."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import SupportsIndex

import numpy as np

from perai.records.cells import (
    MAX_FAULTS,
    Marks,
    Numbers,
    is_missing,
    is_value,
    parse_numbers,
    quoted,
)
from perai.records.dates import is_clock, is_date
from perai.records.errors import Fault, InputError, suggest
from perai.records.formats import read_layout
from perai.records.labels import (
    CALENDAR_NAMES,
    DURATION,
    dimension_of,
    parse_label,
    split_scale,
    squash,
)
from perai.records.layout import Layout
from perai.records.series import Floats
from perai.records.text import read_bytes
from perai.records.units import conversion_factor


def read_table(path: Path, sheet: str | None = None, *, column: str | None = None) -> "Table":
    """Read text or a workbook, in any known format. The table has at least one row.

    A grid of years and months is unfolded, unless `column` names one of its own columns.
    """
    return Table(str(path), read_layout(read_bytes(path), str(path), sheet, column))


class Table:
    """Rows in the file's order. A column with no heading is named "column 2", and so on."""

    def __init__(self, file: str, layout: Layout) -> None:
        self.file = file
        self.labels = layout.labels
        self.names = [label.text or f"column {n}" for n, label in enumerate(self.labels, start=1)]
        self.lines = layout.lines
        self.header_line = layout.header_line
        self.source = layout.source
        self._columns = layout.columns
        self._marks = Marks(layout.columns)

    def __len__(self) -> int:
        return len(self.lines)

    def fault(self, row: int, message: str) -> Fault:
        return Fault(message, self.file, int(self.lines[row]))

    def header_error(self, message: str) -> InputError:
        return InputError(Fault(message, self.file, self.header_line))

    def refuse(self, problems: Iterable[tuple[SupportsIndex, str]]) -> None:
        """Raise the first few of these rows' problems together, if there are any."""
        faults = [
            self.fault(int(row), message) for row, message in islice(problems, MAX_FAULTS + 1)
        ]
        if len(faults) > MAX_FAULTS:
            faults[-1] = Fault("there are more faults like these further down.", self.file)
        if faults:
            raise InputError(*faults)

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that occurs, whatever its case or unit."""
        for name in names:
            whole, stem = squash(name), parse_label(name).stem
            stems = [label.stem for label in self.labels]
            matches = (
                [n for n, own in enumerate(self.names) if own == name]
                or [n for n, own in enumerate(self.names) if squash(own) == whole]
                or [n for n, own in enumerate(stems) if own and own in (whole, stem)]
            )
            if len(matches) > 1:
                raise self.header_error(
                    f'several columns could be "{name}": {self.listed(matches)}. '
                    "Rename or remove all but one."
                )
            if matches:
                return matches[0]
        return None

    def require(self, *names: str) -> int:
        column = self.find(*names)
        if column is not None:
            return column
        remedy = suggest(names[0], self.names)
        if self.header_line is None:
            remedy = "Add a first line that names the columns."
        elif not remedy.startswith("Did"):
            remedy = f"The columns are {self.listed(range(len(self.names)))}. Add or rename one."
        raise self.header_error(f'there is no column "{names[0]}". {remedy}')

    def value_column(self, column: str | None, unit: str) -> int:
        """The named column, or else the only column of numbers that does not tell the time."""
        if column is not None:
            return self.require(column)
        if unit in self.source.main_columns:
            return self.require(self.source.main_columns[unit])
        choices = self.value_columns()
        if len(choices) == 1:
            return choices[0]
        if not choices:
            raise self.header_error(
                f"there is no column of values beside {self.listed(range(len(self.names)))}. "
                "Add one, or choose one with --column (`column` in a case)."
            )
        fitting = [n for n in choices if dimension_of(self.labels[n].unit) == dimension_of(unit)]
        example = self.names[(fitting or choices)[0]]
        raise self.header_error(
            f"several columns hold values: {self.listed(choices)}. "
            f'Choose one, as in column = "{example}" in a case or --column "{example}".'
        )

    def value_columns(self) -> list[int]:
        return [n for n in range(len(self.names)) if self._may_hold_values(n)]

    def starts_with_years(self) -> bool:
        """Whether the first column holds years in order, whatever its name."""
        years = self.parse(0).values
        is_year = (years >= 1700) & (years <= 2200) & (years == np.floor(years))
        steps = np.diff(years)
        is_plain = dimension_of(self.labels[0].unit) in (None, DURATION)
        return bool(is_plain and is_year.all() and ((steps > 0).all() or (steps < 0).all()))

    def stated_unit(self, column: int) -> str | None:
        """The unit of the heading, or else the one in the first cell."""
        label = self.labels[column]
        if label.unit and not (label.has_duration_unit and label.text[-1:].isalpha()):
            return label.unit
        first = parse_numbers([self.first_value(column)], self._marks, {})
        return next(iter(first.rows_by_unit), None)

    def listed(self, columns: Iterable[int]) -> str:
        names = [quoted(self.names[column]) for column in columns]
        return ", ".join(names[:16]) + (", …" if len(names) > 16 else "")

    def texts(self, column: int) -> list[str]:
        cells = list(map(str.strip, self._columns[column]))
        return [cell.replace("\xa0", " ") for cell in cells] if "\xa0" in "".join(cells) else cells

    def cell(self, row: int, column: int) -> str:
        return self._columns[column][row].strip()

    def first_value(self, column: int) -> str:
        """The first number or date near the top of a column, which shows what kind it is."""
        filled = (cell for cell in self._columns[column] if cell and not is_missing(cell))
        return next(filter(is_value, islice(filled, 50)), "").strip()

    def numbers(
        self,
        column: int,
        unit: str | None = None,
        *,
        given_unit: str | None = None,
        allow_missing: bool = False,
        words: Mapping[str, float] | None = None,
        missing: Sequence[float] = (),
    ) -> Floats:
        """The column in `unit`. `words` gives values to lower-case words such as "trace".

        A cell's own unit comes first, then `given_unit`, then the heading's, then `unit` itself.
        """
        factor = self.factor(column, unit, given_unit)
        parsed = self.parse(column, words)
        parsed.values[np.isin(parsed.values, missing)] = np.nan
        values, problems = parsed.values * factor, parsed.problems
        for own_unit, rows in parsed.rows_by_unit.items():
            try:
                wanted = unit or self.labels[column].unit
                if not wanted:
                    raise InputError(f'a plain number is needed. Remove the "{own_unit}".')
                values[rows] = parsed.values[rows] * conversion_factor(own_unit, wanted)
            except InputError as error:
                problems.update(dict.fromkeys(rows[: MAX_FAULTS + 1], str(error)))
        if not allow_missing:
            for row in np.flatnonzero(np.isnan(values))[: MAX_FAULTS + 1].tolist():
                problems.setdefault(row, self.describe_missing(row, column))
        name = self.names[column]
        self.refuse((row, f"{name}: {problems[row]}") for row in sorted(problems))
        return values

    def parse(self, column: int, words: Mapping[str, float] | None = None) -> Numbers:
        """The column's numbers as written, with nothing converted or refused."""
        return parse_numbers(self._columns[column], self._marks, words or {})

    def describe_missing(self, row: int, column: int) -> str:
        cell = self.cell(row, column)
        found = f"{quoted(cell)} marks a missing value" if cell else "the value is missing"
        return f"{found}. Fill it in."

    def factor(self, column: int, unit: str | None, given_unit: str | None) -> float:
        label = self.labels[column]
        if unit and self.source.unit_choices and not (given_unit or label.unit):
            choices = " or ".join(f'--unit "{choice}"' for choice in self.source.unit_choices)
            raise self.header_error(
                f"the file does not say the unit of {quoted(self.names[column])}, which depends on "
                f"how it was ordered. Give {choices} (`unit` in a case)."
            )
        if unit is None or not (given_unit or label.unit):
            return 1.0
        # The "min" of "level_min" and the "day" of "rain_1_day" are not units.
        is_name = label.has_duration_unit and not label.is_time and label.text[-1:].isalpha()
        if is_name and not given_unit and dimension_of(unit) != DURATION:
            return 1.0
        try:
            scale, own_unit = split_scale(given_unit or label.unit or unit)
            return scale * conversion_factor(own_unit, unit)
        except InputError as error:
            message = f"column {quoted(self.names[column])}: {error}"
            if given_unit:
                raise InputError(Fault(message, self.file)) from None
            if dimension_of(label.unit) is None:
                message = (
                    f"column {quoted(self.names[column])}: {quoted(label.unit or '')} is not a "
                    f'known unit. End the name with one such as "({unit})", or set `unit` '
                    "in a case or --unit."
                )
            raise self.header_error(message) from None

    def _may_hold_values(self, column: int) -> bool:
        label, sample = self.labels[column], self.first_value(column)
        if label.is_time or is_date(sample) or is_clock(sample):
            return False
        if label.stem == "min" and column and self.labels[column - 1].is_time:
            return self.labels[column - 1].stem not in CALENDAR_NAMES["hour"]
        if not sample:  # Remarks are no rival, but an empty column of measurements is.
            return dimension_of(label.unit) is not None
        if not label.text and self.header_line is not None:
            return column > 0  # Data frames write their row numbers with no heading.
        if column == 0 and len(self.names) > 1 and dimension_of(label.unit) in (None, DURATION):
            return not self._holds_years_or_durations(column)
        return True

    def _holds_years_or_durations(self, column: int) -> bool:
        parsed = self.parse(column)
        if parsed.rows_by_unit:
            return all(dimension_of(unit) == DURATION for unit in parsed.rows_by_unit)
        return self.starts_with_years()
