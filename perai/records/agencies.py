"""Agencies' delimited files, known by their headings, laid out as plain tables."""

import re
from collections.abc import Callable
from dataclasses import replace

from perai.records.cells import is_missing, is_word
from perai.records.grid import Grid, Row, split_line
from perai.records.labels import Label, parse_label, squash
from perai.records.layout import Layout, Source
from perai.records.reshaping import DATE, Block, by_station, is_real_day, measured

_USGS_PARAMETER = re.compile(r"(?:\w+?_)(\d{5})(?:_\d{5})?")
_USGS_UNITS = {"00060": "cfs", "00065": "ft", "00045": "in", "62614": "ft", "62615": "ft"}
_USGS_MEASURES = {"00060": "m3/s", "00065": "m", "00045": "mm"}
_US_ZONES = {"AST": 4, "EST": 5, "CST": 6, "MST": 7, "PST": 8, "AKST": 9, "HST": 10, "UTC": 0}
_US_ZONES |= {"EDT": 4, "CDT": 5, "MDT": 6, "PDT": 7, "AKDT": 8}
_CDO_PLACE = {"STATION", "STATION_NAME", "NAME", "DATE", "LATITUDE", "LONGITUDE", "ELEVATION"}
_KNMI_RAIN = ("RD", "RH")
_JMA_DATES = ("年月日", "年月日時", "年月")


def read_agency_table(grid: Grid) -> Layout | None:
    """The table of a known agency, or None for any other file."""
    for row, cells in enumerate(grid.rows[:100]):
        names = tuple(map(str.strip, cells))
        if reader := _reader_for(names):
            return reader(Block.below(grid, row + 1, names, int(grid.lines[row])))
    for line, comment in list(grid.comments.items())[:200]:
        if re.match(r"# ?STN\W+YYYYMMDD", comment):
            names = tuple(map(str.strip, split_line(comment[1:], grid.separator)))
            if names[:2] == ("STN", "YYYYMMDD"):
                return _knmi(Block.below(grid, int((grid.lines < line).sum()), names, line))
    return None


def _reader_for(names: Row) -> Callable[[Block], Layout] | None:
    if names[:2] == ("agency_cd", "site_no"):
        if {"peak_dt", "peak_va"} <= set(names):
            return _usgs_peaks
        return _usgs_series if "datetime" in names else None
    if {"STATION", "DATE", "PRCP"} <= set(names):
        return _noaa_daily
    if names[:2] == ("Date Time", "Water Level") and "Sigma" in names:
        return _noaa_water_level
    if names[:2] == ("STN", "YYYYMMDD"):
        return _knmi
    if names[:3] == ("年/Year", "月/Month", "日/Day") and len(names) > 4:
        return _hong_kong
    return _japan if names[0] in _JMA_DATES and len(set(names)) < len(names) else None


def _usgs_rows(block: Block) -> Block:
    """Without the row of field widths, such as "5s 15s 20d". One site is read at a time."""
    block = block.only([not re.fullmatch(r"\d+s|agency_cd", cell) for cell in block.column(0)])
    sites = block.column(1)
    for row, site in enumerate(sites):
        if site != sites[0]:
            raise block.error(row, "a second site starts here. Download one site to a file.")
    return block


def _usgs_series(block: Block) -> Layout:
    block = _usgs_rows(block)
    times = block.named("datetime")
    if "tz_cd" in block.names:
        zones = (_US_ZONES.get(zone, f" {zone}") for zone in block.named("tz_cd"))
        times = [f"{time}-{zone:0>2}:00" for time, zone in zip(times, zones, strict=True)]
    columns = {DATE: times}
    main: dict[str, str] = {}
    for name in block.names:
        if match := _USGS_PARAMETER.fullmatch(name):
            # Words such as Ice and Eqp say why there is no value.
            cells = ["" if is_word(cell) else cell for cell in block.named(name)]
            columns[measured(name, _USGS_UNITS.get(match[1]))] = cells
            if match[1] in _USGS_MEASURES and sum(f"_{match[1]}" in n for n in block.names) <= 2:
                main[_USGS_MEASURES[match[1]]] = name
    notes = ["It is a USGS RDB file."]
    codes = (cell for name in block.names if name.endswith("_cd") for cell in block.named(name))
    if provisional := sum(code.split(":")[0] == "P" for code in codes):
        notes.append(f"USGS marks {provisional:,} of the values as provisional.")
    return block.layout(columns, Source(tuple(notes), main))


def _usgs_peaks(block: Block) -> Layout:
    block = _usgs_rows(block)
    years = []
    for row, cell in enumerate(block.named("peak_dt")):
        if not (date := re.fullmatch(r"(\d{4})(?:-(\d\d)(?:-\d\d)?)?", cell)):
            raise block.error(row, "the date of the peak is unreadable. Write it like 2024-10-31.")
        years.append(str(int(date[1]) + (int(date[2] or 0) >= 10)))
    columns = {parse_label("year"): years, measured("peak_va", "cfs"): block.named("peak_va")}
    main = {"m3/s": "peak_va", "": "peak_va"}
    if "gage_ht" in block.names:
        columns[measured("gage_ht", "ft")], main["m"] = block.named("gage_ht"), "gage_ht"
    notes = ["It is a USGS file of peaks, by water year: October counts in the following year."]
    codes = [set(cell.split(",")) for cell in block.named("peak_cd")]
    for flags, meaning in (
        ({"5", "6"}, "affected by regulation or diversion"),
        ({"7"}, "historic"),
    ):
        if count := sum(bool(flags & code) for code in codes):
            notes.append(f"USGS marks {count} of the peaks as {meaning}.")
    return block.layout(columns, Source(tuple(notes), main))


def _noaa_daily(block: Block) -> Layout:
    elements = [n for n in block.names if n not in _CDO_PLACE and re.fullmatch(r"[A-Z\d]{4}", n)]
    columns = {DATE: block.named("DATE")} | {measured(n): block.named(n) for n in elements}
    notes = ("It is a NOAA Climate Data Online file.",)
    source = Source(notes, {"mm": "PRCP"}, unit_choices=("0.1 mm", "mm", "in"))
    return by_station(block.layout(columns, source), block.named("STATION"), "PRCP", block.file)


def _noaa_water_level(block: Block) -> Layout:
    notes = ("It is a NOAA CO-OPS file, in the datum and time zone that were ordered.",)
    columns = {DATE: block.column(0), measured("Water Level"): block.column(1)}
    return block.layout(columns, Source(notes, unit_choices=("m", "ft")))


def _knmi(block: Block) -> Layout:
    columns, notes = {DATE: block.column(1)}, ["It is a KNMI file."]
    for name in filter(None, block.names[2:]):
        cells = block.named(name)
        if name in ("HH", "H"):
            columns[parse_label("hour (UTC)")] = cells
        elif name in _KNMI_RAIN:
            columns[measured(name, "0.1 mm")] = ["0" if cell == "-1" else cell for cell in cells]
            notes += ["Its code -1, for under 0.05 mm, counts as 0."] if "-1" in cells else []
        else:
            columns[measured(name)] = cells
    if "RD" in block.names:
        notes.append("Each day's rain is that of the 24 hours to 08:00 UTC on its date.")
    rain = next((name for name in _KNMI_RAIN if name in block.names), None)
    layout = block.layout(columns, Source(tuple(notes), {"mm": rain} if rain else {}))
    return by_station(layout, block.column(0), rain, block.file) if rain else layout


def _hong_kong(block: Block) -> Layout:
    # The Observatory lists 29 February 1900, with no value.
    rows = zip(*map(block.column, range(4)), strict=True)
    block = block.only([not is_missing(value) or is_real_day(y, m, d) for y, m, d, value in rows])
    title = next((" ".join(row) for row in reversed(block.above) if row[0].isascii()), "Value")
    name = re.split(r" \(| at ", title)[0].strip()
    columns = {
        parse_label(part): block.column(n) for n, part in enumerate(("year", "month", "day"))
    }
    flags, notes = block.column(4), ["It is a Hong Kong Observatory file."]
    values = zip(block.column(3), flags, strict=True)
    columns[measured(name, parse_label(title).unit)] = ["" if f == "#" else v for v, f in values]
    if "#" in flags:
        notes.append(f"Days marked incomplete count as missing: {flags.count('#'):,}.")
    return block.layout(columns, Source(tuple(notes)))


def _japan(block: Block) -> Layout:
    """Each quantity is followed by columns of flags, which further heading rows name."""
    is_data = [cell != "" for cell in block.column(0)]
    headings = block.rows[: is_data.index(True) if True in is_data else 0]
    stations = block.above[-1] if block.above else ()
    block = block.only([row >= len(headings) for row in range(len(is_data))])
    below = [
        "".join(row[n].strip() for row in headings if n < len(row)) for n in range(len(block.names))
    ]
    dates = [re.sub(r"^(\d{4})/(\d)$", r"\1/0\2", cell) for cell in block.column(0)]
    columns = {replace(DATE, utc_offset=9 * 3600) if ":" in dates[0] else DATE: dates}
    rain: list[Label] = []
    for n, name in enumerate(block.names):
        if n == 0 or below[n] or not name:
            continue
        cells = block.column(n)
        for flag in range(n + 1, min(n + 3, len(below))):
            if below[flag] == "品質情報" and block.names[flag] == name and all(below[n + 1 : flag]):
                marks = zip(cells, block.column(flag), strict=True)
                cells = [cell if mark in ("8", "5") else "" for cell, mark in marks]
        text = f"{stations[n]} {name}" if len(set(stations[1:])) > 1 and n < len(stations) else name
        label = Label(text, squash(text.split("(")[0]), parse_label(name).unit)
        columns[label] = cells
        rain += [label] if name.startswith("降水量") else []
    if len(rain) > 1:
        columns = {key: cells for key, cells in columns.items() if key.is_time or key in rain}
    notes = ("It is a JMA file. Values of quality below 5 count as missing.",)
    return block.layout(columns, Source(notes, {"mm": rain[0].text} if len(rain) == 1 else {}))
