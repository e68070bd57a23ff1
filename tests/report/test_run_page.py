"""The report of small cases, as a reader sees it."""

import html
import json
import re
import warnings

import numpy as np
import pytest

import perai
from perai.report import run_data, run_tables
from perai.report.run_data import RunData
from perai.report.run_page import write_run_report

CATCHMENT = """
[catchments.farms]
area = "20 km2"
loss = { method = "quadratic", max_loss = 60 }
runoff = { method = "kinematic", roughness = 0.7, slope = 0.004, length = 500 }
"""
STORM = """
[storm]
depth = 120
pattern = [["2 h", 0.4], ["3 h", 0.6]]
"""
PONDS = """
[nodes]
upper = { bed = 0, area = "1 ha", initial_level = 2 }
lower = { bed = 0, area = "1 ha", initial_level = 1 }
[structures.sluice]
type = "gate"
from = "upper"
to = "lower"
width = 1
sill = 0
max_opening = 1
policy = "plan"
[policies.plan]
schedule = [["0 h", 0], ["1 h", 0.5], ["2 h", 0], ["3 h", 1]]
"""
ENDS = "[nodes]\nhead = { inflow = 5 }\nsea = { level = 1.0 }\n"


def timing(duration="6 h", step="10 min"):
    return f'[time]\nduration = "{duration}"\noutput_step = "{step}"\n'


def reach(name="river", start="head", end="sea", length=1000):
    shape = 'shape = "trapezoid", width = 10, side_slope = 2'
    return f"""
[reaches.{name}]
from = "{start}"
to = "{end}"
manning = 0.03
sections = [{{ chainage = 0, bed = 0, {shape} }}, {{ chainage = {length}, bed = 0, {shape} }}]
"""


def station(name, flood_level, chainage=500):
    place = f'reach = "river"\nchainage = {chainage}'
    return f"[stations.{name}]\n{place}\nflood_level = {flood_level}\n"


def text_of(page):
    visible = re.sub(r"<(style|script)\b.*?</\1>", "", page, flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", visible)).split())


@pytest.fixture
def report(tmp_path):
    """Runs a case and returns its report's text, after the checks that every report must pass."""

    def make(*parts, title="A case"):
        case = "\n".join([f"format = 1\ntitle = {json.dumps(title)}", *parts])
        (tmp_path / "case.toml").write_text(case, encoding="utf-8")
        with warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)
            perai.run(tmp_path / "case.toml", tmp_path / "out")
        page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
        assert not re.search(r'(src|href)="(?!#|data:)|url\((?!#)|@import', page)
        assert page.count("<figure>") == page.count("<figcaption>")
        assert page.count("<script") == 1
        assert len(page) < 1_000_000
        text = text_of(page)
        assert not re.search(r"\b(nan|inf|None)\b|[-−]0\.0+(?!\d)", text)
        return text

    return make


def test_a_whole_case_gives_findings_before_figures(report, tmp_path):
    maxima = "".join(f"{2000 + i},{60 + 7 * i + i * i % 11}\n" for i in range(20))
    (tmp_path / "maxima.csv").write_text("year,rain_mm\n" + maxima)
    design = 'annual_maxima = "maxima.csv"\nmethod = "iwai"\nreturn_period = 25'
    text = report(
        timing("12 h") + "start = 2024-10-01T00:00:00+08:00",
        '[sources]\nreal = ["The rain"]\nillustrative = ["The river"]',
        STORM.replace("depth = 120", design),
        CATCHMENT + 'outlet = "head"',
        ENDS + reach() + station("town", 1.2) + station("hill", 30),
    )
    results = perai.open_results(tmp_path / "out")
    depth = -results.summary["indicators"]["town.freeboard_m"]
    expected = [
        "The 25-year storm",
        f"1 of 2 stations floods: town by {depth:.2f} m for",
        "Real The rain Illustrative The river",
        "2024-10-01",
        "Water balance",
        "Return period (years)",
        "Rain (mm/h)",
        "Levels at stations",
        "Long profile",
        results.summary["inputs_hash"],
    ]
    places = [text.index(each) for each in expected]
    assert places == sorted(places)
    write_run_report(results, tmp_path / "again.html")
    assert (tmp_path / "again.html").read_bytes() == (tmp_path / "out/report.html").read_bytes()


@pytest.mark.parametrize(
    "label", ["<script>a()</script>", r"$\oops{$ & $5", "_quay", "河口堰 ปากน้ำ", '"{{ 7 * 7 }}']
)
def test_users_text_stays_text(report, label):
    labelled = f"label = {json.dumps(label)}\n"
    text = report(timing(), ENDS, reach(), station("town", 9) + labelled, title=label)
    assert f"at {label}." in text
    assert label in text[text.index("Long profile") :]


def test_a_river_alone_shows_its_nodes(report):
    text = report(timing(), ENDS, reach())
    assert "Levels at nodes" in text
    assert "does not say which inputs are real" in text
    assert not re.search("Storm|Structures|Gate log|Bank|Freeboard|2000-01-01", text)


def test_two_ponds_and_a_gate(report, monkeypatch):
    monkeypatch.setattr(run_tables, "MOST_MOVEMENTS", 2)
    text = report(timing(), PONDS)
    assert "Opening (m)" in text
    assert "The first 2 of 3 movements; operations.csv has them all." in text
    assert "Long profile" not in text


def test_catchments_alone(report):
    text = report(timing(), STORM, CATCHMENT)
    assert "The storm brings 120 mm" in text
    assert "Runoff from farms peaks at" in text
    assert not re.search("Water balance|Water levels", text)


def test_a_loop_draws_both_arms(report):
    arms = reach("long_arm", "a", "b", 900) + reach("short_arm", "a", "b", 400)
    text = report(timing(), ENDS, reach("top", "head", "a"), arms, reach("foot", "b", "sea"))
    assert "top → long_arm → foot" in text
    assert "short_arm" in text[text.index("Tributaries and branches") :]


def test_a_flume_is_timed_in_seconds(report):
    assert "Time from the start (s)" in report(timing("40 s", "1 s"), ENDS, reach(length=20))


def test_one_output_row(report, tmp_path):
    assert "Opening (m)" in report(timing("5 min", "10 min"), STORM, CATCHMENT, PONDS)
    assert len(perai.open_results(tmp_path / "out").series) <= 2


def test_hundreds_of_stations_are_all_listed_but_not_all_drawn(report):
    stations = [station(f"s{i}", 9 - i / 100, chainage=i) for i in range(200)]
    text = report(timing("1 h"), ENDS, reach(), *stations)
    assert "No station floods" in text
    assert " s0 " in text
    assert "Of 200 stations, the 12 with the least freeboard are drawn" in text
    assert "no room to name" in text


def test_many_branches_are_capped(report):
    branches = [reach(f"r{i}", f"n{i}", "head", 100 + i) for i in range(10)]
    assert "left out (3 reaches)" in report(timing("1 h"), ENDS, reach(), *branches)


def test_a_long_run_is_thinned_without_losing_its_peaks(report, tmp_path, monkeypatch):
    monkeypatch.setattr(run_data, "_CHUNK_VALUES", 5000)
    text = report(timing("3650 days", "1 h"), STORM, CATCHMENT)
    assert "Time from the start (years)" in text
    assert "Each band spans the lowest and highest" in text
    results = perai.open_results(tmp_path / "out")
    with RunData.open_dataset(results) as dataset:
        run = RunData(results, dataset)
        trace = run.traces(["farms.flow_m3s"])["farms.flow_m3s"]
        edges, rates = run.intensity("rain")
    assert len(trace.times) <= run_data.BUCKETS
    assert np.all(np.diff(trace.times) > 0)
    assert trace.high.max() == results.series["farms.flow_m3s"].max()
    assert rates.max() == pytest.approx(72)
    assert edges[-1] == pytest.approx(3650 / 365.25)
