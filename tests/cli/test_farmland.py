"""The commands for synthetic rain and farmland, on awkward input."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.support import CASES

KOTA, DRY_ZONE = CASES / "kota", CASES / "dry-zone"
SITE = ("--latitude", 25.18, "--elevation", 260)


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def found(cli):
    """The JSON of a command. Its page is written too."""

    def call(*arguments):
        status, printed, errors = cli(
            *arguments, "--json", "--out", "page.html", "--csv", "table.csv"
        )
        assert status == 0, errors
        return json.loads(printed)

    return call


def desert(days=(200, 201, 600, 1300, 1700)):
    rain = pd.Series(0.0, pd.date_range("2001", "2005-12-31", name="date"), name="rain_mm")
    rain.iloc[list(days)] = np.arange(len(days)) * 3 + 8.0
    rain.to_csv("desert.csv")
    return "desert.csv"


@pytest.mark.parametrize("model", ["daily", "weekly", "continuous", "event"])
def test_blocks_with_no_wet_day(found, model):
    summary = found("rain", "fit", desert(), "--model", model, "--years", 100)
    assert 0 < summary["annual"]["generated"]["mean"] < 50
    assert model == "event" or "never wet" in summary["warnings"][0] + summary["warnings"][-2]


def test_a_record_with_next_to_no_rain(found, cli):
    assert found("seasons", desert(), "--years", 50)["seasons"][0]["p_absent"] > 0.9
    assert found("rain", "monsoon", desert())["statistics"]["events"]["mean"] == 1
    for command in (("rain", "fit"), ("rain", "monsoon"), ("seasons",), ("drainage",)):
        status, _, errors = cli(*command, desert(days=()))
        assert status == 2 and "desert.csv" in errors


def test_held_out_years(found):
    summary = found(
        "rain", "fit", KOTA / "rain.csv.gz", "--test-years", 9, "--years", 21, "--block", "best"
    )
    assert (summary["annual"]["recorded"]["years"], summary["annual"]["generated"]["years"]) == (
        9,
        21,
    )


def test_generated_files_read_back(cli, found):
    model, pattern = CASES / "perai-century" / "rain.json", CASES / "perai-century" / "burst.csv"
    assert cli("rain", "generate", model, "--years", 12, "--out", "days.csv")[0] == 0
    assert (
        cli("rain", "generate", model, "--years", 12, "--pattern", pattern, "--out", "hours.csv")[0]
        == 0
    )
    assert cli("rain", "split", "days.csv", "--pattern", pattern, "--out", "split.csv")[0] == 0
    rains = [
        found("drainage", name)["design_rain_mm"]["2"]
        for name in ("days.csv", "hours.csv", "split.csv")
    ]
    assert rains[1] == pytest.approx(rains[2], abs=0.01) and rains[0] <= rains[1] < 1.25 * rains[0]
    totals = [pd.read_csv(name, comment="#")["rain_mm"].sum() for name in ("days.csv", "hours.csv")]
    assert totals[0] == pytest.approx(totals[1], abs=0.1)


@pytest.mark.parametrize(
    "headings",
    [
        "Date;Tmax (°F);Tmin (°F);RHmax (%);RHmin (%);Wind 10m (km/h);Sunshine (h)",
        "Date;Tmax;Tmin;RHmax;RHmin;Wind 10m;Sunshine\n;°F;°F;%;%;km/h;h",
        "date;tmax;tmin;rhmax;rhmin;u10;sun\n-;[deg F];F;%;%;(km/h);hours",
    ],
)
def test_fao_56_example_18(found, tmp_path, headings):
    """Uccle on 6 July, in other units."""
    rows = f"{headings}\n2023-07-06;70,7;54,14;84;63;10;9,25\n"
    (tmp_path / "day.csv").write_text(rows, encoding="utf-8")
    summary = found("et", "day.csv", "--latitude", 50.8, "--elevation", 100)
    assert summary["mean_mm_per_day"] == pytest.approx(3.88, abs=0.02)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (",°C,°C,%,ft/s\n2023-07-06,12,21,70,3", '"ft/s" is not a unit that perai knows for wind'),
        ("2023-07-06,12,21,0.7,3", "rh is never above 1"),
        ("2023-07-06,12,21,70%,3\n2023-07-07,12,21,71%,3", 'line 2: rh: "70%" is not a number'),
    ],
)
def test_weather_in_a_misleading_form(cli, tmp_path, rows, words):
    (tmp_path / "day.csv").write_text(f"date,tmin,tmax,rh,wind\n{rows}\n", encoding="utf-8")
    status, _, errors = cli("et", "day.csv", *SITE, "--method", "hargreaves")
    assert status == 2 and words in " ".join(errors.split())


def test_missing_weather(cli, found):
    weather = pd.read_csv(KOTA / "weather.csv")
    weather.drop(columns="wind24_m_s").to_csv("calm.csv", index=False)
    status, _, errors = cli("et", "calm.csv", *SITE)
    assert status == 2 and "fao56 needs wind" in errors and "hargreaves" in errors
    weather.loc[3, "sunshine_h"] = np.nan
    weather.to_csv("gap.csv", index=False)
    summary = found("et", "gap.csv", *SITE, "--farm", KOTA / "farm.toml")
    assert summary["monthly_mm_per_day"]["Apr"] is None and "1 rows lack" in summary["warnings"][0]
    weather.assign(tmax_c=weather["tmax_c"] * 1.8 + 32).to_csv("hot.csv", index=False)
    assert "line 2: tmax_c" in cli("et", "hot.csv", *SITE)[2]


@pytest.mark.parametrize("latitude", [78, -90])
def test_polar_night(found, latitude):
    days = pd.date_range("2021", "2021-12-31", name="date")
    columns = {"tmin": -28, "tmax": -20, "rh": 80, "wind": 0, "sunshine": 0, "pan": 0}
    pd.DataFrame(columns, days).to_csv("ice.csv")
    summary = found("et", "ice.csv", "--latitude", latitude, "--elevation", 10, "--soil-heat")
    assert "polar night" in summary["warnings"][0] and len(summary["methods"]) == 15
    assert all(0 <= et < 3 for row in summary["methods"] for et in row["monthly_mm_per_day"])


def test_design_seasons_and_normal_values(found):
    summary = found(
        "drainage", KOTA / "rain.csv.gz", "--farm", KOTA / "farm.toml", "--normal", "daily"
    )
    rain = pd.read_csv(KOTA / "rain.csv.gz", comment="#", parse_dates=["date"]).set_index("date")[
        "rain_mm"
    ]
    season = rain[rain.index.month.isin([6, 7, 8, 9])]
    assert summary["design_rain_mm"]["5"] == pytest.approx(
        season[season > 0].quantile(0.8), rel=0.1
    )
    wet, normal, dry = (
        row["rain_mm"] for row in summary["design_seasons"] if row["return_period"] == 2
    )
    assert wet > normal > dry and normal == pytest.approx(season.sum() / 30, rel=0.15)


def test_two_gauges_at_one_place(found):
    stations = pd.read_csv(KOTA / "stations.csv", comment="#")
    stations.iloc[1, 1:] = stations.iloc[0, 1:]
    stations.to_csv("twins.csv", index=False)
    summary = found(
        "rain", "ungauged", KOTA / "gauges.csv", "--stations", "twins.csv", "--at", "25.2,75.8"
    )
    weights = [row["weight"] for row in summary["stations"]]
    assert "at one place" in summary["warnings"][0] and weights[0] == pytest.approx(weights[1])
    assert sum(weights) == pytest.approx(1)


def test_at_a_gauge_the_rain_is_its_own(found):
    found(
        "rain",
        "ungauged",
        KOTA / "gauges.csv",
        "--stations",
        KOTA / "stations.csv",
        "--at",
        "25.35,75.85",
    )
    ours, own = (pd.read_csv(name, comment="#") for name in ("table.csv", KOTA / "gauges.csv"))
    assert ours["inferred_rain_mm"].tolist() == pytest.approx(own["North"].tolist(), abs=0.001)


def test_a_map_is_clipped(found, tmp_path):
    (tmp_path / "edge.csv").write_text("lat,lon\n17.8,75.4\n18.6,75.4\n18.6,76.6\n")
    district = CASES / "osmanabad"
    summary = found(
        "drainage",
        district / "district.csv",
        "--stations",
        district / "stations.csv",
        "--boundary",
        "edge.csv",
        "--method",
        "kamble",
    )
    grid = np.array(summary["map"]["mm_per_day"]["5"], float)
    own = [
        row["coefficient_mm_per_day"] for row in summary["stations"] if row["return_period"] == 5
    ]
    assert 0.4 < np.isfinite(grid).mean() < 0.5 and min(own) <= np.nanmin(grid) < np.nanmax(
        grid
    ) <= max(own)


@pytest.mark.parametrize(
    "more", [(), ("--legacy", "--index", "aet-pet"), ("--index", "cwsi", "--order", 2)]
)
def test_seasons_with_everything(found, more):
    files = [
        x
        for name in ("farm.toml", "pan.csv.gz", "soi.csv")
        for x in (f"--{name.split('.')[0]}", DRY_ZONE / name)
    ]
    summary = found("seasons", DRY_ZONE / "rain.csv.gz", *files, "--years", 100, *more)
    maha, yala = summary["seasons"]
    assert maha["crop_failure"]["mean"] < yala["crop_failure"]["mean"]
    # The invented rain falls with the SOI of its own month.
    assert min(summary["enso"]["soi"], key=lambda row: row["r"])["lag_months"] == 0
    first = summary["irrigation"]["cowpea"][0]
    assert first["hot_and_dry"] <= first["dry"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[soil]\nlayer = 1", 'Did you mean "layers"'),
        ('[crops.a]\nsown = "Jul"\ndays = [1, 1, 1, 1]\nkc = [1, 1, 1]', 'like "8 Jul"'),
        ("", "drainage: this is needed"),
    ],
)
def test_a_bad_farm_file(cli, tmp_path, text, words):
    (tmp_path / "farm.toml").write_text(f"format = 1\n{text}")
    status, _, errors = cli("drainage", KOTA / "rain.csv.gz", "--farm", "farm.toml")
    assert status == 2 and "farm.toml" in errors and words in errors


def test_the_main_job_comes_first_in_the_help(cli):
    text = cli("--help")[1]
    assert (
        text.index(" run ")
        < text.index(" import ")
        < text.index(" rain  ")
        < text.index(" drainage ")
    )
