"""Formats with no header, known by the shape of their lines: GHCN-Daily, SWMM and RAINBOW."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import islice

import numpy as np

from perai.records.cells import is_value
from perai.records.errors import Fault, InputError
from perai.records.grid import check_size
from perai.records.labels import parse_label
from perai.records.layout import Layout, Source
from perai.records.reshaping import DATE, is_real_day, measured, plain_layout, titled
from perai.records.series import Integers

_GHCN = re.compile(r"([A-Z]{2}[\w-]{9})(\d{4})(0[1-9]|1[0-2])([A-Z][A-Z\d*]{3})(?=[ \d-]{4}\d)")
_GHCN_UNITS = dict.fromkeys(("PRCP", "EVAP", "WESD", "MDPR"), "0.1 mm")
_GHCN_UNITS |= dict.fromkeys(("TMAX", "TMIN", "TAVG", "TOBS"), "0.1 °C")
_GHCN_UNITS |= {"SNOW": "mm", "SNWD": "mm"}
_SWMM = re.compile(r"\s*([^\s,;]+)\s+(\d{4})" + r"\s+(\d\d?)" * 4 + r"\s+(\S+)\s*")
_RAINBOW_TITLE, _RAINBOW_SETTINGS = 28, 7


def read_fixed_format(text: str, file: str) -> Layout | None:
    """The table of one of these formats, or None for any other file."""
    first = next((line for _, line in _lines(text[:20_000])), "")
    if _GHCN.match(first):
        return _ghcn_daily(text, file)
    if _SWMM.fullmatch(first):
        return _swmm_rain(text, file)
    return _rainbow(text, file) if len(text) < 100_000 else None


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip() and not line.startswith((";", "#")):
            yield number, line


def _ghcn_daily(text: str, file: str) -> Layout:
    """A line is a month of one element: 31 fields of a value and three flags."""
    check_size(file, cells=len(text) // 8)
    elements: dict[str, dict[str, str]] = {}
    lines: dict[str, int] = {}
    seen, rejected, presumed = set(), 0, 0
    for number, line in _lines(text):
        match = _GHCN.match(line)
        if not match or len(line) < 266 or match.group(2, 3, 4) in seen:
            message = "this is not a whole, new month of one GHCN-Daily station. Download it again."
            raise InputError(Fault(message, file, number))
        _, year, month, element = match.groups()
        seen.add((year, month, element))
        for day in range(1, 32):
            field = line[13 + 8 * day : 21 + 8 * day].ljust(8)
            if is_real_day(year, month, str(day)):
                date = f"{year}-{month}-{day:02}"
                is_rejected = field[6] != " "  # Any quality flag is a failed check.
                presumed += field[5] == "P" and element == "PRCP"
                rejected += is_rejected and element == "PRCP"
                elements.setdefault(element, {})[date] = "" if is_rejected else field[:5]
                if element == "PRCP" or date not in lines:
                    lines[date] = number
    dates = sorted(lines)
    check_size(file, cells=len(dates) * len(elements))
    columns = {DATE: dates}
    for name, cells in elements.items():
        columns[measured(name, _GHCN_UNITS.get(name))] = [cells.get(date, "") for date in dates]
    notes = ["It is a GHCN-Daily file."]
    if rejected:
        notes.append(f"Days of rain that NOAA flags as doubtful count as missing: {rejected:,}.")
    if presumed:
        notes.append(f"Days with no reading, which NOAA presumes dry, count as 0: {presumed:,}.")
    source = Source(tuple(notes), {"mm": "PRCP"})
    return plain_layout(file, columns, [lines[date] for date in dates], source)


def _swmm_rain(text: str, file: str) -> Layout:
    """Station, year, month, day, hour, minute and value, for the wet intervals alone."""
    check_size(file, lines=text.count("\n"))
    stations: dict[str, dict[datetime, tuple[int, str]]] = {}
    for number, line in _lines(text):
        match = _SWMM.fullmatch(line)
        try:
            year, month, day, hour, minute = map(int, match.groups()[1:6] if match else ())
            # Hour 24 is the next midnight.
            time = datetime(year, month, day, 0 if hour == 24 else hour, minute)
            time += timedelta(days=hour // 24)
        except (ValueError, OverflowError):
            message = "a SWMM rain line is a station, year, month, day, hour, minute and value."
            raise InputError(Fault(f"{message} Correct it.", file, number)) from None
        station, *_, value = line.split()
        if time in stations.setdefault(station, {}):
            message = f"the time repeats that of line {stations[station][time][0]}. Remove one."
            raise InputError(Fault(message, file, number))
        stations[station][time] = number, value
    minutes = {
        name: np.array(list(rows), "M8[m]").view(np.int64) for name, rows in stations.items()
    }
    every = np.concatenate(list(minutes.values()))
    first, step = int(every.min()), _swmm_interval(every)
    count = (int(every.max()) - first) // step + 1
    check_size(file, lines=count, columns=len(stations), cells=count * (len(stations) + 1))
    times = (first + step * np.arange(count)).astype("M8[m]")
    columns, lines = {DATE: np.datetime_as_string(times).tolist()}, np.zeros(count, np.int64)
    for name, rows in stations.items():
        cells = columns[measured(name)] = ["0"] * count
        for place, (number, value) in zip(
            (minutes[name] - first) // step, rows.values(), strict=True
        ):
            cells[place], lines[place] = value, number
    note = (
        "It is a SWMM rain file, which lists only wet intervals: the others count as 0. The "
        f"interval, judged from the times, is {step} min."
    )
    return plain_layout(file, columns, lines, Source((note,), {}, ("in", "mm"), "start"))


def _swmm_interval(minutes: Integers) -> int:
    """The longest that fits every time. Above an hour, some rows must show it by being adjacent."""
    gaps = np.diff(np.unique(minutes))
    step = int(np.gcd.reduce(gaps, initial=1440))
    return step if np.count_nonzero(gaps == step) > 1 else int(np.gcd(step, 60))


def _rainbow(text: str, file: str) -> Layout | None:
    """A title, seven settings, the first and last years, then a value on each line."""
    lines = [re.sub(r"-\s+(?=\d)", "-", line) for line in text.split("\n")]
    title, lines[0] = text.split("\n", 1)[0][:_RAINBOW_TITLE].strip(), lines[0][_RAINBOW_TITLE:]
    words = ((n, word) for n, line in enumerate(lines, start=1) for word in line.split())
    head = list(islice(words, _RAINBOW_SETTINGS + 2))
    years = [word for _, word in head[_RAINBOW_SETTINGS:]]
    if len(years) < 2 or not all(re.fullmatch(r"1[6-9]\d\d|20\d\d", year) for year in years):
        return None
    values = list(words)
    numbers = [number for number, _ in values]
    if is_value(title) or not values or len(set(numbers)) < len(numbers):
        return None
    span = range(int(years[0]), int(years[1]) + 1)
    if len(span) != len(values):
        # A list of annual rains can look like years, but it does not open with switches.
        if not file.lower().endswith(".dta") and any(len(word) > 2 for _, word in head[:-2]):
            return None
        message = (
            f"this RAINBOW file runs from {years[0]} to {years[1]}, but has {len(values)} values. "
            "Correct the years, or write -999 for each missing one."
        )
        raise InputError(Fault(message, file, head[-1][0]))
    columns = {parse_label("year"): list(map(str, span))}
    columns[titled(title)] = [value for _, value in values]
    return plain_layout(file, columns, numbers, Source(("It is a RAINBOW file.",)))
