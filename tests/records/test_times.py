from datetime import datetime

import pytest

from perai.records.errors import InputError
from perai.records.tables import read_table
from perai.records.times import read_times

START = datetime.fromisoformat("2024-10-13T00:00+08:00")


@pytest.fixture
def times(write):
    def read(heading, *stamps, start=START, **options):
        text = "".join(
            f"{line},{'1.5' if n else 'x'}\n" for n, line in enumerate([heading, *stamps])
        )
        return read_times(read_table(write(text)), start, **options)

    return read


@pytest.mark.parametrize(
    "rows",
    [
        ("time", "2024-10-13T06:30:00", "2024-10-14"),
        ("time", "2024-10-12T22:30Z", "2024-10-13 11:00:00.000-05:00"),
        ("time_utc", "2024-10-12 22:30", "2024-10-13 16:00"),
        ("Time (UTC+7)", "2024-10-13 05:30", "2024-10-13 23:00"),
        ("masa", "2024/10/13 6:30", "2024/10/13 24:00"),
        ("date", "13/10/2024 06:30", "14.10.2024 00:00"),
        ("date", "10/13/2024 6:30 AM", "10/14/2024 12:00 AM"),
        ("date", "13-Oct-24 06:30", '"Monday, October 14th, 2024"'),
        ("date", "202410130630", "202410140000"),
        ("date", "45578.27083", "45579"),
        ("Date,Time", "13/10/2024,06:30", "13/10/2024,24:00"),
        ("date,hour", "2024-10-13,6.5", "2024-10-13,24"),
        ("year,month,day,hour,min", "2024,10,13,6,30", "2024,Oct,14,0,0"),
        ("time,elapsed_h", "2024-10-13 06:30,0", "2024-10-14 00:00,17.5"),
    ],
)
def test_dated_forms(times, rows):
    read = times(*rows)
    assert (read.seconds.tolist(), read.dated, read.bare_dates) == ([23400, 86400], True, False)


@pytest.mark.parametrize(
    "rows",
    [
        ("time_h", "6", "36"),
        ("elapsed_h", "6", "36"),
        ("Hour", "6", "36"),
        ("time_min", "360", "2160"),
        ("t [s]", "21600", "129600"),
        ("Time (days)", "0.25", "1.5"),
        ("time", "6 h", "1.5 days"),
        ("when", "6 h", "36 h"),
        ("elapsed", "6:00", "36:00:00"),
    ],
)
def test_elapsed_forms(times, rows):
    read = times(*rows)
    assert (read.seconds.tolist(), read.dated) == ([21600, 129600], False)


def test_bare_dates(times):
    for read in (times("day", "2024-10-14"), times("year,month,day", "2024,10,14")):
        assert (read.seconds.tolist(), read.bare_dates) == ([86400], True)


def test_spaced_stamps(write):
    table = read_table(write("time level\n2024-10-13 06:30 1.5\n2024-10-14 00:00 2.5\n"))
    assert read_times(table, START).seconds.tolist() == [23400, 86400]
    assert table.numbers(table.value_column(None, "m")).tolist() == [1.5, 2.5]


def test_day_first_settles_what_the_file_does_not(times):
    assert times("date", "10/11/2024", day_first=True).seconds / 86400 == [28]
    assert times("date", "10/11/24", day_first=False).seconds / 86400 == [-2]
    assert times("Date (dd/mm/yyyy)", "10/11/2024").seconds / 86400 == [28]


def test_newest_first_is_reversed(times):
    read = times("time_h", "2", "1", "0")
    assert (read.seconds.tolist(), read.rows.tolist()) == ([0, 3600, 7200], [2, 1, 0])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (("date", "01/02/2024"), "line 2: .*day_first = true or day_first = false"),
        (("date", "24-10-13"), "day_first"),
        (("date", "13/10/2024", "10/14/2024"), "line 3: .* The day is read first"),
        (("date", "2023-02-28", "2023-02-29"), "line 3: .* not a valid date"),
        (("date", "2024-10-13 24:30"), "not a valid date"),
        (("date", "2024-10-13 06:00", "2024-10-13 07:00 EST"), "line 3: .* not a valid date"),
        (("year,month,day", "2024,2,30"), "no date 2024-2-30"),
        (("date,time", "2024-10-13,0630"), "no unit"),
        (("time", "0", "6"), 'no unit. Name it "time_h"'),
        (("time", "6 h", "12"), "no unit"),
        (("level", "1"), "no time column"),
        (("from,to", "2024-10-13,2024-10-14"), "several columns"),
        (("time_h", "0", "1", "1"), "line 4: the time repeats that of line 3"),
        (("time_h", "0", "2", "1", "3"), "line 4: the time is earlier than line 3"),
    ],
)
def test_faults(times, rows, message):
    with pytest.raises(InputError, match=message):
        times(*rows)


def test_a_clock_without_a_date_needs_a_midnight_start(times):
    with pytest.raises(InputError, match="no dates"):
        times("time", "06:00", start=START.replace(hour=6))
