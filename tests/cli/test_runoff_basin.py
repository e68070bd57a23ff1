import json
from pathlib import Path

import numpy as np
import pytest

from perai.case.model_files import model_text
from perai.case.shipped import copy_case
from perai.runoff.fitted import FittedModel
from perai.runoff.irrigation import Basin, Intake, balance
from perai.runoff.volterra import VolterraModel
from tests.runoff.invented_basin import KERNEL, MAIN_CANAL, invent

EAST = '{ column = "east_m3s" }'


@pytest.fixture(autouse=True)
def _example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    copy_case("irrigated-basin", tmp_path)


@pytest.fixture
def study(cli):
    def call():
        status, out, errors = cli("runoff", "basin", "basin.toml", "--json")
        assert status == 0, errors
        return json.loads(out)

    return call


def edit(old, new):
    text = Path("basin.toml").read_text(encoding="utf-8")
    assert old in text
    Path("basin.toml").write_text(text.replace(old, new), encoding="utf-8")


def test_intakes_are_served_from_upstream():
    river, two = np.array([5, 3, 1, np.nan]), np.full(4, 2.0)
    intakes = {"upper": Intake("river", two), "lower": Intake("river", two)}
    transfers = {"imports": {"a": two}, "exports": {"b": two / 4}}
    water = balance(Basin(1e6, 3600, np.full(4, 36.0), {"river": river}, intakes, **transfers))
    np.testing.assert_array_equal(water.diversions["lower"], [2, 1, 0, np.nan])
    np.testing.assert_array_equal(water.residual, [1, 0, 0, np.nan])
    np.testing.assert_allclose(water.supply, [15.5, 14.5, 12.5, np.nan])


def test_a_known_return_ratio_is_recovered_across_gaps(study):
    record = invent(noise=0)
    record.iloc[100:130, 1] = record.iloc[500:510, 3] = np.nan
    record.to_csv("record.csv")
    found = study()
    assert found["return_ratio"] == pytest.approx(0.6, abs=1e-3)
    assert found["uses"] == pytest.approx(2.5, abs=0.01)
    assert found["kernels"]["linear"][:7] == pytest.approx(KERNEL, abs=1e-3)


def test_the_shipped_example_with_its_noise(study):
    found, north = study(), invent()["north_m3s"]
    assert found["return_ratio"] == pytest.approx(0.6, abs=0.02)
    assert found["warnings"] == []
    short = (MAIN_CANAL[north.index.month - 1] - (north - 0.5)).clip(0)
    assert found["intakes"]["main_canal"]["shortfall_m3s"] == pytest.approx(short.mean())


def test_a_ratio_above_one_gives_no_uses_and_text_stays_text(cli, study):
    invent(2 * KERNEL).to_csv("record.csv")
    edit("town =", '"<b>town" =')
    assert study()["uses"] is None
    assert "not below 1" in cli("runoff", "basin", "basin.toml")[1]
    page = Path("basin-balance.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;town" in page
    assert "<b>town" not in page


def test_a_model_or_a_depth_is_scaled_by_the_tributarys_area(study):
    fitted = FittedModel(VolterraModel(0, (0.5,)), 86400.0, None, 500, 5, 0.5, area=1e6)
    Path("model.json").write_text(model_text(fitted), encoding="utf-8")
    record = invent()
    record.assign(east_mm=record["rain_mm"] / 2).to_csv("record.csv")
    expected = pytest.approx(record["north_m3s"].mean() + record["rain_mm"].mean() / 20)
    edit(EAST, '{ model = "model.json", area = "8.64 km2" }')
    assert study()["mean_flows_m3s"]["tributaries"] == expected
    edit('model = "model.json"', 'column = "east_mm"')
    assert study()["mean_flows_m3s"]["tributaries"] == expected


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("format = 1", "format = 2", "Upgrade perai"),
        ("format = 1", "", "format: this is needed"),
        ('"80 km2"', "80 km2", "line 3: this is not valid TOML"),
        ("title", "titel", 'titel: there is no such key. Did you mean "title"?'),
        ("right = 0.5", "rigth = 0.5", 'town.rigth: there is no such key. Did you mean "right"?'),
        ("right = 0.5", "right = -1", "intakes.town.right: -1.0 is out of range"),
        ("right = 0.5", "right = [1, 2]", "12 from January"),
        ('tributary = "east"', 'tributary = "est"', 'Did you mean "east"?'),
        ('"east_m3s"', '"west_m3s"', "tributaries.east: record.csv"),
        ('"rain_mm"', '{ colum = "x" }', 'rain.colum: there is no such key. Did you mean "column"'),
        ('"outlet_m3s"', '"rain_mm"', "is a depth"),
        (EAST, '{ model = "m.json" }', "needs the tributary's area"),
        (EAST, '{ model = "m.json", area = "1 km2" }', "tributaries.east: m.json"),
        (EAST, '{ model = "m.json", rain = { x = 1 } }', "east.rain.x: there is no such key"),
        ("flow = 0.3", "flow = 300", "nothing is supplied"),
        ("[exports]", "[kernels]\nthresholds = [0.001]\n[exports]", "cannot be fitted"),
    ],
)
def test_faults_name_the_file_and_the_key(cli, old, new, words):
    edit(old, new)
    status, _, errors = cli("runoff", "basin", "basin.toml")
    assert status == 2
    assert errors.startswith("basin.toml")
    assert words in errors
