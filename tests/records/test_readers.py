from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from perai.records.errors import InputError
from perai.records.readers import rain_from_values, read_rain, read_series
from perai.records.tables import read_table

START = datetime(2024, 10, 1, tzinfo=UTC)
HOUR = 3600.0
DAY = 24 * HOUR


def hourly(rain, hours):
    return np.diff(rain.total_at(np.arange(hours + 1) * HOUR))


def test_a_series_is_converted_delayed_and_put_in_order(write):
    path = write("time_h,a_cfs,b_m\n2,300,0\n0,100,0\n-1,0,0\n")
    series = read_series(path, START, 3 * HOUR, "m3/s", column="a", delay=HOUR)
    assert_allclose(series.times / HOUR, [0, 1, 3])
    assert_allclose(series.values, [0, 2.8316846592, 8.4950539776])


def test_a_series_must_cover_the_run(write):
    with pytest.raises(InputError, match="covers 0 h to 2 h, but the run needs 0 h to 3 h"):
        read_series(write("time_h,x\n0,1\n2,1\n"), START, 3 * HOUR, "m")
    with pytest.raises(InputError, match="covers 2024-10-02 00:00 to 2024-10-03 00:00, but"):
        read_series(write("date,x\n2024-10-02,1\n2024-10-03,1\n"), START, DAY, "m")


def test_a_missing_value_matters_only_where_it_is_needed(write):
    path = write("time_h,x\n-1,NA\n0,1\n1,2\n2,\n3,4\n")
    assert read_series(path, START, HOUR, "m").values.tolist() == [1, 2, 4]
    with pytest.raises(InputError, match=r"line 5: .* missing"):
        read_series(path, START, 1.5 * HOUR, "m")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time_h,rain\n1,36\n", {}),
        ("time_h,rain\n0,0\n1,36\n", {}),
        ("time,rain_cm\n2024-10-01 00:00,Trace\n2024-10-01 01:00,3.6\n", {}),
        ("time_h,rain\n1,36\n", {"kind": "intensity"}),
        ("time_min,rain (mm/min)\n0,0\n60,0.6\n", {"kind": "intensity"}),
        ("time_h,rain\n1,36\n", {"kind": "total"}),
        ("time_h,rain\n0,0\n1,36\n", {"kind": "total"}),
        ("time,rain\n2024-10-01 00:00,80\n2024-10-01 01:00,116\n", {"kind": "total"}),
        ("time_h,rain\n0,36\n1,0\n", {"stamp": "start"}),
    ],
)
def test_36_mm_in_the_first_hour(write, text, options):
    rain = read_rain(write(text), START, HOUR, **options)
    assert_allclose([rain.times, rain.totals], [[0, HOUR], [0, 36]])


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("time_h,rain\n2,4\n3,1\n", {}, [0, 4, 1, 0]),
        ("time_h,rain\n1,4\n4,6\n", {}, [4, 2, 2, 2]),
        ("time_h,rain\n1,4\n2,1\n", {"stamp": "start"}, [0, 4, 1, 0]),
        ("time_h,rain\n1,4\n2,1\n", {"delay": 2 * HOUR}, [0, 0, 4, 1]),
        ("time_h,rain\n1,4\n2,5\n", {"delay": 2 * HOUR, "kind": "total"}, [0, 0, 4, 1]),
        ("time_h,rain\n1,4\n2,1\n", {"delay": DAY}, [0, 0, 0, 0]),
        ("time_h,rain\n0,0\n2,0\n3,5\n4,1\n", {}, [0, 0, 5, 1]),
        ("time_min,rain\n30,4\n60,8\n", {"kind": "intensity"}, [6, 0, 0, 0]),
        ("time_h,rain\n0,0\n1,NA\n2,8\n", {"kind": "total"}, [4, 4, 0, 0]),
        ("time_h,rain\n-9,NA\n1,1\n2,2\n3,3\n4,4\n9,-1\n", {}, [1, 2, 3, 4]),
        ("time_h,rain\n0,1\n1,2\n2,3\n3,4\n9,NA\n", {"stamp": "start"}, [1, 2, 3, 4]),
        ("date,rain\n2024-10-01,48\n2024-10-09,5\n", {}, [2, 2, 2, 2]),
        ("date,rain\n2024-09-30,10\n2024-10-01,58\n", {"kind": "total"}, [2, 2, 2, 2]),
    ],
)
def test_when_the_rain_falls(write, text, options, expected):
    assert_allclose(hourly(read_rain(write(text), START, 4 * HOUR, **options), 4), expected)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time_h,rain\n1,1\n2,-2\n", {}, "line 3: the rain is negative"),
        ("time_h,rain\n1,1\n2,\n3,1\n", {}, "line 3: .* missing"),
        ("time_h,rain\n1,1\n2,1\n3,1\n6,1\n", {}, "line 5: .* no rain is given from 3 h to 5 h"),
        ("date,rain\n2024-10-01,1\n2024-10-03,1\n", {}, "line 3: .* from 2024-10-02 00:00 to"),
        ("date,rain\n2020-10-01,1\n", {}, "but the run needs 2024-10-01"),
        ("time,rain\n2024-10-01 01:00,36\n", {}, "csv: one row does not show how long"),
        ("time_h,rain_mm_h\n1,1\n", {}, 'Set kind = "intensity"'),
        ("time_h,rain\n1,1\n", {"kind": "totl"}, 'Did you mean "total"'),
        ("time_h,rain\n0,0\n1,5\n2,NA\n", {"kind": "total"}, "line 4: .* missing"),
        ("date,rain\n2024-10-01,80\n2024-10-02,90\n", {"kind": "total"}, "starts at 80 mm"),
        (
            "time_h,rain\n0,0\n1,80\n2,79.9\n",
            {"kind": "total"},
            "line 4: the running total falls from 80.0 to 79.9 mm. Correct it, or mark it missing.",
        ),
    ],
)
def test_rain_faults(write, text, options, message):
    with pytest.raises(InputError, match=message):
        read_rain(write(text), START, 5 * DAY, **options)


@pytest.mark.parametrize(
    ("kind", "values"), [("depth", [36, 8]), ("intensity", [36, 4]), ("total", [36, 44])]
)
def test_rain_from_values(kind, values):
    rain = rain_from_values(np.array([HOUR, 3 * HOUR]), np.array(values), kind, "end")
    assert_allclose(hourly(rain, 4), [36, 4, 4, 0])


@pytest.mark.parametrize(
    ("times", "values", "message"),
    [([], [], "at least one"), ([2, 1], [1, 1], "must rise"), ([1, 2], [1, -1], "at 2 h, .* neg")],
)
def test_rain_from_bad_values(times, values, message):
    with pytest.raises(InputError, match=message):
        rain_from_values(np.array(times) * HOUR, np.array(values), "depth", "end")


HEADINGS = ["time_h", "date", "time", "rain_mm", "x (ft)", "year", "hour", "mm", "# x", "", "-"]
CELLS = ["0", "1", "2", "3.5", "1,234", "-1", "NA", "", "6 h", "06:30", "1e400", '"', "Total"]
CELLS += ["2024-10-01", "2024-10-02 06:00", "01/02/24", "45566", " "]
TABLES = st.builds(
    lambda separator, heading, rows: "\n".join(map(separator.join, [heading, *rows])).encode(),
    st.sampled_from(",;\t "),
    st.lists(st.sampled_from(HEADINGS), max_size=3),
    st.lists(st.lists(st.sampled_from(CELLS) | st.text(max_size=2), max_size=3), max_size=5),
)
RECORDS = st.dictionaries(st.integers(-3, 6), st.sampled_from(CELLS[:8]), max_size=5).map(
    lambda rows: "time_h;x\n" + "".join(f"{time};{rows[time]}\n" for time in sorted(rows))
)


@settings(
    max_examples=200,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
@given(TABLES | RECORDS | st.binary(max_size=40), st.sampled_from(["depth", "total"]))
def test_any_file_ends_in_numbers_or_an_input_error(write, content, kind):
    path = write(content)
    for read in (
        lambda: read_table(path).numbers(0),
        lambda: read_series(path, START, HOUR, "m").values,
        lambda: read_rain(path, START, 4 * HOUR, kind=kind).intensity().values,
    ):
        try:
            assert np.isfinite(read()).all()
        except InputError as error:
            assert all(fault.file == str(path) for fault in error.faults)
