"""Every policy in every scenario, at a glance."""

import re

import numpy as np
from matplotlib import colormaps
from matplotlib.ticker import FuncFormatter, MaxNLocator

from perai.records.series import Floats
from perai.report.compare_data import CompareData
from perai.report.compare_wording import indicator_title, unit, value_text
from perai.report.page import Figure, Key, Panel
from perai.report.style import GREY, INK, Chart, tick_text
from perai.report.wording import counted, fixed, listed, significant
from perai.study.compare_criteria import (
    Indices,
    criterion,
    groups,
    results_of,
    spread,
    storm_axis,
    values_at,
)

MOST_POLICIES, MOST_COLUMNS, MOST_LABELS = 40, 160, 12
_ROW, _LINE, _LEFT, _RIGHT, _TOP = 0.24, 0.16, 1.6, 0.2, 0.5  # inches
_LETTERS_PER_INCH = 13


def _cut(text: str, inches: float) -> str:
    """The middle goes, since names that are alike tend to differ at an end."""
    text = re.sub(r"\.(csv|tsv|txt|xlsx?)$", "", " ".join(text.split()))
    room = int(inches * _LETTERS_PER_INCH)
    return text if len(text) <= room else f"{text[: room // 2]}…{text[-((room - 1) // 2) :]}"


class _Columns:
    """Scenarios in blocks by the leading axes, with neighbours merged if there are too many."""

    def __init__(self, data: CompareData) -> None:
        table, tide = data.table, data.summary["random_tide_axis"]
        period = (storm_axis(table, data.axes, "return_period") or [None])[0]
        self.axes = sorted(data.scenario_axes, key=lambda axis: (axis != period, axis == tide))
        self.scenarios, firsts = groups(table, self.axes)
        self.order = np.lexsort([groups(table, [axis])[0][firsts] for axis in self.axes[::-1]])
        depth = 1
        while depth < len(self.axes) and (
            len(groups(table, self.axes[: depth + 1])[1]) <= MOST_LABELS
        ):
            depth += 1
        self.labelled, rows = self.axes[:depth], firsts[self.order]
        blocks = np.flatnonzero(np.diff(groups(table, self.labelled)[0][rows], prepend=-1))
        size = len(rows) // len(blocks)
        per_block = min(size, max(MOST_COLUMNS // len(blocks), 1))
        self.starts: Indices = (blocks[:, None] + np.arange(per_block) * size // per_block).ravel()
        self.edges = np.arange(1, len(blocks)) * per_block - 0.5
        shown = np.arange(0, len(blocks), -(-len(blocks) // MOST_LABELS))
        self.ticks = (shown + 0.5) * per_block - 0.5
        self.labels = values_at(table, self.labelled, rows[blocks[shown]])

    def merged(self, values: Floats) -> Floats:
        """The highest in each column, or NaN if any member of it failed."""
        return np.maximum.reduceat(values[:, self.order], self.starts, axis=1)


def heat_map(data: CompareData) -> Figure | None:
    if len(data.policies) < 2 or not data.scenario_axes or data.lead is None:
        return None
    columns, lead = _Columns(data), data.lead
    places = data.policy_by_row().map({name: i for i, name in enumerate(data.policies)})
    values = spread(results_of(data.table, lead), places.to_numpy(), columns.scenarios)
    title, symbol = indicator_title(data.summary, lead), unit(lead)
    excess = values - np.fmin.reduce(values)
    panels = [
        _panel(data, columns, values, "YlGnBu", title + f" ({symbol})" * bool(symbol)),
        _panel(data, columns, excess, "OrRd", "Above the best policy in the same scenario"),
    ]
    caption = f"{counted(values.shape[1], 'scenario')}, with the best worst case at the top."
    if within := [data.heading(axis) for axis in columns.axes[len(columns.labelled) :]]:
        caption += f" Within a block they run by {listed([w[0].lower() + w[1:] for w in within])}."
    if len(columns.starts) < values.shape[1]:
        caption += " Neighbouring scenarios share a column, which shows the highest of them."
    if len(data.policies) > MOST_POLICIES:
        caption += f" The best {MOST_POLICIES} of {len(data.policies):,} policies are drawn."
    return Figure("", caption, panels)


def _panel(data: CompareData, columns: _Columns, values: Floats, colours: str, title: str) -> Panel:
    cells = columns.merged(values[:MOST_POLICIES])
    known = cells[~np.isnan(cells)] if not np.isnan(cells).all() else np.zeros(1)
    low = known.min()
    high = max(known.max(), low + 10 * criterion(data.lead or "").absolute)
    tall, bottom = max(_ROW * len(cells), 0.7), _LINE * len(columns.labelled) + 0.12
    height = _TOP + tall + bottom
    chart = Chart("", "", height=height)
    axes, wide = chart.axes, chart.width - _LEFT - _RIGHT
    axes.set_position((_LEFT / chart.width, bottom / height, wide / chart.width, tall / height))
    scale = colormaps[colours].with_extremes(bad=GREY)
    image = axes.imshow(cells, scale, aspect="auto", interpolation="nearest", vmin=low, vmax=high)
    axes.grid(False)
    axes.spines[:].set_visible(False)
    axes.tick_params(labelbottom=True)
    names = [_cut(name, _LEFT - 0.1) for name in data.policies[: len(cells)]]
    axes.set_yticks(range(len(cells)), names)
    room = wide / len(columns.ticks)
    labels = ["\n".join(_cut(value_text(v), room) for v in at.values()) for at in columns.labels]
    axes.set_xticks(columns.ticks, labels)
    headings = "\n".join(_cut(data.heading(axis), _LEFT - 0.1) for axis in columns.labelled)
    axes.annotate(
        headings, (0, 0), (-4, -5), "axes fraction", "offset points", ha="right", va="top"
    )
    for row in range(1, len(cells)):
        axes.axhline(row - 0.5, color="white", linewidth=0.8)
    for edge in columns.edges if len(columns.edges) < 4 * MOST_LABELS else []:
        axes.axvline(edge, color="white", linewidth=1.6)
    if cells.shape[1] <= MOST_LABELS:
        for (row, column), value in np.ndenumerate(cells):
            text = fixed(value) if unit(data.lead or "") == "m" else significant(value)
            ink = INK if value < low + 0.55 * (high - low) else "white"
            axes.text(column, row, text, color=ink, ha="center", va="center")
    key = chart.figure.add_axes((0.62, (height - 0.14) / height, 0.34, 0.11 / height))
    bar = chart.figure.colorbar(image, key, orientation="horizontal", ticks=MaxNLocator(5))
    bar.formatter = FuncFormatter(tick_text)
    key.spines[:].set_visible(False)
    if np.isnan(cells).any():
        chart.key(Key("A member failed", GREY, "area"))
    return chart.panel(title)
