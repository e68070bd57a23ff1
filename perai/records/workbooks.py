"""The table in an Excel or OpenDocument workbook, as the same rows of text that a CSV gives."""

import io
import re
import zipfile
from datetime import datetime, time, timedelta

import numpy as np

from perai.records.cells import is_value
from perai.records.errors import Fault, InputError, suggest
from perai.records.grid import Grid, check_size, without_blank_rows
from perai.records.text import MAX_BYTES, too_large

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>')


def is_workbook(data: bytes) -> bool:
    """By content, since exports often call a text file .xls."""
    return data.startswith((_ZIP, _OLD_EXCEL))


def split_workbook(data: bytes, file: str, sheet: str | None = None) -> Grid:
    try:
        if data.startswith(_ZIP):
            _check_unpacked_size(data, file)
        sheets = _visible_sheets(data, file)
    except (InputError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A damaged file can make the Rust reader panic, which is no Exception.
        message = (
            "this is not a workbook that can be opened: it is damaged, has a password, or is "
            "another kind of archive. Save the table as .xlsx or CSV."
        )
        raise InputError(Fault(message, file)) from None
    if sheet is not None:
        named = [grid for name, grid in sheets.items() if name.casefold() == sheet.casefold()]
        if not named:
            message = f'there is no visible sheet "{sheet}". {suggest(sheet, sheets)}'
            raise InputError(Fault(message, file))
        return named[0]
    tables = {name: grid for name, grid in sheets.items() if _rows_with_values(grid) > 1}
    tables = tables or {name: grid for name, grid in sheets.items() if _rows_with_values(grid)}
    if len(tables) > 1:
        message = f"several sheets hold numbers ({', '.join(list(tables)[:10])})."
        remedy = "Choose one with --sheet (`sheet` in a series of a case), or hide the others."
        raise InputError(Fault(f"{message} {remedy}", file))
    if not tables:
        raise InputError(Fault("no visible sheet holds numbers. Check the workbook.", file))
    return next(iter(tables.values()))


def _check_unpacked_size(data: bytes, file: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise too_large(file, MAX_BYTES)
        # The reader lays out a full rectangle, so one stray far-off cell would exhaust memory.
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                lines, letters = 0, set()
                for cell in _FILLED_CELL.finditer(archive.read(name)):
                    letters.add(cell[1])
                    lines = max(lines, int(cell[2]))
                columns = max(map(_column_number, letters), default=0)
                check_size(file, lines=lines, columns=columns, cells=lines * columns)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _visible_sheets(data: bytes, file: str) -> dict[str, Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets, cells = {}, 0
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
            sheet = workbook.get_sheet_by_name(about.name)
            cells += sheet.height * sheet.width
            check_size(file, cells=cells)
            rows = [tuple(map(_as_text, row)) for row in sheet.to_python()]
            lines = np.arange(len(rows)) + (sheet.start or (0, 0))[0] + 1
            kept = [n for n, row in enumerate(rows) if not row[0].startswith("# ")]
            grid = Grid(file, [rows[n] for n in kept], lines[kept])
            sheets[about.name] = without_blank_rows(grid)
    return sheets


def _rows_with_values(grid: Grid) -> int:
    return sum(any(map(is_value, row)) for row in grid.rows[:200])


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    # Times are stored as fractions of a day, and drift by milliseconds when filled down.
    if isinstance(cell, datetime):
        return (cell + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell).replace("\0", "")
