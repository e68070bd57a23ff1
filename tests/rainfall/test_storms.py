import json

import numpy as np
import pandas as pd
import pytest

import perai
import perai.frequency
from perai.case.preparation import prepare
from perai.rainfall.areal import thiessen_weights
from perai.rainfall.idf import fit_curves
from perai.rainfall.patterns import peak_time
from tests.support import CASES, DATA, OUTSIDE, faults_of, needs_outside, run_text

FIELD = """
time = { duration = "48 h", output_step = "1 h" }
catchments.field.area = "1 km2"
"""
FORMULA = {"lambda": 60, "kappa": 0.2, "theta": 0.3, "eta": 0.8}


def hourly(storm, **files):
    return np.diff(run_text(FIELD, {"storm": storm}, **files).dataset["rain"].values)


def wettest(depths, hours):
    return np.convolve(depths, np.ones(hours), "valid").max()


@pytest.mark.parametrize("peak_at", [0, 0.3, 0.5, 1])
def test_every_span_of_alternating_blocks_lies_on_the_curve(peak_at):
    depths = hourly({"idf": FORMULA, "return_period": 50, "duration": "12 h", "peak_at": peak_at})
    assert depths.argmax() == min(int(12 * peak_at), 11)
    for hours in (1, 2, 5, 12):
        assert wettest(depths, hours) == pytest.approx(hours * 60 * 50**0.2 / (hours + 0.3) ** 0.8)


def test_mononobe_with_factors():
    factors = {"areal_reduction": 0.9, "fixed_day_factor": 1.13, "climate_uplift": 1.2}
    depths = hourly({"depth": 240, "pattern": "mononobe", **factors}) / (0.9 * 1.13 * 1.2)
    assert [wettest(depths, t) / t for t in (1, 3, 24)] == pytest.approx(
        [10 * (24 / t) ** (2 / 3) for t in (1, 3, 24)]
    )


def test_a_recorded_storm_is_scaled_and_stretched():
    record = "time,rain_mm\n" + "".join(
        f"1985-10-12 0{hour}:00,{mm}\n" for hour, mm in enumerate([9, 0, 1, 3, 0, 9])
    )
    pattern = {"file": "old.csv", "from": "1985-10-12T00:00", "to": "1985-10-12T04:00"}
    depths = hourly(
        {"depth": 80, "recorded_pattern": pattern, "start": "1 h", "duration": "4 h"}, old=record
    )
    assert depths[:6] == pytest.approx([0, 10, 10, 30, 30, 0])


@pytest.mark.parametrize(
    "method", ["iwai", "normal", "lognormal", "gumbel", "gev", "pearson3", "log-pearson3"]
)
def test_every_method_serves_a_case(method):
    path = CASES / "uccle" / "uccle.csv"
    expected = perai.frequency.fit(pd.read_csv(path)["rain_mm"], method).quantile(30)
    storm = {
        "annual_maxima": path,
        "method": method,
        "return_period": 30,
        "pattern": "uniform",
        "duration": "24 h",
    }
    assert hourly(storm).sum() == pytest.approx(expected)


def test_maxima_peaks_and_curves_of_one_record_agree():
    record, common = (
        CASES / "rain-gauge" / "hourly.csv.gz",
        {"return_period": 10, "duration": "6 h", "pattern": "uniform"},
    )
    sources = [
        {"annual_maxima": record, "method": "best"},
        {"annual_maxima": record, "threshold": 60},
        {"idf": record},
    ]
    depths = [hourly(common | source).sum() for source in sources]
    assert depths == pytest.approx([np.mean(depths)] * 3, rel=0.1)


def test_the_published_areal_rains():
    table, checked = pd.read_csv(DATA / "perai-storms.csv"), 0
    delays = {"bukit_berapit": 0, "cherok_to_kun": 0, "jarak": 1, "kulim": 1}
    gauges = [
        {"file": "storm.csv", "column": name, "delay": f"{days} d"} for name, days in delays.items()
    ]
    for _, rows in table.groupby("storm"):
        time = {
            "start": rows["date"].iloc[1],
            "duration": f"{len(rows) - 1} d",
            "output_step": "1 d",
        }
        storm = rows.drop(columns=["storm", "status"]).to_csv(index=False)
        results = run_text(FIELD, {"time": time, "storm.gauges": gauges}, storm=storm)
        is_ok = (rows["status"] == "ok").to_numpy()[1:]
        assert np.diff(results.dataset["rain"])[is_ok] == pytest.approx(
            rows["areal_mm"].to_numpy()[1:][is_ok], abs=1e-9
        )
        checked += is_ok.sum()
    assert checked == 237


def test_thiessen_weights_of_a_concave_catchment():
    boundary = np.array([(0, 0), (4, 0), (4, 2), (2, 2), (2, 4), (0, 4.0)]) + 5e5
    gauges = np.array([(1, 1), (3, 1), (1, 5), (40, 40.0)]) + 5e5
    assert thiessen_weights(gauges, boundary) == pytest.approx([6 / 12, 4 / 12, 2 / 12, 0])
    assert thiessen_weights(gauges, boundary[::-1]) == pytest.approx([6 / 12, 4 / 12, 2 / 12, 0])


def test_a_storm_for_each_catchment():
    values = {
        "storm": {"depth": 100, "pattern": "uniform", "duration": "2 h"},
        "catchments.hill": {"area": "3 km2", "storm": {"areal_reduction": 0.8, "start": "5 h"}},
    }
    results = run_text(FIELD, values)
    assert results.summary["indicators"]["hill.volume_m3"] == pytest.approx(240_000)
    assert results.dataset["rain"].values[[3, -1]] == pytest.approx([25, 85])
    (fault,) = faults_of(FIELD, values | {"storm.pattern": "absent.csv"})
    assert fault.startswith("case.toml: storm.pattern: absent.csv")


@pytest.mark.parametrize(("at", "day", "height"), [("spring", 7.38, 1.4), ("neap", 14.77, 0.6)])
def test_a_storm_and_a_surge_timed_against_the_tide(tmp_path, at, day, height):
    (tmp_path / "case.toml").write_text(FIELD)
    hours = np.arange(0, 500, 0.1)
    levels = -np.cos(2 * np.pi * hours / 12.42) + 0.4 * np.cos(2 * np.pi * hours / 12)
    values = {
        "time.duration": "18 days",
        "nodes.sea": {"level": [(f"{h} h", z) for h, z in zip(hours, levels, strict=True)]},
        "storm": {
            "depth": 50,
            "pattern": "mononobe",
            "timing": {"tide": "sea", "at": at, "offset": "-3 h"},
        },
    }
    case = perai.load_case(tmp_path).with_values(values)
    meeting = peak_time(prepare(case).storm.rain) + 3 * 3600
    assert np.interp(meeting / 3600, hours, levels) == pytest.approx(
        height, abs=0.02
    )  # the envelope, at the nearest tide
    assert at == "neap" or meeting / 86400 == pytest.approx(day, abs=0.5)
    surged = case.with_values(
        {"nodes.sea.surge_hump": {"height": 0.5, "duration": "12 h", "peak": "spring"}}
    )
    assert perai.run(surged).summary["peaks"]["sea.level_m"]["max"] == pytest.approx(1.9, abs=0.01)


def test_known_curves_are_recovered():
    scale = np.random.default_rng(0).gumbel(40, 12, 400)
    curves = fit_curves({d: d * scale / (d + 0.25) ** 0.75 for d in (0.25, 1, 3, 6, 24)}, "gumbel")
    assert (curves.theta, curves.eta) == pytest.approx((0.25, 0.75), abs=1e-4)
    assert curves.quantile(100) == pytest.approx(40 + 12 * 4.6, rel=0.05)


def idf(cli, *arguments):
    status, output, errors = cli("idf", *arguments, "--json")
    assert status == 0, errors
    found = json.loads(output)
    depths, intensities = (
        np.array(list(found[key].values())) for key in ("depths_mm", "intensities_mm_per_h")
    )
    assert (
        (np.diff(depths, axis=0) > 0).all()
        and (np.diff(depths) > 0).all()
        and (np.diff(intensities) < 0).all()
    )
    return found, errors


def test_curves_from_a_column_for_each_duration(cli):
    found, _ = idf(cli, CASES / "osmanabad" / "osmanabad.csv")
    assert found["durations_h"] == [24, 48, 72, 96, 120]
    assert np.abs(found["misfits"]).max() < 0.1


@needs_outside
def test_athens(cli):
    path = OUTSIDE / "records" / "athens-intensities.csv"
    assert "--duration-unit" in cli("idf", path)[2]
    found, _ = idf(cli, path, "--duration-unit", "h")
    table = pd.read_csv(path, sep="\t")
    medians = table.groupby("duration")["intensity"].median().to_numpy()
    assert found["intensities_mm_per_h"]["2"] == pytest.approx(medians, rel=0.2)


@needs_outside
def test_boston_without_its_false_hours(cli):
    path = OUTSIDE / "records" / "boston-hourly.csv.gz"
    found, errors = idf(cli, path)
    assert "5 implausible values" in errors
    rain = pd.read_csv(path, index_col=0, parse_dates=True)["rain_mm"].where(lambda mm: mm < 200)
    median = rain.rolling(24, min_periods=1).sum().resample("YE").max().median()
    assert found["depths_mm"]["2"][found["durations_h"].index(24)] == pytest.approx(
        median, rel=0.15
    )


def test_a_storm_written_as_csv_serves_as_rain(cli, tmp_path):
    options = ["--depth", 120, "--pattern", "mononobe", "--csv", tmp_path / "storm.csv", "--json"]
    assert json.loads(cli("storm", *options)[1])["storms"]["rain"]["rain_mm"] == pytest.approx(120)
    assert hourly({"rain": tmp_path / "storm.csv"}) == pytest.approx(
        hourly({"depth": 120, "pattern": "mononobe"})
    )


def test_a_record_whose_step_changes_is_refused(cli, tmp_path):
    times = pd.date_range("2001-01-01", periods=30, freq="h").append(
        pd.date_range("2001-01-02 06:00", periods=99, freq="5min")
    )
    pd.DataFrame({"time": times, "rain_mm": np.arange(129) % 3}).to_csv(
        tmp_path / "r.csv", index=False
    )
    assert "line 2: the usual step is 5 min" in cli("idf", tmp_path / "r.csv")[2]
