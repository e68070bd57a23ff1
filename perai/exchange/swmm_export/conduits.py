"""The stretch between two level points as one SWMM conduit, which has one shape throughout."""

from typing import Any

import numpy as np
from scipy.optimize import nnls

from perai.exchange.swmm_export.sheet import Sheet
from perai.records.series import Floats
from perai.river.network import Reach
from perai.river.sections import Box, Circle, Shape, Trapezoid
from perai.river.surveys import symmetric

Blend = list[tuple[float, Shape]]
_LEAST_MANNING = 1e-4  # SWMM takes no smoother conduit
_ROWS = 30


def blend_at(reach: Reach, start: float, end: float) -> Blend:
    """The sections' mean weights along a stretch."""
    chainages = [section.chainage for section in reach.sections]
    places = np.interp(np.linspace(start, end, 21)[1::2], chainages, np.arange(len(chainages)))
    before = np.minimum(places.astype(int), len(chainages) - 2)
    weights = np.bincount(np.r_[before, before + 1], np.r_[1 - (places - before), places - before])
    return [
        (weights[i] / len(places), reach.sections[i].shape) for i in np.flatnonzero(weights > 1e-9)
    ]


def _mean(blend: Blend, name: str) -> float:
    return float(sum(weight * getattr(shape, name) for weight, shape in blend))


def write_shape(sheet: Sheet, link: str, blend: Blend, depth: float, reach: str) -> float:
    """An open shape is `depth` deep. Returns the conduit's roughness."""
    kinds = {type(shape) for _, shape in blend}
    words: tuple[Any, ...] = ()
    if kinds == {Trapezoid} and np.isinf(_mean(blend, "height")):
        slope = _mean(blend, "side_slope")
        words = (
            "TRAPEZOIDAL" if slope else "RECT_OPEN",
            depth,
            _mean(blend, "width"),
            slope,
            slope,
            1,
        )
    elif kinds <= {Circle, Box}:
        height, barrels = _mean(blend, "height"), round(_mean(blend, "barrels"))
        area = sum(
            w * shape.hydraulics(np.array([shape.crown_height])).flow_area[0] for w, shape in blend
        )
        words = ("RECT_CLOSED", height, area / height / barrels, 0, 0, barrels)
        words = ("CIRCULAR", height, 0, 0, 0, barrels) if kinds == {Circle} else words
    if words:
        sheet.add("XSECTIONS", link, *words)
        return max(_mean(blend, "manning"), _LEAST_MANNING)
    sheet.notes.approximate(
        "Sections become symmetric transects with the same width at each depth, and the two "
        "roughnesses that best give the same conveyance.",
        reach,
    )
    if kinds & {Circle, Box}:
        sheet.notes.approximate("Where a conduit meets an open channel, it has no roof.", reach)
    sheet.add("XSECTIONS", link, "IRREGULAR", link, 0, 0, 0, 1)
    return _write_transect(sheet, link, blend, depth)


def _tables(blend: Blend, depths: Floats) -> Floats:
    return np.sum([weight * np.array(shape.hydraulics(depths)) for weight, shape in blend], axis=0)


def _write_transect(sheet: Sheet, name: str, blend: Blend, depth: float) -> float:
    bank = _mean(blend, "bank_height")
    bank = bank if 0.05 * depth < bank < 0.95 * depth else depth / 2
    corners = np.concatenate([shape.corners for _, shape in blend])
    rows = corners if len(corners) <= _ROWS else corners[:0]
    heights = np.unique(np.r_[depth * np.linspace(0, 1, _ROWS) ** 1.5, bank, rows].round(3))
    heights, bank = heights[heights <= round(depth, 3)], round(bank, 3)
    # The width just below and just above each height, so that a flat plain stays flat.
    sides = np.maximum(np.add.outer(heights, [-2e-4, 1e-4]).ravel(), 0)
    widths = (_tables(blend, sides + 1e-4)[0] - _tables(blend, sides)[0]) / 1e-4
    heights, widths = np.repeat(heights, 2), np.maximum.accumulate(widths).round(2)
    kept = np.append(True, (np.diff(heights) > 0) | (np.diff(widths) > 0.02 * widths[1:]))
    heights, widths = heights[kept], widths[kept]
    depths = np.linspace(0.1, 1, 19) * min(depth, bank + 2)
    unit = symmetric(heights, widths, 1.0, bank).by_zone(depths)[2]
    parts = np.c_[unit[:, 1], unit[:, 0] + unit[:, 2]] / _tables(blend, depths)[2][:, None]
    smoothness = nnls(parts * depths[:, None], depths)[0]
    channel, plain = np.clip(1 / np.maximum(smoothness, 1e-9), _LEAST_MANNING, 1.0)
    edge = widths[np.searchsorted(heights, bank)] / 2
    points = np.c_[np.r_[heights[::-1], heights], np.r_[-widths[::-1], widths] / 2]
    sheet.add("TRANSECTS", "NC", *(round(n, 5) for n in (plain, plain, channel)))
    # SWMM takes a bank at station 0 for none.
    shift = widths[-1] / 2 + 1
    sheet.add("TRANSECTS", "X1", name, len(points), shift - edge, shift + edge, 0, 0, 0, 0, 0, 0)
    for first in range(0, len(points), 5):
        sheet.add("TRANSECTS", "GR", *(points[first : first + 5] + np.array([0, shift])).ravel())
    return float(round(channel, 5))
