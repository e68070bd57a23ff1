"""A SWMM model as a case."""

from pathlib import Path

from perai.exchange.draft import Draft
from perai.exchange.swmm_import.conduits import Conduit, add_conduits
from perai.exchange.swmm_import.controls import add_policies, controlled_links, read_rules
from perai.exchange.swmm_import.lines import Inp
from perai.exchange.swmm_import.nodes import finish_nodes, is_gated, read_nodes
from perai.exchange.swmm_import.series import add_inflows
from perai.exchange.swmm_import.setting import Setting
from perai.exchange.swmm_import.structures import add_structures
from perai.records.errors import Fault, InputError

_ONLY_DRAWN = {"MAP", "COORDINATES", "VERTICES", "POLYGONS", "SYMBOLS", "LABELS", "BACKDROP"}
_ONLY_DRAWN |= {"TAGS", "PROFILES", "REPORT"}
_USED_ON_DEMAND = {"XSECTIONS", "LOSSES", "CURVES", "TIMESERIES", "PATTERNS"}
_RUNOFF = {"RAINGAGES", "SUBCATCHMENTS", "SUBAREAS", "INFILTRATION"}


def read_swmm(path: Path) -> Draft:
    inp = Inp(path)
    if not any(inp[kind] for kind in ("CONDUITS", "ORIFICES", "WEIRS", "PUMPS", "OUTLETS")):
        message = "this has no conduits or other links: it is cut short, or is no SWMM network."
        raise InputError(Fault(f"{message} Save it again from SWMM.", str(path)))
    setting = Setting(inp)
    if setting.duration <= 0:
        message = "the run ends before it starts. Correct END_DATE and END_TIME in [OPTIONS]."
        raise InputError(Fault(message, str(path)))
    setting.draft.data["time"] = setting.time_table()
    read_nodes(setting)
    conduits, rules = add_conduits(setting), read_rules(setting)
    add_structures(setting, controlled_links(rules))
    finish_nodes(setting, {conduit.end.name: conduit.slope for conduit in conduits})
    add_policies(setting, rules)
    add_inflows(setting)
    _require_water(setting)
    _set_start(setting, conduits)
    _report_rest(setting)
    _describe(setting)
    return setting.draft


def _require_water(setting: Setting) -> None:
    inp, nodes = setting.inp, setting.nodes.values()
    has_level = any(
        n.kind == "OUTFALLS" and n.line.keyword(2) in ("TIDAL", "TIMESERIES") for n in nodes
    )
    is_wet = any(node.start_depth for node in nodes if node.kind != "OUTFALLS")
    is_fed = inp["INFLOWS"] or inp["DWF"] or inp.unread.keys() & {"SUBCATCHMENTS", "RDII", "FILES"}
    if not (has_level or is_wet or is_fed):
        message = "no water enters this model, so the file may be cut short. Give it [INFLOWS]."
        raise InputError(Fault(message, str(inp.path)))


def _set_start(setting: Setting, conduits: list[Conduit]) -> None:
    data, length = setting.draft.data, setting.measures.length
    is_flowing = setting.inp.starts_steady or any(conduit.start_flow for conduit in conduits)
    can_close = any(link.kind != "CONDUIT" for link in setting.links.values())
    for node in setting.nodes.values():
        if "area" in data["nodes"][node.name] and node.start_depth:
            data["nodes"][node.name]["initial_level"] = length(node.invert + node.start_depth)
    if is_flowing and not can_close and setting.inp["OUTFALLS"]:
        setting.notes.approximate("The run starts from steady flow, in place of the initial flows.")
        return
    if is_flowing:
        setting.notes.leave_out("Initial flows: the water starts at rest, at its initial depths.")
    data["initial"] = {"dry": True}
    for conduit in conduits:
        start, end = conduit.start, conduit.end
        first, last = start.invert + start.start_depth, end.invert + end.start_depth
        if is_gated(end):  # no water has come in through the flap
            last = min(last, first if start.start_depth else end.invert)
        if start.start_depth or last > end.invert:
            levels = [[length(0), length(first)], [length(conduit.length), length(last)]]
            data["reaches"][conduit.name]["initial_level"] = levels


def _report_rest(setting: Setting) -> None:
    inp, notes = setting.inp, setting.notes
    if inp.choice("FLOW_ROUTING", "DYNWAVE") != "DYNWAVE":
        notes.approximate("Flow is routed by the full equations, as with SWMM's dynamic wave.")
    still = (["DRY_ONLY", "NO"], ["DRY_ONLY", "YES"])
    for line in inp["EVAPORATION"]:
        if line.words not in still and not (line.keyword(0) == "CONSTANT" and not line.number(1)):
            notes.leave_out("Evaporation.")
    for heading, lines in inp.unread.items():
        if lines and heading in _RUNOFF:
            notes.leave_out(
                "Rain and subcatchments. Give a [storm] and [catchments] in their place."
            )
        elif lines and heading not in _ONLY_DRAWN | _USED_ON_DEMAND | {"TITLE"}:
            notes.leave_out("Parts of the file that perai does not read.", f"[{heading[:40]}]")


def _describe(setting: Setting) -> None:
    draft, inp = setting.draft, setting.inp
    origin = f"Imported from the SWMM model {inp.path.name}."
    title = " ".join(word for line in inp["TITLE"][:2] for word in line.words)
    draft.data |= {"title": title or inp.path.stem, "description": origin}
    if setting.measures.is_us:
        draft.data["output"] = {"units": "us"}
    draft.comments[()] = f"{origin} [sources] lists what was approximated or left out."
    draft.comments["stations",] = "One halfway along each conduit, and one at each node."
