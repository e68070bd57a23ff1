import json
import tomllib

import numpy as np
import pandas as pd
import pytest

from tests.support import CASES, OUTSIDE, needs_outside, run_text

GAUGE = CASES / "rain-gauge" / "tide.csv"


@needs_outside
def test_vlissingen(cli):
    found = json.loads(
        cli("tide", OUTSIDE / "records" / "vlissingen-tide.csv", "--latitude", 51.44, "--json")[1]
    )
    for name, (amplitude, phase) in {"M2": (1.762, 30.3), "S2": (0.486, 87.2)}.items():
        assert found["constituents"][name][0] == pytest.approx(amplitude, abs=0.001)
        assert found["constituents"][name][1] == pytest.approx(phase, abs=0.1)


@pytest.mark.parametrize("latitude", [5.4, 0])
def test_what_is_printed_drives_a_case(cli, tmp_path, latitude):
    status, output, _ = cli("tide", GAUGE, "--latitude", latitude, "--out", tmp_path / "tide.html")
    assert status == 0
    written = output[output.index("[nodes") : output.index("Report:")]
    time = {"start": "2024-01-01T00:00+08:00", "duration": "1439 h", "output_step": "1 h"}
    levels = run_text(written, {"time": time}).series["sea.level_m"].to_numpy()
    residual = np.sqrt(np.mean((levels - pd.read_csv(GAUGE, comment="#")["level_m"]) ** 2))
    assert f"leave {residual:.3f} m RMS" in output
    amplitude, phase = tomllib.loads(written)["nodes"]["sea"]["tide"]["constituents"]["M2"]
    # Within a fifth of the record's noise, which is 0.06 m.
    assert abs(amplitude * np.exp(1j * np.radians(phase - 153.0)) - 0.614) < 0.012


def test_a_clock_without_an_offset_is_asked_about(cli, tmp_path):
    path = tmp_path / "local.csv"
    path.write_text(GAUGE.read_text().replace("+08:00", ""))
    assert "--utc-offset" in cli("tide", path, "--json")[2]
    assert cli("tide", path, "--utc-offset", 8, "--json")[1] == cli("tide", GAUGE, "--json")[1]
    path.write_text("".join(GAUGE.read_text().splitlines(keepends=True)[:20]))
    assert "for over a day" in cli("tide", path, "--json")[2]
