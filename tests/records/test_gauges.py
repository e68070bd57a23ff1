"""Every record here is invented."""

import gzip
from datetime import timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from perai.cli.reading import read_options, show_notes
from perai.records import bulk, loading
from perai.records.errors import InputError
from perai.records.gauge_record import ReadOptions
from perai.records.gauges import read_gauges, read_record

NAN = np.nan
TOTALS = "time,rain\n" + "".join(
    f"2024-10-01 {hour:02}:00,{total}\n" for hour, total in enumerate([70, 80, 79.9, 85])
)


@pytest.mark.parametrize(
    ("text", "options", "first", "step", "values"),
    [
        ("date,rain\n2024-01-01,1\n2024-01-02,T\n2024-01-04,3", {}, "2024", 86400, [1, 0, NAN, 3]),
        ("date,rain\n2024-01-02 00:00,2\n2024-01-01 00:00,1", {}, "2024", 86400, [1, 2]),
        ("year,rain_in\n1990,1\n1992,2", {}, "1990", "year", [25.4, NAN, 50.8]),
        ("1990 7\n1991 8", {}, "1990", "year", [7, 8]),
        ("water year,rain\n1990-91,7\n1991-92,8", {}, "1990", "year", [7, 8]),
        ("date,rain\n1990-12-31,7\n1991-07-01,8\n1992-09-01,9", {}, "1990", "year", [7, 8, 9]),
        (
            "year,month,rain\n1990,Nov,7\n1990,Dec,8\n1991,Feb,9",
            {},
            "1990-11",
            "month",
            [7, 8, NAN, 9],
        ),
        ("month,rain\n1990-11,7\n1990-12,8", {}, "1990-11", "month", [7, 8]),
        ("time,rain_mm_h\n2024-01-01 00:30,4\n2024-01-01 01:00,6", {}, "2024", 1800, [2, 3]),
        (
            "time,rain\n2024-01-01 01:00,4\n2024-01-01 02:00,6",
            {"stamp": "start"},
            "2024-01-01T01",
            3600,
            [4, 6],
        ),
        (
            "date,rain_in\n01/02/2024,-9\n02/02/2024,1",
            {"day_first": True, "missing": (-9,)},
            "2024-02",
            86400,
            [NAN, 25.4],
        ),
        (TOTALS.replace("79.9", "82"), {"kind": "total"}, "2024-10", 3600, [10, 2, 3]),
        (TOTALS, {"kind": "total", "missing": (79.9,)}, "2024-10", 3600, [10, NAN, NAN]),
    ],
)
def test_a_record_lies_on_its_step(write, text, options, first, step, values):
    record = read_record(write(text), ReadOptions(**options))
    assert (record.times[0], record.step, record.unit) == (np.datetime64(first), step, "mm")
    assert len(record.times) == len(record.lines) == len(values)
    assert_allclose(record.values, values)


def test_a_bare_list_has_no_times(write):
    record = read_record(write("12\n7.5\n30\n"))
    assert (record.times, record.step, record.values.tolist()) == (None, None, [12, 7.5, 30])


def test_levels_keep_their_instants_and_clock(write):
    text = "time,level_ft\n2024-01-01T01:00+08:00,-1\n2024-01-01T02:00+08:00,1\n"
    record = read_record(write(text), quantity="level")
    assert record.times[0] == np.datetime64("2024-01-01T01")
    assert (record.utc_offset, record.values.tolist()) == (timedelta(hours=8), [-0.3048, 0.3048])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TOTALS, {"kind": "total"}, "line 4: the running total falls from 80.0 to 79.9 mm"),
        ("year,rain_in\n1990,-99.9\n1991,2", {}, "line 2: .*--missing -99.9"),
        ("date,rain\n2024-01-01,1\n2024-01-01,2", {}, "line 3: the day repeats that of line 2"),
        ("date,rain\n01/02/2024,1\n02/02/2024,2", {}, "day_first.*--day-first"),
        ("year,a,b\n1990,1,2\n1991,2,3", {}, 'column = "a".*--column'),
        ("date,rain\n" + "".join(f"2024-01-{d:02},{d * d}\n" for d in range(1, 20)), {}, "--kind"),
    ],
)
def test_a_flaw_names_its_remedy(write, text, options, message):
    with pytest.raises(InputError, match=message):
        read_record(write(text), ReadOptions(**options))


def test_the_raw_reading_keeps_every_flaw(write):
    text = "date,a,b\n2024-01-02,1,-5\n2024-01-01,2,\n2024-01-01,3,6\n2024-01-09,4,7\n"
    a, b = read_gauges(write(text))
    assert (a.name, a.step, a.lines.tolist()) == ("a", 86400, [2, 3, 4, 5])
    assert_array_equal(b.values, [-5, NAN, 6, 7])
    (dipping,) = read_gauges(write(TOTALS), ReadOptions(kind="total"))
    assert_allclose(dipping.values, [10, -0.1, 5.1])
    assert dipping.lines.tolist() == [3, 4, 5]


def test_the_options_of_a_command(write, capsys):
    options = read_options(None, "in", "depth", None, None, None, [-1.0])
    show_notes(read_record(write("year,rain\n1990,-1\n1991,2"), options))
    assert "one every year from 1990 to 1991, 1 of them missing" in capsys.readouterr().err
    with pytest.raises(InputError, match='Did you mean "total"'):
        read_options(kind="totals")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,rain_mm", "{t:%Y-%m-%dT%H:%M:%S}+08:00,{v}"),
        ("Gauge 7\n\nrain_in\ttime_utc", '{v}\t"{t:%Y-%m-%d %H:%M}"'),
        ("date;time;rain", "{t:%d.%m.%Y};{t:%H:%M};{comma}"),
        ("year,month,day,hour,minute,rain", "{t.year},{t.month},{t.day},{t.hour},{t.minute},{v}"),
    ],
)
def test_the_quick_way_agrees_with_the_ordinary_one(write, monkeypatch, header, row):
    times = (np.datetime64("2024-02-27T00:05") + 5 * np.arange(1500)).tolist()
    cells = np.random.default_rng(1).choice(["0", "0.2", "12.5", "", "Trace", "-999"], 1500)
    rows = [
        row.format(t=t, v=v, comma=v.replace(".", ",")) for t, v in zip(times, cells, strict=True)
    ]
    rows[700:705] = ["", "# serviced"]
    path = write(gzip.compress("\r\n".join([header, *rows, "", "Source: invented"]).encode()))
    ordinary = read_record(path)
    for name, size in (("MIN_LINES", 10), ("_SAMPLE", 2000), ("_CHUNK", 9000)):
        monkeypatch.setattr(bulk, name, size)
    monkeypatch.setattr(loading, "read_text_layout", None)
    quick = read_record(path)
    for field in ("times", "values", "lines", "notes", "step", "utc_offset"):
        assert_array_equal(getattr(quick, field), getattr(ordinary, field))
    assert len(quick.values) == 1500
