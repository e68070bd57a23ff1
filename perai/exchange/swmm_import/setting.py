"""What every part of a SWMM import shares: units, the clock, and the case so far."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from perai.exchange.draft import Draft
from perai.exchange.measures import FOOT, Measures, hours
from perai.exchange.swmm_import.lines import Inp, Line
from perai.records.errors import suggest

_GALLONS = 1728 / 231  # in a cubic foot
# In cfs or m³/s.
_FLOW_UNITS = {"CFS": 1, "GPM": 1 / _GALLONS / 60, "MGD": 1e6 / _GALLONS / 86400}
_METRIC_FLOW_UNITS = {"CMS": 1, "LPS": 1e-3, "MLD": 1e3 / 86400}
_MOST_ROWS = 10_000
_OUTPUT_STEPS = (1, 10, 30, 60, 300, 600, 1800, 3600, 21600, 86400)
WIDE = 100.0  # m: a weir of this width passes a drain's flow with next to no head


@dataclass
class Node:
    """`areas` are a storage node's, by depth."""

    name: str
    kind: str
    line: Line
    invert: float
    start_depth: float = 0.0
    crown: float = 0.0
    areas: list[tuple[float, float]] = field(default_factory=list)
    has_conduit: bool = False


@dataclass
class Link:
    """For a conduit, `name` is that of its station. `full` is the opening at a setting of 1."""

    name: str
    kind: str
    start: Node
    bed: float = 0.0
    full: float = 1.0
    when_on: dict[str, Any] = field(default_factory=lambda: {"opening": "on"})


class Setting:
    def __init__(self, inp: Inp) -> None:
        self.inp, self.draft = inp, Draft()
        self.notes = self.draft.notes
        unit, line = inp.choice("FLOW_UNITS", "CFS"), inp.option("FLOW_UNITS")
        factors = _FLOW_UNITS | _METRIC_FLOW_UNITS
        if line and unit not in factors:
            raise line.error(f'there is no unit "{unit[:20]}". {suggest(unit, factors)}')
        self.measures, self.flow_factor = Measures(unit in _FLOW_UNITS), factors[unit]
        self.gravity = 9.80665 / self.measures.metres
        self.manning_factor = FOOT ** (-1 / 3) if self.measures.is_us else 1.0
        self.nodes: dict[str, Node] = {}
        self.links: dict[str, Link] = {}
        self.start, self.duration = self._period()

    def _period(self) -> tuple[datetime, float]:
        def clock(name: str) -> float:
            return line.seconds(1) if (line := self.inp.option(name)) else 0.0

        first, last = self.inp.option("START_DATE"), self.inp.option("END_DATE")
        day = first.date(1) if first else datetime(2004, 1, 1)
        days = (last.date(1) - day).total_seconds() if last else 0.0
        began = min(max(clock("START_TIME"), 0), 86400)
        return day + (timedelta(seconds=began)), days + clock("END_TIME") - began

    def time_table(self) -> dict[str, Any]:
        line = self.inp.option("REPORT_STEP")
        step = min(max(line.seconds(1, bare=1) if line else 900, 1), self.duration)
        if self.duration / step > _MOST_ROWS:
            step = next((s for s in _OUTPUT_STEPS if self.duration / s <= _MOST_ROWS), 86400)
            self.notes.approximate(f"Results are written every {hours(step)}, to keep them small.")
        return {"start": self.start, "duration": hours(self.duration), "output_step": hours(step)}

    def node(self, line: Line, index: int) -> Node:
        if (node := self.nodes.get(line.keyword(index))) is None:
            known = suggest(line.text(index), (each.line.name for each in self.nodes.values()))
            raise line.error(f'there is no node "{line.text(index)[:40]}". {known}')
        return node

    def level_at(self, node: Node, line: Line, index: int) -> float:
        """Where a link meets a node. SWMM raises one that lies below the invert."""
        if self.inp.choice("LINK_OFFSETS", "DEPTH") == "ELEVATION":
            return max(line.number(index, node.invert), node.invert)
        return node.invert + max(line.number(index, 0), 0)

    def add(self, group: str, wanted: str, table: dict[str, Any], prefix: str = "n") -> str:
        """SWMM's own name stays as the label, unless the table has one."""
        name = self.draft.names.new(wanted, prefix)
        self.draft.data[group][name] = ({} if name == wanted else {"label": wanted}) | table
        return name

    def wide_weir(self, start: str, end: str, sill: float, label: str) -> dict[str, Any]:
        table = {"label": label, "type": "weir", "from": start, "to": end}
        return table | {"sill": self.measures.length(sill), "width": WIDE, "one_way": True}

    def behind_flap(self, node: Node, sill: float, label: str) -> str:
        """A new node, from which water can only go on to `node`."""
        inner = self.add("nodes", f"before_{node.name}", {"label": f"Before the {label}"})
        self.add("structures", f"flap_{node.name}", self.wide_weir(inner, node.name, sill, label))
        self.notes.approximate(
            "A flap gate is a wide one-way weir, which loses little head.", label
        )
        return inner
