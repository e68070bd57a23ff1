"""Invented samples of each format, whole and damaged."""

import random
from datetime import datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose

from perai.records import bulk
from perai.records.errors import InputError
from perai.records.gauge_record import ReadOptions
from perai.records.gauges import read_gauges, read_record
from perai.records.readers import read_rain, read_series

NAN, CFS = np.nan, 0.3048**3
MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
TWELVE = ",".join(map(str, range(1, 13)))
DAYS = ",".join(map(str, range(1, 32)))
LENGTHS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
DAY_ROWS = "".join(
    f"{day},"
    + ",".join(str(month) if day <= n else "-" for month, n in enumerate(LENGTHS, 1))
    + "\n"
    for day in range(1, 32)
)
YEAR_OF_DAYS = np.repeat(np.arange(1, 13), LENGTHS).tolist()
# Each is the text, the quantity, the unit to give, the first time and the values.
SAMPLES = {
    "year by month": (
        f"Rain (cm)\nYear,{MONTHS},Total\n1990,{TWELVE},78\nMEAN,{TWELVE},78\n",
        *("rain", None, "1990", range(10, 130, 10)),
    ),
    "water year by month": (
        f"Year,{MONTHS[36:]},{MONTHS[:35]}\n1990-91,{TWELVE}\n",
        *("rain", None, "1990-10", range(1, 13)),
    ),
    "day by month": (
        "".join(f"Year {y}\nDay,{MONTHS}\n{DAY_ROWS}Total,{TWELVE}\n\n" for y in (1990, 1991)),
        *("rain", None, "1990", YEAR_OF_DAYS * 2),
    ),
    "month by day": (
        f"year,month,{DAYS}\n1990,4,{DAYS[:-2]}\n1990,5,{'0,' * 30}2\n",
        *("rain", None, "1990-04", [*range(1, 31), *[0] * 30, 2]),
    ),
    "rainbow": (
        f"{'Invented rain (mm)':28} 1 0 0 1 0 0 2\n1990\n1992\n41.5\n- 999\n60\n",
        *("rain", None, "1990", [41.5, NAN, 60]),
    ),
    "usgs daily": (
        "# USGS\nagency_cd\tsite_no\tdatetime\t7_00060_00003\t7_00060_00003_cd\n"
        "5s\t15s\t20d\t14n\t10s\n"
        "USGS\t01\t2020-01-01\t10\tA\nUSGS\t01\t2020-01-02\t20\tP\nUSGS\t01\t2020-01-03\tIce\tP\n",
        *("flow", None, "2020", [10 * CFS, 20 * CFS, NAN]),
    ),
    "usgs clock change": (
        "agency_cd\tsite_no\tdatetime\ttz_cd\t7_00065\n5s\t15s\t20d\t6s\t14n\n"
        "USGS\t01\t2020-11-01 01:00\tEDT\t1\nUSGS\t01\t2020-11-01 01:00\tEST\t2\n",
        *("level", None, "2020-11-01T01", [0.3048, 0.6096]),
    ),
    "usgs peaks": (
        "agency_cd\tsite_no\tpeak_dt\tpeak_va\n5s\t15s\t10d\t8s\n"
        "USGS\t01\t1990-00-00\t10\nUSGS\t01\t1991-12-31\t20\n",
        *("flow", None, "1990", [10 * CFS, NAN, 20 * CFS]),
    ),
    "ghcn": (
        "XXC00000001199002PRCP   15  6    0T 6  999 G6" + "-9999   " * 28 + "\n",
        *("rain", None, "1990-02", [1.5, 0, *[NAN] * 26]),
    ),
    "swmm": (
        ";Invented\nG1 2020 1 1 23 30 0.1\nG1 2020 1 1 23 45 0.2\nG1 2020 1 1 24 15 1\n",
        *("rain", "in", "2020-01-01T23:30", [2.54, 5.08, 0, 25.4]),
    ),
    "noaa daily": (
        "STATION,NAME,DATE,PRCP,TMAX\nA,HERE,20200101,15,3\nA,HERE,20200102,-9999,4\n",
        *("rain", "0.1 mm", "2020", [1.5, NAN]),
    ),
    "noaa tide": (
        "Date Time, Water Level, Sigma, Quality\n"
        "2020-01-01 00:00,1,0.1,p\n2020-01-01 00:06,2,0.1,p\n",
        *("level", "ft", "2020", [0.3048, 0.6096]),
    ),
    "knmi": (
        "# STN,YYYYMMDD,   RH,   TG\n  1,20200101,   -1,  50\n  1,20200102,   25,  60\n",
        *("rain", None, "2020", [0, 2.5]),
    ),
    "hong kong": (
        "Rain (mm) at Here\n年/Year,月/Month,日/Day,數值/Value,Completeness\n1900,2,28,Trace,C\n"
        "1900,2,29,***,\n1900,3,1,4.5,C\n1900,3,2,1.0,#\n\n*** unavailable\n",
        *("rain", None, "1900-02-28", [0, 4.5, NAN]),
    ),
    "jma": (
        "ダウンロードした時刻：2020/02/01 10:00:00\n\n,甲,甲,甲\n"
        "年月日,降水量の合計(mm),降水量の合計(mm),降水量の合計(mm)\n"
        ",,現象なし情報,品質情報\n2020/1/1,3.5,0,8\n2020/1/2,1.0,0,4\n",
        *("rain", None, "2020", [3.5, NAN]),
    ),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_each_format(write, name):
    text, quantity, unit, first, values = SAMPLES[name]
    path = write(text.encode("cp932" if name == "jma" else "utf-8"))
    record = read_record(path, ReadOptions(unit=unit, kind="depth"), quantity)
    assert record.times[0] == np.datetime64(first)
    assert_allclose(record.values, list(values))
    if unit:
        with pytest.raises(InputError, match=r"does not say the unit.*--unit"):
            read_record(path, quantity=quantity)


def test_one_month_of_a_grid_is_a_yearly_record(write):
    text = f"Year,{MONTHS}\n1990,{TWELVE}\n1991,{TWELVE}\n"
    record = read_record(write(text), ReadOptions(column="mar"))
    assert (record.step, record.values.tolist()) == ("year", [3, 3])


def test_stations_listed_in_turn_become_columns(write):
    text = "STATION,DATE,PRCP\nA,2020-01-01,1\nA,2020-01-02,2\nB,2020-01-02,3\n"
    a, b = read_gauges(write(text), ReadOptions(unit="mm"))
    assert (a.name, b.name) == ("A", "B")
    assert_allclose([a.values, b.values], [[1, 2], [NAN, 3]])


def test_a_case_reads_the_formats_too(write):
    start = datetime(2020, 1, 1)
    rain = read_rain(write(SAMPLES["swmm"][0]), start, 2 * 86400, given_unit="mm")
    assert_allclose(rain.total_at(np.array([23.5, 24, 25]) * 3600), [0, 0.3, 1.3])
    flow = read_series(write(SAMPLES["usgs daily"][0]), start, 86400, "m3/s")
    assert_allclose(flow.values, [10 * CFS, 20 * CFS])
    with pytest.raises(InputError, match="line 5"):
        read_series(write(SAMPLES["usgs daily"][0]), start, 86400, "m3/s", missing=[20])


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("day by month", "30,1,-", "30,1,7", "line 32: there is no date 1990-2-30"),
        ("day by month", "Year 1990", "Rain", "does not say its year"),
        ("water year by month", "1990-91", "1990", "as in 1987-88"),
        ("rainbow", "1992", "1993", "1990 to 1993, but has 3 values"),
    ],
)
def test_a_flawed_format(write, name, old, new, message):
    with pytest.raises(InputError, match=message):
        read_record(write(SAMPLES[name][0].replace(old, new)))


PLAIN = [
    "time,rain_mm\n" + "".join(f"2024-10-01 {h:02}:30,{h % 3}\n" for h in range(20)),
    "year;month;rain\n1990;1;1,5\n1990;2;2\n1990;4;0\n",
    "year,rain\n1990,5\n1991,7\n1993,2\n",
    "month,rain\n1990-01,5\n1990-02,7\n",
    "time_h,rain\n0,0\n1,2\n2.5,3\n7,4\n",
]
PIECES = [*'\n\n,,;\t -.:/"#0123459T²', "", "", "1e14", "-999", "Total", "9999", "+99:00", "\n\n"]


def damaged(rng, text):
    for _ in range(rng.randint(1, 3)):
        place = rng.randrange(len(text) + 1)
        text = text[:place] + rng.choice(PIECES) + text[place + rng.choice([0, 1, 1, 3, 12, 400]) :]
    return text


@pytest.mark.filterwarnings("error")
def test_a_damaged_file_gives_a_record_or_a_clear_error(write, monkeypatch, seed=5, count=600):
    rng, outcomes = random.Random(seed), set()
    samples = [sample[:3] for sample in SAMPLES.values()] + [(t, "rain", None) for t in PLAIN * 2]
    for _ in range(count):
        text, quantity, unit = rng.choice(samples)
        path = write(damaged(rng, text))
        monkeypatch.setattr(bulk, "MIN_LINES", rng.choice([1, 1000]))
        options = ReadOptions(unit=unit, kind=rng.choice([None, None, "total", "intensity"]))
        try:
            read_gauges(path, options, rng.choice([quantity, "any"]))
            record = read_record(path, options, quantity)
        except InputError as error:
            assert all(fault.file == str(path) for fault in error.faults)
            outcomes.add("error")
            continue
        outcomes.add("record")
        assert not np.isinf(record.values).any()
        assert quantity != "rain" or not (record.values < 0).any()
        assert record.times is None or len(record.times) == len(record.values)
    assert outcomes == {"record", "error"}
