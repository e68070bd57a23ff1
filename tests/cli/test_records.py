import json

import numpy as np
import pandas as pd
import pytest

from tests.support import DATA, OUTSIDE, needs_outside


@pytest.fixture
def check(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status, output, errors = cli("records", "check", *arguments, "--json")
        assert status == 0, errors
        return json.loads(output)

    return call


def doubts(result, *keys):
    return [tuple(f[key] for key in keys) for f in result["findings"] if f["severity"] != "note"]


def test_both_faults_of_the_perai_monthly_tables(check):
    result = check(*sorted(DATA.glob("perai-monthly-*.tsv")))
    found = doubts(result, "check", "start", "end", "count")
    assert [each for each in found if each[0] == "negative"] == [
        ("negative", "1967-07", "1967-07", 1)
    ]
    assert ("constant", "1981-01", "1987-12", 84) in found


def test_jarak_and_kulim_book_their_rain_a_day_early(check):
    result = check(DATA / "perai-storms.csv")
    assert doubts(result, "check", "gauge") == [
        ("day_offset", "jarak_mm"),
        ("day_offset", "kulim_mm"),
    ]
    assert [gauge["days_early"] for gauge in result["gauges"]] == [0, 0, 1, 1, 0]


@needs_outside
def test_bostons_false_hours(check):
    result = check(OUTSIDE / "records" / "boston-hourly.csv.gz")
    assert doubts(result, "check", "start", "end", "count", "line") == [
        ("outlier", "2008-01-18 06:00", "2008-01-18 14:00", 5, 101212)
    ]


@needs_outside
@pytest.mark.parametrize(
    "name", ["records/odet.csv", "records/taravo.csv", "agency-files/daily_HKO_RF_ALL.csv"]
)
def test_sound_records_raise_no_doubt(check, name):
    assert doubts(check(OUTSIDE / name), "message") == []


def test_faults_of_rows_name_their_lines(check, tmp_path):
    rows = [(1, 1), (2, 2), (2, 3), (4, -4), (3, 0), (8, 5000), (9, 1), (10, 0)]
    text = "date,rain_mm\n" + "".join(f"2020-01-{day:02},{rain}\n" for day, rain in rows)
    (tmp_path / "gauge.csv").write_text(text)
    result = check("gauge.csv")
    assert [(f["check"], f["line"], f["start"], f["count"]) for f in result["findings"]] == [
        ("duplicate", 4, "2020-01-02", 1),
        ("negative", 5, "2020-01-04", 1),
        ("impossible", 7, "2020-01-08", 1),
        ("out_of_order", 6, "2020-01-03", 1),
        ("gap", 7, "2020-01-05", 3),
    ]
    assert result["gauges"][0]["coverage"] == {"2020": pytest.approx(7 / 366)}
    assert [path.name for path in tmp_path.iterdir()] == ["gauge.csv"]


def test_a_moved_gauge_and_its_page(check, cli, tmp_path):
    random, days = np.random.default_rng(1), pd.date_range("1990", "2019-12-31", name="date")
    rain = random.gamma(0.3, 15, (len(days), 1)) * random.lognormal(0, 0.3, (len(days), 3))
    rain[days.year >= 2005, 0] *= 1.5
    table = pd.DataFrame(rain.round(1), days, ["<i>moved_mm", "east_mm", "west_mm"])
    table.to_csv(tmp_path / "invented.csv")
    result = check("invented.csv")
    assert doubts(result, "check", "gauge", "start") == [
        ("double_mass", "<i>moved_mm", "2005-01-01")
    ]
    moved = result["gauges"][0]
    assert moved["buishand"]["split_year"] == 2005
    assert moved["annual"]["2000"] == pytest.approx(table.loc["2000"].iloc[:, 0].sum())

    status, output, _ = cli("records", "check", "invented.csv")
    page = (tmp_path / "invented-check.html").read_text(encoding="utf-8")
    assert status == 0
    assert "<i>moved" not in page
    assert "split the record at 2005" in output


@pytest.mark.parametrize("quantity", ["rain", "flow", "level"])
@pytest.mark.parametrize(
    "text",
    ["1\n2\n3\n", "date,x\n2020-01-01,4\n", "date,x\n2020-01-01,-4\n2020-01-02,-4\n"],
)
def test_the_smallest_records_get_a_page(check, tmp_path, text, quantity):
    (tmp_path / "small.csv").write_text(text)
    unit = {"rain": "mm", "flow": "m3/s", "level": "m"}[quantity]
    result = check("small.csv", "--quantity", quantity, "--unit", unit, "--out", "page.html")
    assert result["gauges"][0]["buishand"] is None
    assert (tmp_path / "page.html").exists()
