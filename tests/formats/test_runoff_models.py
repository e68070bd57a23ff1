"""Model files of every released format keep opening. Both were fitted to an invented record."""

import json
from pathlib import Path

import numpy as np
import pytest

from perai.case.model_files import model_text, read_model
from perai.records.errors import InputError

FOLDER = Path(__file__).parent
SAVED = [FOLDER / f"runoff-model-1-{model}.json" for model in ("fmd", "wetness")]


@pytest.mark.parametrize("path", SAVED)
def test_a_saved_model_opens_and_answers_rain(path):
    fitted = read_model(path)
    assert json.loads(model_text(fitted)) == json.loads(path.read_text())
    rain = np.full(800, fitted.mean_rain)
    rain[700] = 60
    flow = fitted.simulate(rain, np.full(800, 6))
    assert 0 < flow[700:].sum() - 100 * flow[699] < 60


@pytest.mark.parametrize("path", SAVED)
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "newer perai"),
        ({"kind": "other"}, "not a runoff model"),
        ({"step_s": 0}, "step_s"),
        ({"runoff_ratio": float("nan")}, "damaged"),
        ({"monthly_pet_mm_per_day": [1]}, "monthly_pet_mm_per_day"),
        ({"parameters": {}}, "parameters"),
        ({"surplus": 1}, "surplus"),
        ({"surplus": "x" * 1_100_000}, "MB"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, path, change, message):
    (tmp_path / "m.json").write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=message):
        read_model(tmp_path / "m.json")
