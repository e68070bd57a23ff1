"""An .inp file as it is being filled."""

import re
from collections import defaultdict
from datetime import datetime, timedelta

import numpy as np

from perai.exchange.draft import Namer
from perai.exchange.notes import Notes
from perai.exchange.swmm_import.lines import STEADY_START
from perai.records.series import Floats, Series

MARK = ";; Written by perai"
_COLUMNS = {
    "TITLE": "",
    "OPTIONS": "",
    "JUNCTIONS": "Name Invert MaxDepth InitDepth SurDepth Aponded",
    "OUTFALLS": "Name Invert Type Stage Gated",
    "STORAGE": "Name Invert MaxDepth InitDepth Shape Curve",
    "CONDUITS": "Name From To Length Roughness InLevel OutLevel",
    "PUMPS": "Name From To Curve Status",
    "ORIFICES": "Name From To Type Level Coefficient Gated OpenHours",
    "WEIRS": "Name From To Type Level Coefficient Gated Contractions EndCoeff Surcharge",
    "OUTLETS": "Name From To Level Type Curve Gated",
    "XSECTIONS": "Link Shape Geom1 Geom2 Geom3 Geom4 Barrels",
    "TRANSECTS": "",
    "LOSSES": "Link Entry Exit Average Gated",
    "CONTROLS": "",
    "INFLOWS": "Node Constituent Series Type Mfactor Sfactor",
    "CURVES": "Name Type X Y",
    "TIMESERIES": "Name Time Value",
    "REPORT": "",
    "COORDINATES": "Node X Y",
}


def one_line(text: str) -> str:
    """Text that can neither start a heading nor outgrow SWMM's line."""
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).split()).lstrip("[")[:200]


def elapsed(seconds: float) -> str:
    whole = round(seconds)
    return f"{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"


def thinned(series: Series, tolerance: float) -> Series:
    """Whole seconds, as SWMM needs, and only the points that keep it within `tolerance`."""
    jumps = series.times[1:][np.diff(series.times) == 0].round()
    times = np.union1d(series.times.round(), jumps - 1)
    values = series.at(times)
    kept = np.zeros(len(times), bool)
    kept[[0, -1]] = True
    while True:
        misses = np.abs(values - np.interp(times, times[kept], values[kept]))
        spans = np.cumsum(kept) - 1
        worst = np.maximum.reduceat(misses, np.flatnonzero(kept))[spans]
        if not len(far := np.flatnonzero((misses > tolerance) & (misses == worst))):
            return Series(times[kept], values[kept])
        kept[far[np.unique(spans[far], return_index=True)[1]]] = True


class Sheet:
    """Nodes, links and tables each have their own names in SWMM."""

    def __init__(self, start: datetime, duration: float) -> None:
        self.start, self.duration, self.notes = start, duration, Notes()
        self.is_steady = False
        self.node_names, self.link_names, self._table_names = Namer(), Namer(), Namer()
        self._lines: dict[str, list[str]] = defaultdict(list)

    @property
    def nodes(self) -> list[str]:
        kinds = ("JUNCTIONS", "OUTFALLS", "STORAGE")
        return [line.split()[0] for kind in kinds for line in self._lines[kind]]

    def add(self, heading: str, *words: str | float) -> None:
        texts = (word if isinstance(word, str) else f"{word + 0.0:.8g}" for word in words)
        self._lines[heading].append(" ".join(text.ljust(9) for text in texts).rstrip())

    def add_moment(self, prefix: str, seconds: float) -> None:
        moment = self.start + timedelta(seconds=round(seconds))
        self.add("OPTIONS", f"{prefix}_DATE", f"{moment:%m/%d/%Y}")
        self.add("OPTIONS", f"{prefix}_TIME", f"{moment:%H:%M:%S}")

    def curve(self, stem: str, kind: str, xs: Floats, ys: Floats) -> str:
        name = self._table_names.new(stem)
        for index, (x, y) in enumerate(zip(xs, ys, strict=True)):
            self.add("CURVES", name, "" if index else kind, x, y)
        return name

    def series(self, stem: str, series: Series, tolerance: float) -> str:
        inside = (series.times > 0) & (series.times < self.duration)
        # It runs on past the end, since SWMM's last step may.
        times = np.r_[0, series.times[inside], self.duration, self.duration + 3600]
        values = np.r_[series.at(0.0), series.values[inside], series.at(np.full(2, self.duration))]
        name, kept = self._table_names.new(stem), thinned(Series(times, values), tolerance)
        for time, value in zip(kept.times, kept.values, strict=True):
            self.add("TIMESERIES", name, elapsed(time), value)
        return name

    def text(self) -> str:
        lines = [MARK, *[STEADY_START] * self.is_steady]
        for kind, notes in self.notes.lists(is_brief=True).items():
            lines += [f";; {kind.replace('_', ' ').capitalize()}: {note[:900]}" for note in notes]
        for heading, columns in _COLUMNS.items():
            if self._lines[heading]:
                named = [f";;{' '.join(c.ljust(9) for c in columns.split())}".rstrip()] * bool(
                    columns
                )
                lines += ["", f"[{heading}]", *named, *self._lines[heading]]
        return "\n".join(lines) + "\n"
