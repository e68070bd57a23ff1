"""Tables and charts from the rows of an analysis's summary."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from perai.records.series import Floats
from perai.report.page import Block, Cell, Headline, Notice, Page, Section, Table, number, table
from perai.report.style import Chart
from perai.version import __version__

Summary = Mapping[str, Any]
Columns = Mapping[str, Any]
"""For each key, the heading of its text, or of its number with the decimals to show."""
SIGNIFICANT = 0.05


def rows_table(
    title: str, rows: Sequence[Summary], columns: Columns, note: str = ""
) -> Table | None:
    """A test's p below 0.05 stands out."""

    def cell(value: Any, column: str | tuple[str, int | None]) -> Cell | str:
        if isinstance(column, str):
            return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
        is_test = column[0].endswith("| p") and value is not None
        return number(value, column[1], alert=is_test and value < SIGNIFICANT)

    headings = [each if isinstance(each, str) else each[0] for each in columns.values()]
    cells = [[cell(row.get(key), column) for key, column in columns.items()] for row in rows]
    return table(title, headings, cells, note)


def column(rows: Sequence[Summary], key: str) -> Floats:
    return np.array([row.get(key) for row in rows], dtype=float)


def labelled_chart(
    labels: Sequence[str], x_label: str, y_label: str, *, half: bool = False
) -> Chart:
    """Its x runs 0, 1, 2 … over the labels, of which as many are shown as fit."""
    chart = Chart(x_label, y_label, height=2.5, half=half)
    step = -(-len(labels) * (max(map(len, labels)) + 2) // (48 if half else 100))
    chart.axes.set_xticks(range(0, len(labels), step), labels[::step])
    chart.axes.set_xlim(-0.5, len(labels) - 0.5)
    return chart


def analysis_page(
    kind: str,
    title: str,
    summary: Summary,
    sentences: Sequence[str],
    first: Sequence[Block | None],
    sections: Sequence[Section],
) -> Page:
    """The sentences and the tables among the `first` blocks are also what the terminal shows."""
    warnings = summary["warnings"]
    notice = Notice("Warnings", {"": warnings}, warning=True) if warnings else None
    findings = Section("Findings", [Headline([each for each in sentences if each]), *first, notice])
    return Page(kind, title, "", [findings, *sections], {"Version": f"perai {__version__}"})
