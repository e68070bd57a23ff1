"""A structure's rating."""

import numpy as np

from perai.records.series import Floats
from perai.report.page import Figure, Page, Section, number, table
from perai.report.style import SERIES, Chart, house_style
from perai.report.wording import fixed
from perai.river.structures import Pump, Rated
from perai.study.ratings import StructureRating

_POINTS, _EVERY = 101, 10
_FREE = -1e5  # a tailwater below everything


def _openings(rating: StructureRating) -> dict[str, float]:
    structure = rating.structure
    if structure.has_gates:
        return {
            f"{fixed(share * structure.full_opening)} m open": share
            for share in (1, 0.5, 0.25, 0.1, 0)
        }
    return {"Flow": 1.0}


def _section(title: str, caption: str, x_name: str, x: Floats, flows: dict[str, Floats]) -> Section:
    chart = Chart(f"{x_name} (m)", "Flow (m³/s)", height=3.2)
    flows = {label: values for label, values in flows.items() if values.any() or len(flows) == 1}
    for (label, values), style in zip(flows.items(), SERIES, strict=False):
        chart.line(x, values, label, *style)
    rows = [
        [number(x[i], 2), *(number(values[i]) for values in flows.values())]
        for i in range(0, len(x), _EVERY)
    ]
    headings = [f"{x_name} | m", *(f"{label} | m³/s" for label in flows)]
    return Section(title, [Figure("", caption, [chart.panel()]), table("", headings, rows)])


@house_style()
def rating_page(rating: StructureRating, top: float | None) -> Page:
    """`top` is the highest upstream level to show."""
    structure, low = rating.structure, rating.lowest_level
    high = low + _usual_range(rating) if top is None else top
    ends = f"Flow is positive from {structure.from_node} to {structure.to_node}."
    if isinstance(structure, Pump):
        lifts = np.linspace(0, max(1.1 * structure.lifts[-1], 1), _POINTS)
        flows = {"Flow": rating.flows(high, high + lifts, 1)}
        sections = [
            _section(
                "Pump curve", f"With all {structure.bays} running. {ends}", "Lift", lifts, flows
            )
        ]
    else:
        levels, openings = np.linspace(low, high, _POINTS), _openings(rating)
        tail = low if isinstance(structure, Rated) and structure.is_by_head else _FREE
        free = {label: rating.flows(levels, tail, share) for label, share in openings.items()}
        drowned = {label: rating.flows(high, levels, share) for label, share in openings.items()}
        sections = [
            _section("Free flow", f"With a low tailwater. {ends}", "Upstream level", levels, free),
            _section(
                "Drowned flow",
                f"With the upstream level at {fixed(high)} m.",
                "Downstream level",
                levels,
                drowned,
            ),
        ]
    return Page("Structure rating", rating.label, "", sections)


def _usual_range(rating: StructureRating) -> float:
    structure = rating.structure
    if isinstance(structure, Rated):
        return float(np.ptp(structure.levels))
    return (
        1.5 * structure.full_opening
        if structure.has_gates
        else 2.5 * getattr(structure, "height", 0.8)
    )
