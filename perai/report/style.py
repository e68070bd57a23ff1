"""The look of every chart, and its conversion to SVG."""

import io
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import matplotlib
import matplotlib.figure
import numpy as np
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from perai.report.page import Key, Panel
from perai.report.units import shown_label

# Okabe and Ito's colours, which stay distinct in the common kinds of colour blindness.
BLUE, ORANGE, GREEN, VERMILION = "#0072b2", "#e69f00", "#009e73", "#d55e00"
PURPLE, SKY, INK, GREY = "#cc79a7", "#56b4e9", "#1f2933", "#7b8591"
WATER, GROUND, FLOODED = "#d6eaf7", "#e9e4da", "#f4c9a8"
SOLID: tuple[float, ...] = ()
DASHED, DOTTED, DASH_DOT = (4.0, 2.0), (1.0, 1.5), (5.0, 1.5, 1.0, 1.5)
# Colour and dashes for series that have no meaning of their own; the dashes survive a photocopy.
SERIES = (
    (BLUE, SOLID),
    (VERMILION, DASHED),
    (GREEN, DASH_DOT),
    (PURPLE, DOTTED),
    (ORANGE, SOLID),
    (INK, DASHED),
)

_WIDTH, _HALF_WIDTH = 8.6, 4.22  # inches
_MARKERS = {"dot": ("o", 4.0), "diamond": ("D", 6.5), "triangle": ("v", 6.5)}
_SETTINGS: dict[Any, Any] = {
    "svg.fonttype": "none",  # real text: smaller, searchable, and in any script the browser has
    "text.parse_math": False,
    "font.family": "DejaVu Sans",
    "font.size": 9,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titley": 1.0,  # otherwise every draw measures all the ticks to place an empty title
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.ymargin": 0.07,
    "grid.color": "#e6e9ed",
    "xtick.bottom": False,
    "ytick.left": False,
    "xtick.color": "#56616d",
    "ytick.color": "#56616d",
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "xtick.major.pad": 5,
    "lines.linewidth": 1.4,
    "path.simplify_threshold": 0.2,
}
_SETTINGS_LOCK = threading.RLock()


@contextmanager
def house_style() -> Iterator[None]:
    """Charts are made within this, or a function it decorates. The user's settings come back."""
    defaults = {
        name: value
        for name, value in dict.items(matplotlib.rcParamsDefault)
        if name != "backend" and value != matplotlib.rcParams[name]
    }
    with _SETTINGS_LOCK, matplotlib.rc_context(defaults | _SETTINGS), warnings.catch_warnings():
        # matplotlib only measures the text; the browser finds the glyphs.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


def tick_text(value: float, _position: int | None = None) -> str:
    return f"{round(value, 10):z,.10g}".replace("-", "−")


def _scaled_text(factor: float, value: float, _position: int | None = None) -> str:
    return tick_text(value * factor)


class _RoundTicks(MaxNLocator):
    """Round in the unit that is shown, which is `factor` times that of the data."""

    def __init__(self, bins: int, factor: float) -> None:
        super().__init__(bins, steps=[1, 2, 5, 10])
        self._factor = factor

    def tick_values(self, vmin: float, vmax: float) -> Any:
        ticks = super().tick_values(vmin * self._factor, vmax * self._factor)
        return np.asarray(ticks) / self._factor


class Chart:
    """One pair of axes. Margins are fixed, which is fast and lines up charts that are stacked.

    Without an `x_label` the chart leaves its x axis to the one below it.
    """

    def __init__(
        self, x_label: str, y_label: str, *, height: float = 2.4, half: bool = False
    ) -> None:
        self.width = _HALF_WIDTH if half else _WIDTH
        left, right, top, bottom = 0.72, 0.2, 0.1, 0.48 if x_label else 0.1
        wide, tall = self.width - left - right, height - top - bottom
        self.figure = matplotlib.figure.Figure((self.width, height))
        self.axes = self.figure.add_axes(
            (left / self.width, bottom / height, wide / self.width, tall / height)
        )
        self.keys: list[Key] = []
        for axis, label, bins, place in (
            (self.axes.xaxis, x_label, 5 if half else 8, (0.5, -0.28 / tall)),
            (self.axes.yaxis, y_label, max(round(3.4 * tall), 4), (-0.54 / wide, 0.5)),
        ):
            label, factor = shown_label(label)
            axis.set_label_text(label)
            axis.set_label_coords(*place)
            axis.set_major_locator(_RoundTicks(bins, factor))
            axis.set_major_formatter(FuncFormatter(partial(_scaled_text, factor)))
        if not x_label:
            self.axes.tick_params(labelbottom=False)

    def key(self, key: Key) -> None:
        if key.label and key not in self.keys:
            self.keys.append(key)

    def line(
        self,
        x: Any,
        y: Any,
        label: str = "",
        colour: str = BLUE,
        dashes: tuple[float, ...] = SOLID,
        **more: Any,
    ) -> None:
        marker = "o" if len(x) == 1 else ""  # a line through one point would not show
        pattern = (0, dashes) if dashes else "-"
        self.axes.plot(x, y, color=colour, linestyle=pattern, marker=marker, **more)
        self.key(Key(label, colour, "line", dashes))

    def level(self, y: float, label: str, colour: str, dashes: tuple[float, ...] = DASHED) -> None:
        """A threshold across the whole chart."""
        self.axes.update_datalim([(0, y)], updatex=False)
        self.axes.axhline(y, color=colour, linestyle=(0, dashes) if dashes else "-", linewidth=1.1)
        self.key(Key(label, colour, "line", dashes))

    def area(
        self, x: ArrayLike, low: ArrayLike, high: ArrayLike, label: str, colour: str, **more: Any
    ) -> None:
        self.axes.fill_between(x, low, high, color=colour, linewidth=0, **more)
        self.key(Key(label, colour, "area"))

    def bands(self, spans: Any, label: str, colour: str) -> None:
        """Full-height bands, each a start and a length."""
        self.axes.broken_barh(
            spans, (0, 1), transform=self.axes.get_xaxis_transform(), color=colour, linewidth=0
        )
        self.key(Key(label, colour, "area"))

    def points(
        self, x: ArrayLike, y: ArrayLike, label: str, colour: str = INK, mark: str = "dot"
    ) -> None:
        marker, size = _MARKERS[mark]
        self.axes.plot(x, y, marker, color=colour, markersize=size, markeredgewidth=0, zorder=4)
        self.key(Key(label, colour, mark))

    def widen(self, least: float) -> None:
        """Keep the y axis from magnifying round-off into waves."""
        low, high = self.axes.get_ylim()
        if high - low < least:
            self.axes.set_ylim((low + high - least) / 2, (low + high + least) / 2)

    def panel(self, title: str = "") -> Panel:
        stream = io.StringIO()
        with matplotlib.rc_context({"svg.hashsalt": "perai"}):
            FigureCanvasSVG(self.figure).print_svg(stream)
        return Panel(_inline(stream.getvalue()), title, self.keys)


def _inline(svg: str) -> str:
    """Drop what a page has no use for: the prologue, repeated ids and long decimals."""
    box = re.findall(r'viewBox="[^"]*"', svg)[0]
    body = svg[svg.index('<g id="figure_1">') :]
    body = re.sub(r'<g id="[^"]*"', "<g", body)
    body = re.sub(r'(?<=<path d=")[^"]*', _short_path, body)
    return f"<svg {box}>" + re.sub(r">\s+<", "><", body)


def _short_path(match: re.Match[str]) -> str:
    return " ".join(re.sub(r"(\.\d\d)\d+", r"\1", match[0]).split())
