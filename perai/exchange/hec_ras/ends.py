"""What steady and unsteady flow files share: ratings, and where an inflow enters."""

from typing import Any

import numpy as np

from perai.exchange.hec_ras.layout import Layout, Site
from perai.exchange.hec_ras.records import Record

STALE = "Flow data for places that the geometry does not have."


def described(record: Record) -> str:
    return " ".join(record.value.replace(",", " ").split())[:80]


def rating(record: Record, site: Site, layout: Layout) -> list[list[float | str]]:
    """Files differ in which column comes first; the levels are the one near the bed."""
    columns = np.reshape(record.pairs(), (-1, 2)).T
    if columns.shape[1] < 2:
        raise record.error("a rating needs two rows or more. Add them in HEC-RAS.")
    levels, flows = sorted(columns, key=lambda each: np.abs(each - site.section.bed).max())
    measures = layout.measures
    return [[measures.length(z), measures.flow(q)] for z, q in zip(levels, flows, strict=True)]


def add_inflow(layout: Layout, piece: str, start: float, end: float, flow: Any) -> str:
    """Returns the key of its flow."""
    length, inflows = (
        layout.measures.length,
        layout.draft.data["reaches"][piece].setdefault("inflows", []),
    )
    where = {"from": length(start), "to": length(end)} if end > start else {"chainage": length(end)}
    inflows.append(where | {"flow": flow})
    return f"reaches.{piece}.inflows[{len(inflows) - 1}].flow"
