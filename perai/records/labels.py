"""What a column's heading says: its name, and its unit if it has one."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from perai.records.errors import InputError
from perai.records.units import parse_unit

DURATION = (0, 1, 0)
DATE_NAMES = frozenset({"date", "dates", "datetime", "dateandtime", "timestamp", "datum"})
ELAPSED_NAMES = frozenset({"time", "t", "elapsed", "elapsedtime", "timeelapsed"})
CALENDAR_NAMES = {
    "year": ("year", "years", "yr", "yyyy"),
    "month": ("month", "mon", "mo"),
    "day": ("day", "days", "dd"),
    "hour": ("hour", "hours", "hr", "hrs", "hh"),
    "minute": ("minute", "minutes"),
    "second": ("second", "seconds", "sec"),
}
_TIME_NAMES = DATE_NAMES.union(
    ELAPSED_NAMES, *CALENDAR_NAMES.values(), {"wateryear", "hydrologicalyear"}
)

_BRACKETS = re.compile(r"[(\[](.*)[)\]]")
_ZONE = re.compile(r"(?<![a-z])(?:utc|gmt)(?![a-z])\s*(?:([-+])(\d\d?)(?::?(\d\d))?)?")
_DATUM = re.compile(
    r"^(m|ft|cm)[ ._]*(?:a\.?s\.?l|a?msl|aod|od|ahd|nap|ngf|navd|ngvd|cd|rl|above|\+).*"
)
_ALIASES = {"mmh": "mm/h", "mmhr": "mm/h", "mmd": "mm/d", "lps": "l/s", "m3ps": "m3/s"}
# Units that are not converted. Read as part of the name, they would pass for SI.
_FOREIGN_UNITS = frozenset({"mgd", "gpm", "mld", "kcfs", "mcm", "dm", "yd"})
_NO_UNIT = re.compile(r"[-–—\s]*|[ymdhs]+(?:[-/:. ]+[ymdhs]+)*[-/:. ]+(?:dd|yy|yyyy|mm|ss)")


@dataclass(frozen=True)
class Label:
    """`stem` is the name without case, spacing or unit. `unit` may be one that is not known."""

    text: str
    stem: str
    unit: str | None = None
    utc_offset: int | None = None

    @property
    def is_time(self) -> bool:
        return self.stem in _TIME_NAMES

    @property
    def has_duration_unit(self) -> bool:
        return dimension_of(self.unit) == DURATION


def squash(name: str) -> str:
    """A name without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", _plain(name))


@lru_cache(maxsize=1024)
def dimension_of(unit: str | None) -> tuple[int, int, int] | None:
    try:
        return parse_unit(unit).dimension if unit else None
    except InputError:
        return None


@lru_cache(maxsize=1024)
def known_unit(text: str) -> str | None:
    """`text` as `parse_unit` spells it, from forms such as "m AOD" or "m3 s-1"."""
    plain = _plain(text).strip("()[] .").removeprefix("in ")
    plain = _DATUM.sub(r"\1", plain).replace(" per ", "/")
    plain = re.sub(r"[ .·*]+([a-z]+)\^?-1", r"/\1", plain)
    plain = re.sub(r"^([mck])(?:illi|enti|ilo)met(?:re|er)s?", r"\1m", _ALIASES.get(plain, plain))
    return plain if len(plain) < 20 and dimension_of(plain) is not None else None


def split_scale(unit: str) -> tuple[float, str]:
    """A unit such as "0.1 mm", in which agencies store whole numbers, as 0.1 and "mm"."""
    match = re.fullmatch(r"(0\.0{0,5}1|10{1,6}) ?([a-zA-Z].*)", unit.strip())
    return (float(match[1]), match[2]) if match else (1.0, unit)


def says_no_unit(text: str) -> bool:
    """Whether a unit's place holds a dash, a date format or a time zone."""
    plain = _plain(text).strip("()[] ")
    return bool(_NO_UNIT.fullmatch(plain) or _ZONE.fullmatch(plain))


def parse_label(text: str, unit_cell: str = "") -> Label:
    """Read a heading such as "flow_m3s" or "Level (ft)", and the cell below it in a unit row."""
    text = " ".join(text.split())
    plain = _plain(text)
    offset = None
    if zone := _ZONE.search(f"{plain} {_plain(unit_cell)}"):
        offset = int(zone[2] or 0) * 3600 + int(zone[3] or 0) * 60
        offset *= -1 if zone[1] == "-" else 1
        plain = _ZONE.sub("", plain)
    brackets = _BRACKETS.search(plain)
    outside = _BRACKETS.sub(" ", plain)
    stem, unit = _split_suffix(outside)
    if brackets and not says_no_unit(brackets[1]):
        parts = [brackets[1], *re.split(r"[()\[\],]", brackets[1])]
        if inside := next(filter(None, map(known_unit, parts)), None):
            stem, unit = squash(outside) or stem, inside
        else:
            unit = unit or brackets[1].strip()
    if not says_no_unit(unit_cell):
        unit = known_unit(unit_cell) or unit or unit_cell.strip("()[] ")
    return Label(text, stem, unit, offset)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:200]).replace("−", "-").casefold().strip()


def _split_suffix(name: str) -> tuple[str, str | None]:
    """Take the unit off the end of a name, as in "rain_mm", "rain_mm_h" or "Flow m3/s"."""
    words = [word for word in re.split(r"[\s_,]+", name) if word]
    if len(words) > 1 and squash(name) in _TIME_NAMES:
        return squash(name), None
    if len(words) > 1 and "/" not in words[-1] and "/" in words[-2]:
        words[-2:] = [" ".join(words[-2:])]
    for count in (3, 2, 1):
        head, tail = words[:-count], words[-count:]
        if len(tail) < count or (not head and len(tail[0]) < 2):
            continue  # A lone "h" or "s" is a symbol for level or salinity.
        unit = _suffix_unit(tail)
        if unit:
            if len(head) > 1 and head[-1] == "in":
                head.pop()
            return squash("".join(head or tail)), unit
    if len(words) > 1 and "/" in words[-1]:
        return squash("".join(words[:-1])), words[-1]
    if "/" in name and (unit := known_unit(name.split("/", 1)[1])):
        return squash(name.split("/", 1)[0]), unit
    return squash(name), None


def _suffix_unit(words: list[str]) -> str | None:
    if len(words) == 1:
        return words[0] if words[0] in _FOREIGN_UNITS else known_unit(words[0])
    if len(words) == 3:
        return known_unit(" ".join(words)) if words[1] in ("per", "/") else None
    if dimension_of(words[1]) == DURATION and dimension_of(words[0]) != DURATION:
        # "time_in_hours" is not inches an hour, but "rain_in_h" is.
        return None if words[0] == "in" and len(words[1]) > 2 else known_unit("/".join(words))
    spaced = " ".join(words)
    return known_unit(spaced) if _DATUM.match(spaced) or spaced.endswith("-1") else None
