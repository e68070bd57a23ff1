"""Stations on a chart of longitude and latitude."""

from collections.abc import Sequence

import numpy as np

from perai.report.analysis_parts import Summary, column
from perai.report.style import INK, Chart


def station_map(stations: Sequence[Summary], labels: Sequence[str]) -> Chart:
    """A kilometre is as long either way."""
    chart = Chart("Longitude (°)", "Latitude (°)", height=4.6)
    x, y = column(stations, "longitude"), column(stations, "latitude")
    chart.points(x, y, "Station", INK)
    for label, *place in zip(labels, x, y, strict=True):
        chart.axes.annotate(
            label[:40], tuple(place), (0, 5), textcoords="offset points", ha="center"
        )
    chart.axes.margins(0.12)
    chart.axes.set_aspect(1 / max(np.cos(np.radians(y.mean())), 0.05), adjustable="datalim")
    return chart
