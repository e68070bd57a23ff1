"""Dates and clock times as people write them.

A million stamps have only a few shapes, such as "0000-00-00 00:00". Each shape is matched once,
and its digits are then read for all of its rows together.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from perai.records.series import Floats

DAY = 86400.0

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for length in (3, 4, 9)
}
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? )?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_SECONDS_TO_ZONE = (
    r"(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)? ?(?P<half>[ap]\.?m\.?)?"
    r" ?(?P<utc>z|utc|gmt)? ?(?:(?P<sign>[-+])(?P<zone_hour>\d\d?)(?::?(?P<zone_minute>\d\d))?)?"
)
_TIME = rf"(?:(?:t|,? +|_)(?P<hour>\d\d?)(?::(?P<minute>\d\d))?{_SECONDS_TO_ZONE})?"
_CLOCK = re.compile(rf"(?P<hour>\d{{1,6}}):(?P<minute>\d\d){_SECONDS_TO_ZONE}", re.ASCII)
_DATES = [
    re.compile(_WEEKDAY + pattern, re.ASCII)
    for pattern in (
        rf"(?P<year>\d{{4}})[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?)日?{_TIME}",
        rf"(?P<first>\d\d?)(?P<mark>[-/.])(?P<middle>\d\d?)(?P=mark){_YEAR}{_TIME}",
        rf"{_DAY}[-/. ]{{0,2}}{_NAME}[-/, ]{{0,2}}{_YEAR}{_TIME}",
        rf"{_NAME}[-/ ]{_DAY}[-/, ]{{1,2}}{_YEAR}{_TIME}",
        rf"(?P<year>\d{{4}})[-/ ]{_NAME}[-/ ]{_DAY}{_TIME}",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)"
        r"(?:[t ]?(?P<hour>\d\d)(?::?(?P<minute>\d\d)(?::?(?P<second>\d\d))?)?(?P<utc>z)?)?",
    )
]
_DIGIT_FIELDS = ("year", "month", "day", "first", "middle", "hour", "minute", "second")
_ZEROS = str.maketrans("123456789", "0" * 9)


@dataclass
class Stamps:
    """The fields of each stamp; NaN where a stamp does not have that field.

    `first` and `middle` are the day and month of 01/02/2024, in an order not yet known.
    """

    fields: dict[str, Floats]
    readable: NDArray[np.bool_]

    def __getitem__(self, name: str) -> Floats:
        return self.fields.get(name, np.broadcast_to(np.nan, len(self.readable)))

    def put(self, name: str, rows: NDArray[np.intp], values: Floats | float) -> None:
        if name not in self.fields:
            self.fields[name] = np.full(len(self.readable), np.nan)
        self.fields[name][rows] = values

    def clock_seconds(self) -> Floats:
        """Seconds from midnight, with no upper bound on the hour; NaN if there is no such time."""
        hour, minute, second = (np.nan_to_num(self[name]) for name in ("hour", "minute", "second"))
        seconds = hour * 3600 + minute * 60 + second + np.nan_to_num(self["fraction"])
        return np.where(self.readable & (minute < 60) & (second < 60), seconds, np.nan)


def is_date(cell: str) -> bool:
    """Whether the cell is written as a date. Digits alone, as in 20241001, count as a number."""
    plain = _plain(cell)
    return not plain.isdigit() and _match_date(plain) is not None


def is_clock(cell: str) -> bool:
    return _CLOCK.fullmatch(_plain(cell)) is not None


def parse_stamps(cells: Sequence[str], *, clock_only: bool = False) -> Stamps:
    """Split dates, or else clock times, into their fields."""
    stamps = Stamps({}, np.zeros(len(cells), dtype=bool))
    text = _plain("\0".join(map(str.strip, cells)))
    shapes = text.translate(_ZEROS).split("\0")
    numbers = {shape: number for number, shape in enumerate(dict.fromkeys(shapes))}
    shape_of_row = np.fromiter(map(numbers.__getitem__, shapes), np.intp, len(shapes))
    order = np.argsort(shape_of_row, kind="stable")
    ends = np.cumsum(np.bincount(shape_of_row))
    # One byte for each character, so that positions in a shape are positions here.
    characters = np.frombuffer(text.encode("ascii", "replace"), np.uint8)
    starts = np.concatenate([[0], np.flatnonzero(characters == 0) + 1])
    for shape, number in numbers.items():
        if match := _CLOCK.fullmatch(shape) if clock_only else _match_date(shape):
            rows = order[ends[number - 1] if number else 0 : ends[number]]
            _read_shape(match, characters, starts[rows], rows, stamps)
    return stamps


def days_since_1970(year: Floats, month: Floats, day: Floats) -> Floats:
    """NaN where the calendar has no such day."""
    valid = (year >= 1000) & (year <= 9998) & (month >= 1) & (month <= 12) & (day >= 1)
    valid &= (year == np.floor(year)) & (month == np.floor(month)) & (day == np.floor(day))
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    earliest = months.min()
    firsts = np.arange(earliest, months.max() + 2).astype("datetime64[M]").astype("datetime64[D]")
    first_days = firsts.astype(np.int64)
    days = first_days[months - earliest] + day - 1
    return np.where(valid & (days < first_days[months - earliest + 1]), days, np.nan)


def month_number(name: str) -> int | None:
    return _MONTHS.get(name.strip(" .").lower())


def _plain(text: str) -> str:
    return text.lower().replace("\xa0", " ").replace("\u202f", " ").replace("−", "-").strip()


def _match_date(text: str) -> re.Match[str] | None:
    if not 6 <= len(text) <= 60:
        return None
    return next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)


def _read_shape(
    match: re.Match[str],
    characters: NDArray[np.uint8],
    starts: NDArray[np.intp],
    rows: NDArray[np.intp],
    stamps: Stamps,
) -> None:
    found = {name: text for name, text in match.groupdict().items() if text}

    def digits(name: str) -> Floats:
        number = np.zeros(len(rows))
        for position in range(*match.span(name)) if name in found else ():
            number = number * 10 + (characters[starts + position] - ord("0"))
        return number

    stamps.readable[rows] = True
    for name in found.keys() & _DIGIT_FIELDS:
        is_short_year = name == "year" and len(found[name]) == 2
        stamps.put("short_year" if is_short_year else name, rows, digits(name))
    if "name" in found:
        stamps.put("month", rows, _MONTHS[found["name"]])
    if "fraction" in found:
        stamps.put("fraction", rows, digits("fraction") / 10 ** len(found["fraction"]))
    if "half" in found:
        hour = digits("hour")
        stamps.readable[rows] &= hour <= 12
        stamps.put("hour", rows, hour % 12 + (12 if found["half"].startswith("p") else 0))
    if "utc" in found or "sign" in found:
        offset = digits("zone_hour") * 3600 + digits("zone_minute") * 60
        stamps.readable[rows] &= (offset <= 14 * 3600) & (digits("zone_minute") < 60)
        stamps.put("offset", rows, -offset if found.get("sign") == "-" else offset)
