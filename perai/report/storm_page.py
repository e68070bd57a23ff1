"""Hyetographs of a case's storms."""

import numpy as np

from perai.rainfall.patterns import peak_time
from perai.report.page import Cell, Figure, Notice, Page, Section, Table, number, table
from perai.report.storm_figures import frequency_figure
from perai.report.style import SERIES, SKY, Chart, house_style
from perai.study.description import describe_storm
from perai.study.storms import StormStudy

_MOST_BARS = 1500


def storm_table(study: StormStudy) -> Table | None:
    rows: list[list[Cell | str]] = []
    for name, storm in study.storms.items():
        rain, design = storm.rain, storm.design
        basis = f"{design.return_period:g} years, {design.method}" if design else ""
        rows.append(
            [
                "The case's" if name == "rain" else name,
                basis or ", ".join(f"{weight:.3f}" for weight in storm.weights),
                number(rain.depth, 1),
                number(None if storm.factor == 1 else storm.factor, 3),
                number(3600 * (np.diff(rain.totals) / np.diff(rain.times)).max(), 1),
                number(peak_time(rain) / 3600, 2),
            ]
        )
    headings = [
        "Storm",
        "Basis, or gauge weights",
        "Depth | mm",
        "Factor included",
        "Peak | mm/h",
        "Time of peak | h",
    ]
    return table("", headings, rows)


@house_style()
def storm_page(study: StormStudy) -> Page:
    edges = study.edges
    edges = edges if len(edges) < _MOST_BARS else np.linspace(edges[0], edges[-1], _MOST_BARS)
    rates = Chart("", "Intensity (mm/h)", height=2.4)
    totals = Chart("Time from the start (h)", "Rain so far (mm)", height=2.6)
    for (name, storm), style in zip(study.storms.items(), SERIES, strict=False):
        so_far, label = storm.rain.total_at(edges), name if len(study.storms) > 1 else ""
        intensities = 3600 * np.diff(so_far) / np.diff(edges)
        steps = np.repeat(edges, 2) / 3600, np.r_[0, np.repeat(intensities, 2), 0]
        if len(study.storms) == 1:
            rates.area(steps[0], 0, steps[1], "", SKY)
        rates.line(*steps, label, *style)
        totals.line(edges / 3600, so_far, "", *style)
    caption = "The intensity of the rain, and its running total."
    caption += f" Only the first {len(SERIES)} storms are drawn." * (
        len(study.storms) > len(SERIES)
    )
    warnings = Notice("Warnings", {"": study.warnings}, warning=True) if study.warnings else None
    curve = frequency_figure(describe_storm(next(iter(study.storms.values()))))
    sections = [
        Section("Findings", [storm_table(study), *study.notes, warnings]),
        Section("Rain", [Figure("Hyetograph", caption, [rates.panel(), totals.panel()]), curve]),
    ]
    return Page("Storm", study.title, "", sections)
