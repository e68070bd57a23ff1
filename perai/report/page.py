"""The parts from which every report is put together, and the page that holds them."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from perai.report.units import shown
from perai.report.wording import fixed, significant
from perai.study.folders import replace_own

_DATE = re.compile(r"\b\d{4}-\d\d-\d\d(?: \d\d:\d\d(?::\d\d)?)?")


@dataclass(frozen=True)
class Cell:
    text: str
    order: float | None = None
    """What the column sorts by, if not by its text."""
    alert: bool = False
    decimals: int | None = None


def number(value: float | None, decimals: int | None = None, *, alert: bool = False) -> Cell:
    """A cell with so many decimals, or else three significant digits."""
    text = significant(value) if decimals is None else fixed(value, decimals)
    is_known = value is not None and math.isfinite(value)
    return Cell(text, float(f"{value:z.9g}") if is_known else None, alert, decimals)


@dataclass(frozen=True)
class Column:
    heading: str
    unit: str = ""
    numeric: bool = True


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""


def _scaled(cell: Cell, factor: float) -> Cell:
    if cell.order is None:
        return cell
    decimals = None if cell.decimals is None else cell.decimals + (factor < 0.1)
    return number(cell.order * factor, decimals, alert=cell.alert)


def table(
    title: str, headings: Sequence[str], rows: Iterable[Sequence[Cell | str]], note: str = ""
) -> Table | None:
    """Headings read "Peak level | m". Columns that say nothing go, as does an empty table."""
    cells = [[Cell(each) if isinstance(each, str) else each for each in row] for row in rows]
    if not cells:
        return None
    columns = {}
    for index, heading in enumerate(headings):
        if any(row[index].text not in ("", fixed(None)) for row in cells):
            name, _, unit = heading.partition(" | ")
            unit, factor = shown(unit)
            for row in cells if factor != 1 else ():
                row[index] = _scaled(row[index], factor)
            columns[index] = Column(name, unit, any(row[index].order is not None for row in cells))
    return Table(title, list(columns.values()), [[row[i] for i in columns] for row in cells], note)


@dataclass(frozen=True)
class Key:
    """One entry of a legend."""

    label: str
    colour: str
    mark: str = "line"
    """One of line, area, dot, diamond and triangle."""
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True)
class Panel:
    """One chart. Its title and legend are HTML, so they wrap, and never cover the data."""

    svg: str
    title: str = ""
    keys: Sequence[Key] = ()


@dataclass(frozen=True)
class Figure:
    title: str
    caption: str
    panels: Sequence[Panel]
    grid: bool = False
    """Half-width panels side by side, under one legend."""

    @property
    def keys(self) -> list[Key]:
        return list(dict.fromkeys(key for panel in self.panels for key in panel.keys))


@dataclass(frozen=True)
class Notice:
    """A box that should not be missed: lists of statements, each under a heading."""

    title: str
    groups: Mapping[str, Sequence[str]]
    warning: bool = False


@dataclass(frozen=True)
class Headline:
    sentences: Sequence[str]


@dataclass(frozen=True)
class Code:
    """Text to copy as it stands."""

    text: str


Block = Code | Table | Figure | Notice | Headline | str


@dataclass(frozen=True)
class Section:
    """Blocks that are None are skipped, and so is a section with nothing else."""

    title: str
    blocks: Sequence[Block | None]


@dataclass(frozen=True)
class Page:
    kind: str
    """The line above the title, such as "Run report"."""
    title: str
    description: str
    sections: Sequence[Section]
    footer: dict[str, str] = field(default_factory=dict)

    def html(self) -> str:
        kept = [(each.title, list(filter(None, each.blocks))) for each in self.sections]
        sections = [(title, blocks) for title, blocks in kept if blocks]
        return _templates().get_template("page.html").render(page=self, sections=sections)

    def write(self, path: Path) -> None:
        """Whole or not at all, and never over a file that perai did not write."""
        replace_own(path, self.html(), '<meta name="generator" content="perai">')


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("perai.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["kind"] = _kind
    templates.filters["whole_dates"] = _whole_dates
    return templates


def _whole_dates(text: str) -> Markup:
    """Escaped text, marked so that a browser does not break a date at its hyphens."""
    return Markup(_DATE.sub(r"<time>\g<0></time>", str(escape(text))))


def _kind(block: Any) -> str:
    return type(block).__name__
