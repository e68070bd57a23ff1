"""Rain models and farm files of every released format."""

import json
from pathlib import Path

import pytest

from perai.case.farm_file import read_farm
from perai.case.rain_models import read_rain_model
from perai.records.errors import InputError

HERE = Path(__file__).parent


@pytest.mark.parametrize(("kind", "recorded"), [("daily", 1690), ("event", 620)])
def test_rain_models(kind, recorded):
    years = read_rain_model(HERE / f"rain-model-1-{kind}.json").generate(2001, 300, 1)
    assert years.depths.sum() / 300 == pytest.approx(recorded, rel=0.1)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": 2}, "Upgrade perai"),
        ({"kind": "x"}, ("not a rain model")),
        ({"model": {"kind": "daily"}}, "Save it again"),
    ],
)
def test_a_damaged_or_newer_model(tmp_path, change, words):
    saved = json.loads((HERE / "rain-model-1-daily.json").read_text()) | change
    (tmp_path / "model.json").write_text(json.dumps(saved))
    with pytest.raises(InputError, match=words):
        read_rain_model(tmp_path / "model.json")


def test_farms():
    assert read_farm(HERE / "farm-1-seasons.toml").soil.soil.capacity == 185
    assert read_farm(HERE / "farm-1-drainage.toml").grown[0].stage_days == (15, 30, 50, 15)
