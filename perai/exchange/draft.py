"""A case that is being made from another program's model."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any

from perai.case.schema.document import FORMAT, NAMED_GROUPS
from perai.case.writing import Path, case_text
from perai.exchange.notes import Notes

_ORDER = ("format", "title", "description", "sources", "output", "time", "initial", "steady")
_LONGEST_NAME = 60


class Namer:
    """Gives out legal names, no two alike, even on a disk that ignores case."""

    def __init__(self) -> None:
        self._uses: dict[str, int] = {}

    def new(self, wanted: str, prefix: str = "n") -> str:
        """`prefix` goes before a name that would begin with a digit, so that rules can use it."""
        letters = unicodedata.normalize("NFKD", wanted).encode("ascii", "ignore").decode()
        stem = re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")[:_LONGEST_NAME]
        if not stem[:1].isalpha() or stem.lower() in ("and", "or", "not", "storm"):
            stem = f"{prefix}_{stem}".rstrip("_")
        name = stem
        while name.lower() in self._uses:
            self._uses[stem.lower()] += 1
            name = f"{stem}_{self._uses[stem.lower()]}"
        self._uses[name.lower()] = 1
        return name


@dataclass
class Draft:
    """`data` is the case's tables, and `files` the text of each file that they name."""

    data: dict[str, Any] = field(
        default_factory=lambda: {group: {} for group in (*NAMED_GROUPS, "policies")}
    )
    files: dict[str, str] = field(default_factory=dict)
    comments: dict[Path, str] = field(default_factory=dict)
    notes: Notes = field(default_factory=Notes)
    names: Namer = field(default_factory=Namer)

    def text(self) -> str:
        listed = {kind: notes for kind, notes in self.notes.lists().items() if notes}
        data = self.data | {"format": FORMAT, "sources": self.data.get("sources", {}) | listed}
        stations = {"stations": data.pop("stations", {})}
        ordered = {key: data[key] for key in _ORDER if key in data} | data | stations
        return case_text(ordered, self.comments)
