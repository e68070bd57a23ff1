import json

import numpy as np
import pandas as pd
import pytest

from perai.case.model_files import read_model
from tests.support import OUTSIDE, needs_outside

KERNEL, BASE, DAYS = [0.2, 0.15, 0.1, 0.05], 0.5, 1460
FMD = ("--model", "fmd")


@pytest.fixture(autouse=True)
def record(tmp_path, monkeypatch):
    """An invented linear catchment, in record.csv."""
    monkeypatch.chdir(tmp_path)
    random = np.random.default_rng(1)
    rain = (random.exponential(12, DAYS) * (random.random(DAYS) < 0.4)).round(1)
    flow = BASE + np.convolve(rain, KERNEL)[:DAYS]
    dates = pd.date_range("2001-01-01", periods=DAYS, name="date")
    frame = pd.DataFrame({"rain_mm": rain, "flow_mm": flow}, dates)
    frame.to_csv("record.csv")
    return frame


@pytest.fixture
def fit(cli):
    def call(*arguments):
        status, out, errors = cli("runoff", "fit", *arguments, "--json")
        assert status == 0, errors
        return json.loads(out)

    return call


def flows(path):
    return pd.read_csv(path, comment="#", index_col=0)


def test_until_is_inclusive_and_json_writes_nothing(fit, tmp_path):
    summary = fit("record.csv", *FMD, "--until", "2003-12-31")
    assert summary["validation"]["steps"] == DAYS - 3 * 365
    assert summary["validation"]["nse"] == pytest.approx(1, abs=1e-3)
    assert [path.name for path in tmp_path.iterdir()] == ["record.csv"]


def test_nothing_held_out_is_said(fit):
    summary = fit("record.csv", *FMD, "--until", "2030-01-01")
    assert summary["validation"]["nse"] is None
    assert "not validated" in summary["warnings"][0]


@pytest.mark.parametrize(("model", "figure"), [("fmd", "Quadratic kernel"), ("wetness", "apacity")])
def test_a_fit_leaves_a_page_and_a_model(cli, tmp_path, model, figure):
    status, out, _ = cli("runoff", "fit", "record.csv", "--model", model)
    assert status == 0
    assert ("water balance" in out) == (model == "wetness")
    assert figure in (tmp_path / f"record-runoff-{model}.html").read_text(encoding="utf-8")
    assert read_model(tmp_path / f"record-runoff-{model}.json").validation.steps == DAYS / 2


@pytest.mark.parametrize(("unit", "per_mm"), [("m3s", 1.0), ("cfs", 35.314667)])
def test_discharge_in_a_second_file_becomes_depth(fit, record, unit, per_mm):
    record[["rain_mm"]].to_csv("rain.csv")
    (record["flow_mm"][100:] * per_mm).rename(f"discharge_{unit}").to_csv("flow.csv")
    summary = fit("rain.csv", "--flow-file", "flow.csv", "--area", "86.4 km2", *FMD)
    fitted = record[100:780].sum()
    assert summary["runoff_ratio"] == pytest.approx(fitted["flow_mm"] / fitted["rain_mm"])


def test_prediction_scales_by_area_and_leaves_gaps_blank(cli, fit, record):
    fit("record.csv", *FMD, "--save", "model.json")
    rain = record["rain_mm"].copy()
    rain.iloc[[500, -1]] = np.nan, 900
    rain.to_csv("rain.csv")
    status, _, errors = cli("runoff", "predict", "model.json", "rain.csv", "--area", "43.2 km2")
    assert status == 0
    assert "900 mm in a day" in errors
    flow = flows("rain-flow.csv")["flow_m3s"].to_numpy()
    assert np.isnan(flow[500:504]).all()
    assert flow[600:900] == pytest.approx(record["flow_mm"].to_numpy()[600:900] / 2, rel=1e-3)


def test_finer_rain_is_summed_and_coarser_rain_refused(cli, fit, record):
    fit("record.csv", *FMD, "--save", "daily.json")
    hours = pd.date_range("2001-01-01 01:00", periods=24 * 120, freq="h", name="time")
    rain = np.repeat(record["rain_mm"].to_numpy()[:120] / 24, 24)
    pd.Series(rain, hours, name="rain_mm").to_csv("hours.csv")
    assert cli("runoff", "predict", "daily.json", "hours.csv")[0] == 0
    flow = flows("hours-flow.csv")["flow_mm"]
    assert flow["2001-04-30"] == pytest.approx(record["flow_mm"]["2001-04-30"], rel=1e-3)

    record.set_axis(pd.RangeIndex(DAYS, name="hour")).to_csv("undated.csv")
    summary = fit("undated.csv", *FMD, "--until", "1000 h", "--save", "hourly.json")
    assert summary["validation"]["steps"] == DAYS - 1000
    assert summary["validation"]["nse"] == pytest.approx(1, abs=1e-3)
    status, _, errors = cli("runoff", "predict", "hourly.json", "record.csv")
    assert status == 2
    assert "cannot be summed" in errors


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--model", "fdm"], 'Did you mean "fmd"'),
        (["--until", "2002-02-30"], "give the last date"),
        (["--until", "1990-01-01"], "before the record"),
        (["--monthly-pet", "1,2"], "one value, or 12"),
        (["--subset", "fmr"], "belongs to the fmd model"),
        (["--flow-unit", "m3/s"], "needs the catchment's area"),
        (["--flow-file", "later.csv"], "do not overlap"),
        (["--flow-file", "hourly.csv"], "same step"),
        (["--flow-file", "negative.csv"], "line 3: the flow is negative"),
        ([*FMD, "--save", "record.csv"], "perai did not write this"),
    ],
)
def test_bad_input_is_explained(cli, tmp_path, options, message):
    (tmp_path / "later.csv").write_text("date,flow_mm\n2020-01-01,1\n2020-01-02,2\n")
    (tmp_path / "negative.csv").write_text("date,flow_mm\n2001-01-01,1\n2001-01-02,-2\n")
    (tmp_path / "hourly.csv").write_text("time,flow_mm\n2001-01-01 01:00,1\n2001-01-01 02:00,2\n")
    status, _, errors = cli("runoff", "fit", "record.csv", *options)
    assert status == 2
    assert message in errors


@needs_outside
@pytest.mark.parametrize(("name", "gr4j"), [("odet", 0.95), ("taravo", 0.76), ("red-creek", 0.76)])
def test_wetness_is_at_least_as_good_as_gr4j(fit, name, gr4j):
    assert fit(OUTSIDE / "records" / f"{name}.csv")["validation"]["nse"] >= gr4j
