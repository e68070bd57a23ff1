import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import perai
from perai.case.preparation import prepare
from perai.study.ratings import StructureRating
from tests.support import CASES, GATE, balance_error, by_hour, run_text, write_case

G = 9.80665
MOVING = {"sill": 1, "width": 10, "max_opening": 2, "opening": 2}
PASSIVE = {
    "sluice": {"type": "gate", **MOVING},
    "overtopped": {"type": "gate", "top": 3, **MOVING},
    "radial": {
        "type": "radial",
        "trunnion_height": 4,
        "exponents": {"trunnion": 0.16, "opening": 0.72, "head": 0.62},
        **MOVING,
    },
    "orifice": {"type": "orifice", **MOVING},
    "overflow": {"type": "overflow", **MOVING},
    "broad": {"type": "weir", "sill": 1, "width": 10},
    "sharp": {"type": "weir", "crest": "sharp", "sill": 1, "width": 10},
    "flap": {"type": "flap", "sill": 1, "width": 2, "height": 1.5, "opening_head": 0.05},
    "pipe": {
        "type": "culvert",
        "sill": 1,
        "to_sill": 0.8,
        "diameter": 1.2,
        "length": 30,
        "opening": 1,
    },
    "steep_box": {
        "type": "culvert",
        "sill": 2,
        "to_sill": 0,
        "width": 2,
        "height": 1,
        "length": 20,
        "barrels": 2,
    },
    "by_level": {"type": "rating", "rating": [[1, 0], [2, 5], [4, 40]], "opening": 1},
    "by_head": {"type": "rating", "by": "head", "rating": [[0, 0], [0.1, 3], [2, 12]], "sill": 0.5},
}
PUMPS = {
    "fixed_pump": {"type": "pump", "flow": 2, "sill": 0.5},
    "curve_pump": {"type": "pump", "curve": [[0, 3], [2, 2], [3, 1]], "units": 2},
}
ALL = {name: {"from": "high", "to": "low", **keys} for name, keys in (PASSIVE | PUMPS).items()}


@cache
def rating(name):
    with tempfile.TemporaryDirectory() as folder:
        case = perai.load_case(write_case(Path(folder), GATE))
        return StructureRating(prepare(case.with_values({"structures": ALL})), name)


@pytest.mark.parametrize("name", ALL)
@settings(max_examples=150)
@given(
    first=st.floats(-1, 7),
    second=st.floats(-1, 7),
    share=st.floats(0, 1),
    step=st.sampled_from([1e-4, 0.01, 0.5]),
)
def test_contract(name, first, second, share, step):
    flow = rating(name).flow
    here = flow(first, second, share)
    assert np.isfinite(here)
    for nudged in (
        flow(first + 1e-7, second, share),
        flow(first, second + 1e-7, share),
        flow(first, second, share + 1e-7),
    ):
        assert nudged == pytest.approx(here, abs=0.01)
    if name in PASSIVE:
        assert flow(first, first, share) == 0
        assert here * (first - second) >= 0
        assert flow(first + step, second, share) >= here - 1e-7
        assert flow(first, second + step, share) <= here + 1e-7
        assert abs(flow(first, second, min(share + step, 1))) >= abs(here) - 1e-7


def test_textbook_values():
    assert rating("sharp").flow(2, 0) == pytest.approx(18.4)
    assert rating("sharp").flow(2, 1.5) == pytest.approx(18.4 * (1 - 0.5**1.5) ** 0.385)
    assert rating("overflow").flow(3, 0, 0.5) == pytest.approx(18.4)
    assert rating("orifice").flow(6, 0) == pytest.approx(0.61 * 20 * (2 * G * 4) ** 0.5)
    assert rating("orifice").flow(6, 5) == pytest.approx(0.61 * 20 * (2 * G) ** 0.5)
    assert rating("overtopped").flow(4, 0, 0) == pytest.approx(17)
    assert rating("radial").flow(6, 0, 0.25) == pytest.approx(
        0.6 * (2 * G) ** 0.5 * 10 * 4**0.16 * 0.5**0.72 * 5**0.62
    )
    assert rating("curve_pump").flow(1, 2) == pytest.approx(5)
    assert rating("curve_pump").flow(1, 5) == 0
    assert rating("by_level").flow(3, 0) == pytest.approx(22.5)
    assert rating("by_head").flow(3, 5) == pytest.approx(-12)


def test_culvert_regimes():
    area, radius = np.pi * 0.36, 0.3
    full = area * np.sqrt(2 * G * 0.5 / (1.5 + 2 * G * 0.013**2 * 30 / radius ** (4 / 3)))
    assert rating("pipe").flow(4, 3.5) == pytest.approx(full)
    critical_at_the_inlet = 4 * (2 / 3 * 0.6) * np.sqrt(2 * G * 0.2 / 1.5)
    assert rating("steep_box").flow(2.6, 0) == pytest.approx(critical_at_the_inlet, rel=1e-6)


def test_all_in_parallel_between_a_tide_and_a_pond():
    values = {
        "structures": ALL,
        "nodes.high": {"area": "20 ha", "bed": 0, "inflow": 20, "initial_level": 2},
    }
    results = run_text(
        GATE, values | {"nodes.low.tide": {"mean": 2.5, "constituents": {"M2": [2, 0]}}}
    )
    assert balance_error(results) < 1e-8
    assert results.summary["solver"]["steps"] < 5000
    assert results.summary["indicators"]["flap.backward_volume_m3"] < 1e-6
    assert results.summary["indicators"]["sluice.backward_volume_m3"] > 1e4


def bays_at(results, *minutes):
    return results.dataset["bay_opening"].values[list(minutes)].round(6).tolist()


THREE_BAYS = {"structures.gate.bays": 3, "time.output_step": "1 min", "time.duration": "3 h"}


def test_bays_open_in_order_a_step_at_a_time():
    schedule = [["0 h", 0.35], ["1 h", 0.85], ["2 h", "100%"]]
    values = {
        "structures.gate.order": [2, 3, 1],
        "structures.gate.step": 0.5,
        "policies.plan": {"schedule": schedule},
    }
    assert bays_at(run_text(GATE, THREE_BAYS | values), 30, 90, 150) == [
        [0, 0.5, 0.5],
        [0.5, 1, 1],
        [2, 2, 2],
    ]


def test_one_motor_and_two_speeds():
    motors = {"speed": "0.1 m/min", "closing_speed": "0.5 m/min", "bays_at_once": 1}
    values = {f"structures.gate.{key}": value for key, value in motors.items()}
    results = run_text(
        GATE, THREE_BAYS | values | {"policies.plan": {"schedule": [["0 h", 1], ["1 h", 0]]}}
    )
    assert bays_at(results, 15, 30, 63, 66) == [[1, 0.5, 0], [1, 1, 1], [1, 0.5, 0], [0, 0, 0]]


def test_a_bay_sticks_and_another_goes_out_of_service():
    outages = [{"bay": 1, "from": "4 min"}, {"bay": 3, "from": "1 h", "to": "2 h", "opening": 0}]
    results = run_text(
        GATE,
        THREE_BAYS | {"structures.gate.outages": outages, "structures.gate.speed": "0.1 m/min"},
    )
    assert bays_at(results, 30, 90, 150) == [[0.4, 1, 1], [0.4, 1, 0], [0.4, 1, 1]]
    assert by_hour(results)["gate.opening_m"][1.5] == pytest.approx(1.4 / 3)
    assert results.summary["indicators"]["gate.movements"] == 1


def test_the_next_in_order_takes_over_from_one_that_is_out():
    values = {
        "structures.gate.order": [1, 2, 3],
        "structures.gate.outages": [{"bay": 1, "from": "1 h", "opening": 0}],
    }
    assert bays_at(run_text(GATE, THREE_BAYS | values), 30, 90) == [[2, 1, 0], [0, 2, 1]]


def test_rating_page(cli, tmp_path):
    page = tmp_path / "rating.html"
    assert cli("rating", CASES / "starter", "gate", "--out", page, "--top", 2.5)[0] == 0
    assert f"{1.7 * 8 * 0.4**1.5:.2f}" in page.read_text(encoding="utf-8")
    assert 'Did you mean "gate"?' in cli("rating", CASES / "starter", "gat", "--out", page)[2]
    page.write_text("mine")
    assert cli("rating", CASES / "starter", "gate", "--out", page)[0] == 2
