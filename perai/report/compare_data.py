"""What a comparison's report needs, read from its folder."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from perai.report.compare_wording import axis_title, label, scenario_text, value_text
from perai.report.page import Cell
from perai.study.compare_criteria import PEAK_LEVEL, level_indicators, values_at

MOST_STATIONS = 4


class CompareData:
    """`stations` are those that the report dwells on, the one most at risk first."""

    def __init__(self, folder: Path) -> None:
        self.summary: dict[str, Any] = json.loads((folder / "summary.json").read_bytes())
        self.axes: list[str] = [axis["name"] for axis in self.summary["axes"]]
        self.policy_axis: str | None = self.summary["policy_axis"]
        self.scenario_axes = [axis for axis in self.axes if axis != self.policy_axis]
        self.rankings: dict[str, Any] = self.summary["rankings"]
        self.table = _members(folder / "comparison.csv", self.summary["axes"])
        self.failed = self.table[self.table["status"] != "ok"]
        levels = level_indicators(self.table, self.axes)
        self.station_count = len(levels)
        self.stations = [name.removesuffix(PEAK_LEVEL) for name in levels[:MOST_STATIONS]]
        path = folder / "hydrographs.csv"
        self.hydrographs = pd.read_csv(path) if path.exists() else pd.DataFrame()

    @property
    def lead(self) -> str | None:
        """The indicator by which members are put in order."""
        return self.stations[0] + PEAK_LEVEL if self.stations else next(iter(self.rankings), None)

    @property
    def policies(self) -> list[str]:
        """From the best worst case of the lead indicator to those that are not ranked."""
        if self.policy_axis is None or self.lead is None:
            return []
        entries = self.rankings[self.lead]["policies"]
        entries = sorted(entries, key=lambda each: each["worst_rank"] or len(entries) + 1)
        return [value_text(each["policy"]) for each in entries]

    def policy_by_row(self) -> pd.Series:
        if self.policy_axis is None:
            return pd.Series("", index=self.table.index)
        column = self.table[self.policy_axis]
        return column.map({value: value_text(value) for value in column.unique().tolist()})

    def label(self, name: Any) -> str:
        return label(self.summary, name)

    def heading(self, axis: str) -> str:
        title = axis_title(self.summary, axis)
        return title[:1].upper() + title[1:]

    def where(self, row: int, axes: list[str]) -> str:
        return scenario_text(self.summary, values_at(self.table, axes, [row])[0])

    def cell(self, axis: str, value: Any) -> Cell:
        """Values with units, such as "6 h" and "3 days", sort in the order that the study gave."""
        if isinstance(value, int | float) and not isinstance(value, bool):
            return Cell(value_text(value), value)
        text = value_text(value)
        values = self.summary["axes"][self.axes.index(axis)]["values"]
        is_quantity = text.lstrip("+-")[:1].isdigit() and value in values
        return Cell(text, values.index(value) if is_quantity else None)


def _members(path: Path, axes: list[dict[str, Any]]) -> pd.DataFrame:
    worded = [
        axis["name"]
        for axis in axes
        if not all(type(value) in (int, float) for value in axis["values"])
    ]
    texts = [*worded, "failure"]
    table = pd.read_csv(
        path, dtype=dict.fromkeys(texts, str), keep_default_na=False, na_values=[""]
    )
    return table.fillna(dict.fromkeys(texts, ""))
