"""Time series, and the inflows that are made of them."""

from collections import defaultdict
from datetime import timedelta

import numpy as np

from perai.exchange.measures import series_text
from perai.exchange.swmm_import.lines import Line, split_line
from perai.exchange.swmm_import.setting import Setting
from perai.records.series import Floats, Series, Total
from perai.records.text import read_text

_JUMP = 1.0  # s, over which a series steps
_PATTERN_LENGTHS = {"MONTHLY": 12, "DAILY": 7, "HOURLY": 24, "WEEKEND": 24}
_MOST_HOURS = 1_000_000


def read_series(setting: Setting, user: Line, index: int) -> Series:
    lines = setting.inp.lookup("TIMESERIES", user, index)
    if lines[0].keyword(1) == "FILE":
        name = lines[0].text(2).replace("\\", "/")
        path = setting.inp.path.parent / name.rsplit("/", 1)[-1]
        path = path if path.is_file() else setting.inp.path.parent / name
        rows = enumerate(read_text(path).split("\n"), 1)
        lines = [split_line(f"series {text}", str(path), place) for place, text in rows]
    times, values, origin = list[float](), [], 0.0
    for line in lines:
        at = 1
        while at < len(line.words):
            if line.is_date(at):
                origin, at = (line.date(at) - setting.start).total_seconds(), at + 1
            times.append(origin + line.seconds(at))
            values.append(line.number(at + 1))
            if len(times) > 1 and times[-1] <= times[-2]:
                raise line.error("this time is no later than the one before it. Sort the series.")
            at += 2
    if not times:
        raise user.error("its time series is empty. Fill it.")
    return Series(np.array(times), np.array(values))


def write_series(setting: Setting, series: Series, stem: str, heading: str) -> str | float:
    """A file that covers the run, or the value if it never changes."""
    inside = series.times[(series.times > 0) & (series.times < setting.duration)]
    times: Floats = np.unique(np.r_[0, inside, setting.duration].round(3))
    values = series.at(times)
    if not np.ptp(values):
        as_written = (
            setting.measures.flow if heading.startswith("flow") else setting.measures.length
        )
        return as_written(values[0])
    file = f"{setting.draft.names.new(stem)}.csv"
    setting.draft.files[file] = series_text(times, values, heading)
    return file


def _nothing_beyond(series: Series) -> Series:
    """SWMM gives no inflow outside a series."""
    first, last = series.times[0], series.times[-1]
    times = np.r_[first - _JUMP, series.times, last + _JUMP]
    return Series(times, np.r_[0, series.values, 0])


def _patterned(setting: Setting, line: Line, value: float, indices: range) -> Series:
    factors: dict[str, Floats] = {}
    for index in (at for at in indices if line.text(at, "")):
        first, *rest = setting.inp.lookup("PATTERNS", line, index)
        if (length := _PATTERN_LENGTHS.get(first.keyword(1))) is None:
            raise first.error(f"a pattern's type is one of {', '.join(_PATTERN_LENGTHS)}. Give it.")
        given = [
            each.number(at)
            for each in (first, *rest)
            for at in range(1 + (each is first), len(each.words))
        ]
        factors[first.keyword(1)] = np.append(given, np.ones(length))[:length]
    if not factors or not value:
        return Series.constant(value)
    if setting.duration > _MOST_HOURS * 3600:
        raise line.error(f"patterns are laid out for at most {_MOST_HOURS:,} h. Shorten the run.")
    first_hour = setting.start.replace(minute=0, second=0, microsecond=0)
    stamps = np.datetime64(first_hour, "h") + np.arange(int(setting.duration / 3600) + 2)
    hour, weekday = stamps.astype(int) % 24, (stamps.astype(int) // 24 + 4) % 7  # 0 is Sunday
    ones, month = np.ones(24), stamps.astype("datetime64[M]").astype(int) % 12
    hourly = factors.get("HOURLY", ones)
    values = value * factors.get("MONTHLY", ones)[month] * factors.get("DAILY", ones)[weekday]
    values *= np.where(weekday % 6 == 0, factors.get("WEEKEND", hourly)[hour], hourly[hour])
    times = np.arange(len(stamps)) * 3600.0 - (setting.start - first_hour) / timedelta(seconds=1)
    return Series(np.c_[times, times + 3600 - _JUMP].ravel(), np.repeat(values, 2))


def add_inflows(setting: Setting) -> None:
    parts: dict[str, list[tuple[float, Series]]] = defaultdict(list)
    read: dict[str, Series] = {}
    for heading in ("INFLOWS", "DWF"):
        for line in setting.inp[heading]:
            if line.keyword(1) != "FLOW":
                setting.notes.leave_out("Inflows of pollutants.")
                continue
            own = parts[setting.node(line, 0).name]
            if heading == "DWF":
                own.append((1.0, _patterned(setting, line, line.number(2), range(3, 7))))
                continue
            own.append((1.0, _patterned(setting, line, line.number(6, 0), range(7, 8))))
            if line.text(2):
                if line.keyword(2) not in read:
                    read[line.keyword(2)] = read_series(setting, line, 2)
                series = read[line.keyword(2)]
                own.append((line.number(5, 1), _nothing_beyond(series)))
                if series.values[-1] and series.times[-1] < setting.duration:
                    what = (
                        "An inflow's series ends before the run does, and stops there as in SWMM."
                    )
                    setting.notes.approximate(what, line.text(2))
    for name, own in parts.items():
        weighted = tuple((weight * setting.flow_factor, series) for weight, series in own)
        total = Total(weighted).window(0, setting.duration)
        heading = f"flow_{setting.measures.flow_unit}"
        setting.draft.data["nodes"][name]["inflow"] = write_series(
            setting, total, f"inflow-{name}", heading
        )
