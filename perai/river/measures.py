"""What can be read from a running model, by rules and for results."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from perai.river.calendar import Period


class Kind(NamedTuple):
    """`unit` is that of a bare number beside it. It is read from one of `sorts` of thing.

    A second argument may be a duration, needed or with a default in seconds, or a bay's number.
    """

    unit: str
    sorts: tuple[str, ...]
    second: Literal["duration", "bay"] | float | None = None


_KNOWN_FLOWS = ("catchment", "node with an inflow")
MEASURES = {
    "level": Kind("m", ("node", "station")),
    "flow": Kind("m3/s", ("station on a reach", "structure", "catchment")),
    "salinity": Kind("psu", ("node with salt", "station with salt")),
    "head": Kind("m", ("structure",)),
    "opening": Kind("m", ("gate or pump",), "bay"),
    "rise": Kind("m/h", ("node", "station"), 900.0),
    "rain": Kind("mm", (), "duration"),
    "level_ahead": Kind("m", ("boundary level",), "duration"),
    "flow_ahead": Kind("m3/s", _KNOWN_FLOWS, "duration"),
    "peak_level_ahead": Kind("m", ("boundary level",), "duration"),
    "peak_flow_ahead": Kind("m3/s", _KNOWN_FLOWS, "duration"),
}


BAND_EDGES = ("below_band", "above_band")


@dataclass(frozen=True)
class Measure:
    """`reading` is one of MEASURES, or "elapsed", or "during" with a `period`.

    It may also be one of BAND_EDGES, for the time that a station's level is beyond that edge.
    """

    reading: str
    name: str = ""
    span: float = 0.0
    bay: int = 0
    period: Period | None = None
