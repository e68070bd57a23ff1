"""Known values are recovered, and those that cannot be are called so. All readings are invented."""

import numpy as np
import pytest
from scipy.optimize import brentq

import perai
from perai.study import calibration
from perai.study.batch import Outcome
from tests.study.invented_gauges import TRUTH
from tests.support import CASES, CHANNEL, GATE, write_case

MANNING, FACTOR = "reaches.river.manning", "reaches.river.manning_factor"
FLOOD = {"nodes.head.inflow": [["0 h", 20], ["2 h", 150], ["6 h", 30]]}
ROUGHNESS = {"n": {"key": MANNING, "bounds": [0.01, 0.1]}}
MIDDLE = {"middle": {"series": "middle.level_m", "file": "gauge.csv"}}


def posed(folder, parameters, values=None, observations=MIDDLE, text=CHANNEL, **files):
    case = perai.load_case(write_case(folder, text, **files))
    table = {"parameters": parameters, "observations": observations}
    return case.with_values({"calibrate": table} | (values or {}))


def as_csv(hours, values, heading="level_m"):
    rows = (f"{hour:.6f},{value:.5f}" for hour, value in zip(hours, values, strict=True))
    return "\n".join([f"time_h,{heading}", *rows])


def fitted(case):
    return perai.calibrate(case, workers=1).summary


@pytest.fixture(scope="module")
def gauge(tmp_path_factory):
    """Levels of the flood with n = 0.035, and 3 cm of noise."""
    case = perai.load_case(write_case(tmp_path_factory.mktemp("truth"), CHANNEL))
    series = perai.run(case.with_values(FLOOD | {MANNING: 0.035})).series

    def noisy(seed=0):
        noise = np.random.default_rng(seed).normal(0, 0.03, len(series))
        return as_csv(series["elapsed_h"], series["middle.level_m"] + noise)

    return noisy


@pytest.mark.parametrize(("seed", "start"), [(1, 0.015), (2, 0.08), (3, 0.1)])
def test_roughness_is_recovered_within_two_per_cent(tmp_path, gauge, seed, start):
    summary = fitted(posed(tmp_path, ROUGHNESS, FLOOD | {MANNING: start}, gauge=gauge(seed)))
    found, scores = summary["parameters"]["n"], summary["gauges"]["middle"]["calibration"]
    assert found["value"] == pytest.approx(0.035, rel=0.02)
    assert abs(found["value"] - 0.035) < 3 * found["standard_error"] < 0.0007
    assert (found["before"], summary["warnings"]) == (start, [])
    assert scores["after"]["rmse"] < 0.04 < 0.5 < scores["before"]["rmse"]
    assert np.sign(scores["before"]["bias"]) == np.sign(start - 0.035)


def test_roughness_is_recovered_from_mannings_formula(tmp_path):
    def excess(depth):
        area = (20 + 2 * depth) * depth
        return area * (area / (20 + 2 * depth * 5**0.5)) ** (2 / 3) * 0.001**0.5 / 0.035 - 50

    readings = as_csv([1, 2.05, 3], np.full(3, 2.5 + brentq(excess, 0.1, 10)))
    summary = fitted(posed(tmp_path, ROUGHNESS, {MANNING: 0.02}, gauge=readings))
    assert summary["parameters"]["n"]["value"] == pytest.approx(0.035, rel=0.002)
    assert summary["gauges"]["middle"]["calibration"]["after"]["nse"] is None


def test_a_default_gate_coefficient_is_recovered_from_the_orifice_law(tmp_path):
    flows = 0.65 * 10 * np.sqrt(2 * 9.81 * 0.5) + np.random.default_rng(1).normal(0, 0.5, 24)
    parameters = {"c": {"key": "structures.gate.coefficients.drowned", "bounds": [0.3, 1.2]}}
    observations = {"flow": {"series": "gate.flow_m3s", "file": "gauge.csv"}}
    readings = as_csv(range(1, 25), flows / 0.3048**3, "flow (cfs)")
    found = fitted(posed(tmp_path, parameters, {}, observations, GATE, gauge=readings))
    assert found["parameters"]["c"]["before"] == 0.8
    assert found["parameters"]["c"]["value"] == pytest.approx(0.65, rel=0.02)


def test_the_shipped_case_gives_back_roughness_gate_and_runoff_together():
    summary = fitted(CASES / "calibration")
    for name, truth in TRUTH.items():
        found = summary["parameters"][name]
        assert abs(found["value"] - truth) < 3 * found["standard_error"] < 0.06 * truth
    for gauge in summary["gauges"].values():
        assert gauge["validation"]["after"]["rmse"] < 1.3 * gauge["error"]
    assert summary["warnings"] == []


def test_a_product_of_two_parameters_is_found_but_its_factors_are_doubted(tmp_path, gauge):
    parameters = ROUGHNESS | {"factor": {"key": FACTOR, "bounds": [0.5, 2]}}
    summary = fitted(posed(tmp_path, parameters, FLOOD, gauge=gauge()))
    n, factor = summary["parameters"].values()
    assert n["value"] * factor["value"] == pytest.approx(0.035, rel=0.02)
    assert n["doubts"] == factor["doubts"] == ["correlated"]
    assert n["standard_error"] is None
    assert sum("n and factor can hardly be told apart" in w for w in summary["warnings"]) == 1


def test_a_weir_that_never_spills_is_doubted_and_left_alone(tmp_path, gauge):
    weir = {"type": "weir", "from": "head", "to": "lake", "sill": 20, "width": 10}
    values = FLOOD | {"structures.spill": weir, "nodes.lake": {"bed": 0, "area": "1 ha"}}
    parameters = ROUGHNESS | {"width": {"key": "structures.spill.width", "bounds": [2, 50]}}
    summary = fitted(posed(tmp_path, parameters, values, gauge=gauge()))
    n, width = summary["parameters"].values()
    assert n["value"] == pytest.approx(0.035, rel=0.02)
    assert n["doubts"] == []
    assert (width["value"], width["standard_error"], width["doubts"]) == (10, None, ["insensitive"])
    assert "width is not determined" in summary["warnings"][0]


def test_a_value_beyond_the_bounds_ends_on_one(tmp_path, gauge):
    parameters = {"n": {"key": MANNING, "bounds": [0.01, 0.025]}}
    summary = fitted(posed(tmp_path, parameters, FLOOD | {MANNING: 0.02}, gauge=gauge()))
    assert summary["parameters"]["n"]["value"] == pytest.approx(0.025, rel=0.002)
    assert "n ended on its upper bound, 0.025." in summary["warnings"][0]
    assert "middle is still missed by" in summary["warnings"][1]


def test_tied_keys_share_one_value(tmp_path, gauge):
    keys = [f"reaches.river.sections[{index}].manning" for index in (0, 1)]
    case = posed(tmp_path, {"n": {"key": keys, "bounds": [0.01, 0.2]}}, FLOOD, gauge=gauge())
    result = perai.calibrate(case, workers=2)
    assert result.case[keys[0]] == result.case[keys[1]] == pytest.approx(0.035, rel=0.02)
    assert result.summary["parameters"]["n"]["before"] is None
    assert result.summary == fitted(case)


def test_failed_runs_are_avoided_and_reported(tmp_path, gauge, monkeypatch):
    run_all = calibration.run_all

    def failing_when_rough(batch, members, *rest):
        pairs = zip(members, run_all(batch, members, *rest), strict=True)
        return [Outcome(failure="no answer") if m.get(MANNING, 0) > 0.0355 else o for m, o in pairs]

    monkeypatch.setattr(calibration, "run_all", failing_when_rough)
    summary = fitted(posed(tmp_path, ROUGHNESS, FLOOD | {MANNING: 0.015}, gauge=gauge()))
    assert summary["parameters"]["n"]["value"] == pytest.approx(0.035, rel=0.02)
    assert summary["search"]["failed_runs"] > 0
    assert summary["warnings"][-1].endswith("The last: no answer")
    with pytest.raises(perai.ComputationError, match="give another start"):
        fitted(posed(tmp_path, ROUGHNESS, {MANNING: 0.05}))


def test_a_search_cut_short_says_so(tmp_path, gauge):
    values = FLOOD | {MANNING: 0.1, "calibrate.max_steps": 1}
    summary = fitted(posed(tmp_path, ROUGHNESS, values, gauge=gauge()))
    assert not summary["search"]["converged"]
    assert "had not settled" in summary["warnings"][0]


def test_readings_that_are_missing_early_or_held_back_do_not_sway_the_fit(tmp_path, gauge):
    rows = [line.split(",") for line in gauge().splitlines()[1:]]
    hours, levels = np.array(rows, dtype=float).T
    levels[(hours < 1) | (hours >= 5)] += 1
    feet = (levels - 2) / 0.3048
    feet[[12, 13]] = -77
    kept = np.r_[:18, 22 : len(hours)]
    observations = {"middle": MIDDLE["middle"] | {"unit": "ft", "offset": 2, "missing": [-77]}}
    values = FLOOD | {"calibrate.warm_up": "1 h", "calibrate.validate_from": "2000-01-01 05:00"}
    readings = as_csv(hours[kept], feet[kept], "stage")
    summary = fitted(posed(tmp_path, ROUGHNESS, values, observations, gauge=readings))
    entry = summary["gauges"]["middle"]
    assert summary["parameters"]["n"]["value"] == pytest.approx(0.035, rel=0.02)
    assert (entry["calibration"]["readings"], entry["missing"]) == (24 - 2 - 4, 2)
    for score in ("bias", "peak_error"):
        assert entry["validation"]["after"][score] == pytest.approx(-1, abs=0.08)
    assert "in the validation period" in summary["warnings"][0]


def test_the_gauge_with_the_smaller_error_prevails(tmp_path, gauge):
    observations = {
        "good": MIDDLE["middle"] | {"error": "3 cm"},
        "poor": MIDDLE["middle"] | {"error": "1 m", "offset": 0.5},
    }
    summary = fitted(posed(tmp_path, ROUGHNESS, FLOOD, observations, gauge=gauge()))
    assert summary["parameters"]["n"]["value"] == pytest.approx(0.035, rel=0.02)


@pytest.mark.parametrize(
    ("key", "written", "bounds", "before"),
    [
        ("catchments.farms.area", "20 km2", ["1000 ha", "30 km2"], 2000),
        ("catchments.farms.loss.max_loss", 50.8, ["1 in", "5 in"], 2),
        ("catchments.farms.base_flow", 0.5, ["100 l/s", "2 m3/s"], 500),
        ("catchments.farms.base_flow", "500 l/s", [0, 2], 0.5),
        ("structures.gate.opening", "30%", ["10%", "90%"], 30),
        ("nodes.head.inflow", 3, [0, 10], 3),
    ],
)
def test_the_cases_value_is_read_in_the_unit_of_the_bounds(key, written, bounds, before):
    values = {key: written, "calibrate.parameters": {"p": {"key": key, "bounds": bounds}}}
    (parameter,) = calibration.pose(
        perai.load_case(CASES / "calibration").with_values(values)
    ).parameters
    assert parameter.before == parameter.value(parameter.start) == before


def test_a_whole_number_cannot_be_fitted():
    bays = {"key": "structures.gate.bays", "bounds": [1, 4]}
    case = perai.load_case(CASES / "calibration").with_values({"calibrate.parameters.p": bays})
    with pytest.raises(perai.InputError, match="bays is a whole number"):
        perai.calibrate(case)
