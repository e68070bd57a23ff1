"""What can be read from a running model, by rules and for results."""

from dataclasses import dataclass
from typing import NamedTuple


class Kind(NamedTuple):
    """The unit that a bare number beside it has, and the sorts of thing that it is read from."""

    unit: str
    sorts: tuple[str, ...]


MEASURES = {
    "level": Kind("m", ("node", "station")),
    "flow": Kind("m3/s", ("station on a reach", "structure", "catchment")),
    "salinity": Kind("psu", ("node with salt", "station with salt")),
    "head": Kind("m", ("structure",)),
    "opening": Kind("m", ("gate",)),
}


@dataclass(frozen=True)
class Measure:
    reading: str
    name: str
