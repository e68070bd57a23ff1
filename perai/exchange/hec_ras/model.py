"""A HEC-RAS model as a case."""

from pathlib import Path
from typing import Any

from perai.case.loading import CASE_FILE
from perai.case.schema.document import FORMAT
from perai.case.writing import case_text
from perai.exchange.draft import Draft
from perai.exchange.hec_ras.geometry import ReachKey, reach_key, read_geometry, station_value
from perai.exchange.hec_ras.layout import Layout
from perai.exchange.hec_ras.leftovers import report_plan, report_unread
from perai.exchange.hec_ras.project import Files, find_files, is_in_us_units
from perai.exchange.hec_ras.records import Record, read_records
from perai.exchange.hec_ras.steady import add_steady
from perai.exchange.hec_ras.storage import add_connections, add_lakes, add_laterals, name_lakes
from perai.exchange.hec_ras.structures import Gates, add_crossings
from perai.exchange.hec_ras.unsteady import Unsteady
from perai.exchange.measures import Measures

_SPILLS = "with-lateral-weirs.toml"
_LEAST_SLOPE = 1e-4


def read_hec_ras(path: Path, units: str | None, flow: Path | None) -> Draft:
    draft = Draft()
    files = find_files(path, flow, draft.notes)
    records = read_records(files.geometry, "Geom Title", "geometry")
    flows = read_records(files.flow, "Flow Title", "flow") if files.flow else []
    is_steady = any(record.key == "Number of Profiles" for record in flows)
    geometry = read_geometry(records)
    measures = Measures(is_in_us_units(files, records, units, draft.notes))
    layout = Layout(geometry, name_lakes(geometry, draft), measures, draft)
    gates = add_crossings(layout)
    beds = add_lakes(geometry, layout, _add_spills(layout, files, is_steady))
    add_connections(geometry, layout, beds)
    if is_steady:
        add_steady(flows, layout, gates)
    elif flows:
        Unsteady(layout, geometry, gates, files.plan).add(flows, beds)
    else:
        _invent_flows(layout, gates)
    _close_unset_gates(gates, draft)
    report_unread([*records, *flows], draft.notes)
    report_plan(files.plan.records if files.plan else [], draft.notes)
    _warn_if_unfinished(records, draft)
    _describe(draft, files, geometry.title, measures)
    return draft


def _add_spills(layout: Layout, files: Files, is_steady: bool) -> dict[str, float]:
    """In steady flow, HEC-RAS takes no water over a lateral weir unless the plan optimises it."""
    optimised = [
        (reach_key(record), station_value(record, 2))
        for record in (files.plan.every("Optimized") if files.plan else [])
        if record.text(2)
    ]
    idle: dict[str, Any] = {"format": FORMAT, "extends": CASE_FILE, "nodes": {}, "structures": {}}

    def holder(key: ReachKey, station: float) -> dict[str, Any]:
        if not is_steady or (key, station) in optimised:
            return layout.draft.data
        layout.draft.notes.leave_out(
            "Lateral weirs that the steady plan does not optimise, since the listed flows must "
            f"already allow for them. {_SPILLS} is the case with them.",
            layout.place(key, f"{station:g}"),
        )
        return idle

    banks = add_laterals(layout, holder)
    if idle["structures"]:
        advice = "Remove the flow changes that stand for these spills, or they count twice."
        layout.draft.files[_SPILLS] = case_text(idle, {(): advice})
    return banks


def _invent_flows(layout: Layout, gates: Gates) -> None:
    for course in layout.courses.values():
        first, *_, last = course.sites.values()
        if course.start not in layout.joints:
            layout.node(course.start)["inflow"] = 1
        if course.end not in layout.joints:
            fall = (first.section.bed - last.section.bed) / max(last.chainage - first.chainage, 1)
            layout.node(course.end)["normal_slope"] = float(f"{max(fall, _LEAST_SLOPE):.2g}")
    for gate in gates.values():
        gate.table["opening"] = "100%"
    layout.draft.data["time"] = {"duration": "24 h"}
    invented = (
        "The model has no flow file. An inflow of 1 m³/s at each head, uniform flow at each "
        "outlet and open gates stand in for it: replace them."
    )
    layout.draft.data["sources"] = {"illustrative": [invented]}
    layout.draft.notes.approximate(invented)


def _close_unset_gates(gates: Gates, draft: Draft) -> None:
    for gate in gates.values():
        # Setting a key replaces its table with a copy.
        if not (table := draft.data["structures"][gate.name]).keys() & {"opening", "policy"}:
            table["opening"] = 0
            draft.notes.approximate("A gate with no listed opening stays closed.", gate.place)


def _warn_if_unfinished(records: list[Record], draft: Draft) -> None:
    """HEC-RAS ends a geometry with its settings, but other programs that write one do not."""
    last = next(record for record in reversed(records) if record.key.startswith("Type RM"))
    if last.number(3, 0) and not any(record.key == "Chan Stop Cuts" for record in records):
        draft.notes.approximate(
            f"The river ends at RS {last.text(1)}, though that section has a reach length. "
            "If it should go on, the geometry file is cut short."
        )


def _describe(draft: Draft, files: Files, title: str, measures: Measures) -> None:
    used = [files.geometry.name, *([files.flow.name] if files.flow else [])]
    origin = f"Imported from the HEC-RAS model {' and '.join(used)}."
    draft.data["title"] = (files.plan.text("Plan Title") if files.plan else "") or title
    draft.data["description"] = origin
    if measures.is_us:
        draft.data["output"] = {"units": "us"}
    draft.comments[()] = f"{origin} [sources] lists what was approximated or left out."
    draft.comments["stations",] = (
        "One at each cross-section, labelled with its river station. Chainage runs downstream."
    )
