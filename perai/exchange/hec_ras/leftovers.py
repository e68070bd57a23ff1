"""Records that nothing has read. Unless they have no bearing on the flow, they are reported."""

import re
from collections.abc import Iterable

from perai.exchange.hec_ras.records import Record
from perai.exchange.notes import Notes

# Drawing, bookkeeping, solver settings, and details of what is already listed as approximated.
_HARMLESS = re.compile(
    r"Program Version|Viewing Rect|Description|Node (Last Edited|Name|Photo)|Reach XY|Rch Text|"
    r"Reverse River|XS (GIS|HTab)|GIS |Chan Stop|(Use )?User Specified Reach|Composite Channel|"
    r"Junct (Desc|X Y)|Geom (Raster|Title)|Flow Title|LCMann|BreakLine|"
    r"BC (Line|Design|HTab|Culv|Us)|"
    r"Reference (Line|Point)|IC Point|2D |Storage Area|"
    r"Connection (Desc|Line|Last|Cell|Near|Prot|Cent)|"
    r"Conn (Routing|Use RC|OverFlow|Weir (WD|Is|Design)|Simple|HTab|Cell|Near|Prot)|"
    r"Lateral Weir (Pos|WD|Type|SS|WSCrit|Is Ogee|Connection|Centerline|[HT]W |Hagers)|LW OverFlow|"
    r"Bridge Culvert|BR Coef|WSPro|Skew Angle|DSS |CWMS|(Is )?Critical Boundary|Restart File|"
    r"Gate (DSS|Use DSS)|Interval|Use (DSS|Fixed)|Fixed Start|Stage Hydrograph (TW|Use)|"
    r"Flow Hydrograph Slope|Keep SA|Initial Flow Split|Met (BC|Point)|Air Density|Non-Newtonian|"
    r"User (Yeild|Visc)|Herschel|Clastic|Coulomb|Voellmy|Lava|Temperature|Heat Bal|Viscosity|"
    r"Yield Str|Consistency|Profile Coef"
)
_SWITCHED_OFF = re.compile(r"[\s,0.]*((False|Disable|No Wind Forces)[\s,0.]*)?")
_EXPLAINED = {
    "Observed WS": "Observed levels. perai calibrate takes observations as series.",
    "LW Div RC": "Diversion ratings of lateral structures.",
    "LW Gate": "Gates in lateral structures.",
    "LW Culv": "Culverts in lateral structures.",
    "Conn Gate": "Gates in connections.",
    "Connection Culv": "Culverts in connections.",
    "#XS Lid": "Lids on cross-sections, which are left open.",
    "Encroach Node": "Encroachments: every profile uses the whole section.",
    "Breach Loc": "Breaches.",
}


def _is_harmless(record: Record) -> bool:
    return bool(_HARMLESS.match(record.key) or _SWITCHED_OFF.fullmatch(record.value[:200]))


def report_unread(records: Iterable[Record], notes: Notes) -> None:
    for record in records:
        if record.key.startswith("Pump Station"):
            notes.leave_out("Pump stations. Add each as a structure of type pump.")
        elif record.is_read or _is_harmless(record):
            continue
        elif record.key in _EXPLAINED:
            notes.leave_out(_EXPLAINED[record.key])
        else:
            notes.leave_out("Records that perai does not read.", record.key[:40])


def report_plan(records: Iterable[Record], notes: Notes) -> None:
    """Nearly all of a plan is the settings of HEC-RAS's own solver."""
    report_unread((record for record in records if record.key in _EXPLAINED), notes)
