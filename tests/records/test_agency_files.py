"""Files as agencies deliver them, against values cut from their raw text."""

import gzip
from datetime import datetime, timedelta

import numpy as np
import pytest

from perai.records.gauge_record import ReadOptions
from perai.records.gauges import read_record
from tests.support import OUTSIDE, needs_outside

pytestmark = needs_outside
CFS = 0.028316846592


def rows(name, separator=",", opening=tuple("0123456789"), encoding="utf-8"):
    lines = (OUTSIDE / "agency-files" / name).read_text(encoding).splitlines()
    return [line.split(separator) for line in lines if line.startswith(opening)]


def compact(text):
    return datetime.strptime(text, "%Y%m%d")


def check(name, expected, quantity="rain", folder="agency-files", **options):
    record = read_record(OUTSIDE / folder / name, ReadOptions(**options), quantity)
    kept = (record.lines > 0) & ~np.isnan(record.values)
    assert record.times[kept].tolist() == list(expected)
    np.testing.assert_allclose(record.values[kept], list(expected.values()), rtol=1e-12)
    assert len(expected) >= 20
    return record


def test_hong_kong():
    name = "daily_HKO_RF_ALL.csv"
    days = [row for row in rows(name) if row[3] != "***"]
    check(name, {datetime(*map(int, r[:3])): float(r[3].replace("Trace", "0")) for r in days})


def test_japan():
    name = "jma_daily_cp932.csv"
    column = rows(name, opening="年月日", encoding="cp932")[0].index("降水量の合計(mm)")
    days = rows(name, encoding="cp932")
    check(name, {datetime.strptime(r[0], "%Y/%m/%d"): float(r[column]) for r in days})


def test_knmi():
    name = "knmi_rain_station.txt"
    check(name, {compact(r[1]): int(r[2]) / 10 for r in rows(name, opening="831,")})


def test_noaa_daily():
    name = "noaa_cdo_daily.csv"
    check(name, {compact(r[2]): int(r[3]) / 10 for r in rows(name, opening="GHCND")}, unit="0.1 mm")


def test_noaa_water_level():
    name = "noaa_coops_water_level.csv"
    check(name, {datetime.fromisoformat(r[0]): float(r[1]) for r in rows(name)}, "level", unit="m")


@pytest.mark.parametrize(("element", "quantity"), [("PRCP", "rain"), ("TMAX", "any")])
def test_ghcn(element, quantity):
    expected = {}
    for (line,) in rows("noaa_ghcnd.dly", opening="USC"):
        for day in range(31):
            field = line[21 + 8 * day :].ljust(8)
            if line[17:21] == element and field[:5] != "-9999" and field[6] == " ":
                expected[compact(f"{line[11:17]}{day + 1:02}")] = int(field[:5])
    record = check("noaa_ghcnd.dly", expected, quantity, column=element)
    assert record.unit == {"PRCP": "mm", "TMAX": "0.1 °C"}[element]


def test_swmm():
    expected = {
        datetime(*map(int, r[1:4])) + timedelta(hours=int(r[4])): float(r[6]) * 25.4
        for r in rows("swmm_rain.dat", None)
    }
    record = check("swmm_rain.dat", expected, unit="in")
    assert record.step == 3600
    assert record.values.sum() == pytest.approx(sum(expected.values()))


def test_usgs_daily():
    days = rows("usgs_daily.rdb", "\t", "USGS")
    check("usgs_daily.rdb", {datetime.fromisoformat(r[2]): int(r[3]) * CFS for r in days}, "flow")


def test_usgs_peaks():
    peaks = enumerate(rows("usgs_peaks.rdb", "\t", "USGS"), start=2000)
    check("usgs_peaks.rdb", {datetime(year, 1, 1): int(r[4]) * CFS for year, r in peaks}, "flow")


@pytest.mark.parametrize(
    ("name", "quantity", "hours_back"),
    [
        ("boston-hourly.csv.gz", "rain", 1),
        ("odet.csv", "rain", 0),
        ("vlissingen-tide.csv", "level", 0),
    ],
)
def test_long_records(name, quantity, hours_back):
    data = (OUTSIDE / "records" / name).read_bytes()
    lines = (gzip.decompress(data) if name.endswith("gz") else data).decode().splitlines()[1:]
    cells, shift = [line.split(",") for line in lines], timedelta(hours=hours_back)
    expected = {datetime.fromisoformat(r[0]) - shift: float(r[1]) for r in cells if r[1]}
    check(name, expected, quantity, "records")
