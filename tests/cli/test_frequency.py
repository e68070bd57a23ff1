import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.support import DATA

UCCLE, BOMBAY = DATA / "raes-uccle.csv", DATA / "raes-bombay.csv"


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def answer(cli):
    def call(file, options=""):
        status, output, errors = cli("frequency", file, "--json", *options.split())
        assert status == 0, errors
        return json.loads(output)

    return call


@pytest.fixture
def refusal(cli):
    def call(file, options=""):
        status, output, errors = cli("frequency", file, *options.split())
        assert (status, output, list(Path().glob("*.html"))) == (2, "", [])
        return errors

    return call


def invented_days(last_year=2012):
    days = pd.date_range("2001-01-01", f"{last_year}-12-31", name="date")
    return pd.Series(np.random.default_rng(1).gamma(0.3, 15, len(days)).round(1), days)


def saved(series, name="rain_mm"):
    series.rename(name).to_csv("gauge.csv")
    return "gauge.csv"


def annual(values):
    return saved(pd.Series(values, pd.RangeIndex(1981, 1981 + len(values), name="year")))


def test_the_default_is_iwai_and_json_writes_no_page(answer):
    found = answer(UCCLE, "--return-periods 100,10")
    assert found["quantiles"] == pytest.approx({"10": 54.95, "100": 81.63}, abs=0.005)
    assert found["parameters"]["b"] == pytest.approx(-10.230, abs=0.0005)
    assert not list(Path().iterdir())


def test_raes_bombay_annual(answer):
    options = "--column annual_mm --method normal --estimator plot --exceedances 10,20,50,90"
    found = answer(BOMBAY, options)
    assert list(found["exceeded"].values()) == pytest.approx([2686, 2472, 2063, 1440], abs=1)
    assert found["r_squared"] == pytest.approx(0.98, abs=0.005)


def test_raes_bombay_october_with_nil_values(answer):
    options = "--column october_mm --nil 10 --transform log --estimator plot"
    found = answer(BOMBAY, f"{options} --exceedances 10,20,30,40,50,60,70")["exceeded"]
    assert list(found.values()) == pytest.approx([164, 105, 75, 56, 41, 29, 18], abs=1)


def test_raes_uccle(answer):
    options = "--method gumbel --estimator plot --positions gringorten --return-periods 2,5,10,20"
    found = answer(UCCLE, options)
    assert list(found["quantiles"].values()) == pytest.approx([35.9, 47.3, 54.9, 62.1], rel=0.01)
    assert found["label"] in [each["label"] for each in found["fits"]]


def test_rarity_and_interval_of_a_normal_fit_agree_with_scipy(answer):
    rain = pd.read_csv(BOMBAY)["annual_mm"]
    options = "--column annual_mm --method normal --return-periods 2 --value 1100 --confidence 0.8"
    found = answer(BOMBAY, options)
    rarity = found["rarities"]["1100"]
    assert rarity["tail"] == "low"
    assert 1 / rarity["return_period"] == pytest.approx(
        stats.norm.cdf(1100, *rain.agg(["mean", "std"]))
    )
    exact = stats.t.interval(0.8, len(rain) - 1, rain.mean(), rain.sem())
    # Three standard errors of a decile of 1,000 resamples.
    assert found["intervals"]["2"] == pytest.approx(exact, abs=0.17 * rain.sem())
    assert answer(BOMBAY, options) == found
    assert answer(BOMBAY, f"{options} --seed 1")["intervals"] != found["intervals"]


def test_a_series_that_breaks_iwai_names_a_method_that_works(answer, refusal):
    table = pd.read_csv(DATA / "kamble-annual-maxima.csv")
    file = annual(table.query("station == 'Washi' and duration_days == 1")["rainfall_mm"].tolist())
    message, best = refusal(file), answer(file, "--method best")
    assert "gauge.csv: Iwai–Kadoya fails" in message
    assert f"--method best takes {best['label']}" in message
    assert best["recommended"]["label"] == best["label"]
    assert list(best["failures"]) == ["Iwai–Kadoya"]


def test_water_years_of_a_raw_record_agree_with_pandas(answer):
    rain = invented_days()
    found = answer(saved(rain), "--duration 3d --year-start 10 --method gumbel")
    expected = rain.rolling(3, center=True).sum().resample("YS-OCT").max().iloc[1:-1]
    assert found["sample"]["values"] == pytest.approx(expected.tolist())
    assert found["sample"]["years"] == list(range(2001, 2012))
    assert list(found["left_out"]) == ["2000", "2012"]


def test_low_flows_are_means(answer):
    flow = invented_days().rolling(30, min_periods=1).mean().round(2) + 1
    flow[flow.index.month.isin([1, 12])] += 50
    options = "--quantity flow --minima --duration 7d --method lognormal"
    found = answer(saved(flow, "flow_m3s"), options)
    lows = flow.rolling(7).mean().resample("YS").min()
    assert found["sample"]["values"] == pytest.approx(lows.tolist())
    logs = np.log(lows)
    assert found["quantiles"]["10"] == pytest.approx(np.exp(logs.mean() - 1.2815516 * logs.std()))


def test_peaks_on_31_december_and_1_january(answer):
    rain = invented_days()
    rain["2004-12-31"], rain["2005-01-01"] = 300, 280
    daily = answer(saved(rain), "--method gumbel")["sample"]
    assert daily["values"][3:5] == [300, 280]
    two_days = answer("gauge.csv", "--method gumbel --duration 2d")["sample"]["values"]
    assert [value for value in two_days if value >= 280] == [580]
    peaks = answer("gauge.csv", "--threshold 40")["sample"]["values"]
    assert [value for value in peaks if value >= 280] == [300]


def test_the_rate_of_peaks_counts_only_the_years_kept(answer):
    rain = invented_days().clip(upper=40)
    rain[rain.index.day == 15] = 50.0 + np.arange(144) % 7
    found = answer(
        saved(rain), "--threshold 45 --method exponential --years 2003-2010 --exclude 2005"
    )
    assert len(found["sample"]["values"]) == 84
    assert found["parameters"]["events_per_year"] == pytest.approx(12, rel=0.001)


def test_years_are_left_out_and_a_break_is_pointed_out(answer):
    values = (np.random.default_rng(2).normal(60, 5, 30) + np.repeat([0, 40], 15)).round(1)
    assert "--years 1996-2010" in " ".join(answer(annual(values), "--method normal")["warnings"])
    found = answer("gauge.csv", "--method normal --years 1996-2010 --exclude 2010")
    assert found["quantiles"]["2"] == pytest.approx(values[15:29].mean())
    assert found["left_out"]["2010"] == "named by --exclude"


def test_series_that_cannot_carry_a_fit(answer, refusal):
    assert "3 years are too few" in refusal(saved(invented_days(2003)))
    assert "gauge.csv: every value is 50" in refusal(annual([50.0] * 12))
    warnings = " ".join(answer(annual([50.0, 50, 50, 50, 80]))["warnings"])
    assert "Only 2 of the 5 values differ" in warnings
    assert "Iwai–Kadoya fits poorly" in warnings


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--method gumble", 'Did you mean "gumbel"'),
        ("--return-periods 1,10", "numbers above 1"),
        ("--return-periods nan", "numbers above 1"),
        ("--exceedances 100", "below 100"),
        ("--confidence 90", "0.9 for 90 %"),
        ("--duration 3", "--duration: 3 needs a unit"),
        ("--duration 3d", "needs the raw record"),
        ("--threshold 30", "needs the raw record"),
        ("--separation 1d", "Give --threshold too"),
        ("--threshold 30 --minima", "--minima does not go with --threshold"),
        ("--exclude 1900", "runs from 1934 to 1983"),
        ("--years 1990-2000", "leave no year"),
        ("--years 1950", "as in 1960-1989"),
        ("--dependable month", "needs dated rain"),
        ("--dependable week", "10-day"),
    ],
)
def test_bad_options(refusal, options, message):
    assert message in refusal(UCCLE, options)


def test_terminal_page_and_csv_agree(cli):
    status, output, _ = cli("frequency", UCCLE, "--csv", "table.csv", "--value", "72.3")
    page = Path("raes-uccle-frequency.html").read_text(encoding="utf-8")
    assert status == 0
    assert "81.6" in output
    assert "The 100-year value is 81.6 mm" in page
    assert page.count('class="chart"') == 2
    table = pd.read_csv("table.csv", index_col=0)
    assert table.loc[100, "quantile"] == pytest.approx(81.63, abs=0.005)


@pytest.mark.parametrize("flag", ["--out", "--csv"])
def test_a_users_file_is_kept(refusal, flag):
    Path("mine.txt").write_text("mine")
    assert "perai did not write this" in refusal(UCCLE, f"{flag} mine.txt")
    assert Path("mine.txt").read_text() == "mine"


def test_dependable_rain_with_a_dry_season(answer):
    rain = invented_days(2009)
    rain[rain.index.month == 1] = 0
    july = rain[rain.index.month == 7].resample("YS").sum()
    ranked = answer(saved(rain), "--dependable month --out page.html --csv table.csv")["dependable"]
    assert list(ranked[6]["exceeded"].values()) == pytest.approx(np.sort(july)[[1, 4, 7]])
    assert "0.0 mm in Jan" in Path("page.html").read_text(encoding="utf-8")
    assert pd.read_csv("table.csv")["exceeded_50_mm"][6] == pytest.approx(july.median())
    fitted = answer("gauge.csv", "--dependable month --transform sqrt")["dependable"]
    assert fitted[6]["exceeded"]["50"] == pytest.approx(np.sqrt(july).mean() ** 2)
    assert fitted[0]["exceeded"] == {"80": 0, "50": 0, "20": 0}
    assert fitted[0]["basis"] == "ranks: too few wet years to fit"


def test_levels_are_not_taken_for_rain(answer, refusal):
    levels = pd.Series([2.1, 2.9, 2.4, 3.3, 2.6, 2.3], pd.RangeIndex(2001, 2007, name="year"))
    assert "--quantity level" in refusal(saved(levels, "level_m"))
    found = answer("gauge.csv", "--quantity level --method normal")
    assert (found["unit"], found["quantiles"]["2"]) == ("m", pytest.approx(2.6))
