"""Which format a file is in, judged by its content."""

from perai.records.agencies import read_agency_table
from perai.records.fixed_formats import read_fixed_format
from perai.records.grid import Grid, split_text
from perai.records.layout import Layout, find_layout
from perai.records.month_grids import unfold_grid
from perai.records.text import decode
from perai.records.workbooks import is_workbook, split_workbook


def read_layout(data: bytes, file: str, sheet: str | None, column: str | None) -> Layout:
    if is_workbook(data):
        return find_format(split_workbook(data, file, sheet), column)
    return read_text_layout(decode(data, file), file, column)


def read_text_layout(text: str, file: str, column: str | None) -> Layout:
    return read_fixed_format(text, file) or find_format(split_text(text, file), column)


def find_format(grid: Grid, column: str | None) -> Layout:
    return read_agency_table(grid) or unfold_grid(grid, column) or find_layout(grid)
