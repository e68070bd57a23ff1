"""Findings from tables whose answers are known."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

from perai.report.compare_wording import headlines
from perai.study import compare_durations, compare_exceedance
from perai.study.compare_findings import findings, hydrograph_members

LEVEL, PERIOD, DURATION = "town.peak_level_m", "storm.return_period", "storm.duration"


def study(axes, level, **indicators):
    """`level` is a list or a function of the table. A member whose level is NaN has failed."""
    table = pd.MultiIndex.from_product(axes.values(), names=axes).to_frame(index=False)
    levels = np.asarray(level(table) if callable(level) else level, dtype=float)
    table = table.assign(member=table.index + 1, status=np.where(np.isnan(levels), "failed", "ok"))
    return table.assign(**{LEVEL: levels, "town.freeboard_m": 3 - levels}, **indicators)


def found(axes, level, **indicators):
    roles = [name if name in axes else None for name in ("policy", "tide")]
    result = findings(study(axes, level, **indicators), list(axes), *roles)
    return json.loads(json.dumps(result, allow_nan=False)) | {"policy_axis": roles[0]}


THREE = {"policy": ["a", "b", "c"], "sea": [0.0, 0.5]}


def test_the_best_on_average_need_not_be_the_best_at_worst():
    summary = found(THREE, [1.0, 3.0, 2.5, 2.1, 2.0, 4.0])
    for name in (LEVEL, "town.freeboard_m"):
        ranking = summary["rankings"][name]
        assert ranking["by_mean"] == {"best": ["a"], "next": "b", "margin": pytest.approx(0.3)}
        assert ranking["by_worst"] == {"best": ["b"], "next": "a", "margin": pytest.approx(0.5)}
        worst = [(each["worst_member"], each["worst_scenario"]) for each in ranking["policies"]]
        assert worst == [(2, {"sea": 0.5}), (3, {"sea": 0.0}), (6, {"sea": 0.5})]
    assert headlines(summary) == [
        "Peak level at town: “a” is best on average (2.000 m; 0.300 m less than “b”);"
        " “b” is best in the worst case (2.500 m; 0.500 m less than “a”)."
    ]


def test_ties_are_called_ties_and_do_not_chain():
    summary = found({"policy": ["a", "b", "c"]}, [2.0, 2.0008, 2.0016])
    assert [each["mean_rank"] for each in summary["rankings"][LEVEL]["policies"]] == [1, 1, 3]
    assert "“a” and “b” tie for best" in headlines(summary)[0]
    assert headlines(found(THREE, [2.0] * 6)) == ["“a”, “b” and “c” tie on every indicator."]


def test_a_policy_with_a_failed_member_is_not_ranked():
    summary = found(THREE, [0.1, np.nan, 2.5, 2.1, 2.0, 4.0])
    ranking = summary["rankings"][LEVEL]
    assert ranking["by_mean"]["best"] == ranking["by_worst"]["best"] == ["b"]
    last = ranking["policies"][-1]
    assert (last["policy"], last["failed"], last["mean"], last["worst_rank"]) == (
        "a",
        1,
        None,
        None,
    )
    assert headlines(summary)[-1] == "“a” has a failed member, and is not ranked."


def test_none_is_ranked_if_each_has_a_failure():
    summary = found(THREE, [1.0, np.nan, 2.0, np.nan, 3.0, np.nan])
    assert summary["rankings"][LEVEL]["by_mean"]["best"] == []
    assert [each["mean"] for each in summary["rankings"][LEVEL]["policies"]] == [1, 2, 3]
    assert headlines(summary) == ["No policy is ranked, because each has a member that failed."]
    assert found(THREE, [np.nan] * 6)["rankings"] == {}


def test_only_indicators_with_a_better_direction_are_ranked():
    names = ["gate.peak_flow_m3s", "gate.forward_volume_m3", "hill.peak_flow_m3s", "hill.volume_m3"]
    rankings = found(THREE, [2.0] * 6, **dict.fromkeys(names, 1.0))["rankings"]
    assert list(rankings) == [LEVEL, "town.freeboard_m", "gate.peak_flow_m3s"]


def test_without_policies_or_axes():
    assert headlines(found({"sea": [0, 1]}, [1.0, 2.0])) == [
        "Peak level at town: 2.000 m at worst (sea 1), and 1.500 m on average."
    ]
    alone = study({"sea": [0]}, [1.0]).drop(columns="sea")
    assert findings(alone, [], None, None)["rankings"][LEVEL]["policies"][0]["worst"] == 1
    assert hydrograph_members(alone, [], None) == [1]


def test_critical_duration_goes_by_length_and_flags_the_ends(monkeypatch):
    axes = {"sea": [0, 1, 2, 3], DURATION: ["2 days", "90 min", "12 h"]}
    levels = [1, 2, 5, 4, 2, 3, 1, 1, 1, 9, np.nan, 1]
    summary = found(axes, levels)
    town = summary["critical_durations"]["stations"]["town"]
    assert [(c["where"]["sea"], c["duration_h"], c["at_end"]) for c in town["highest"]] == [
        (0, 12, False),
        (1, 48, True),
        (2, None, False),
    ]
    assert (town["failed"], town["at_end"], town["times_critical"]) == (1, 1, [0, 1, 1])
    assert "longest tried" in headlines(found({DURATION: ["1 h", "2 h"]}, [1, 2]))[-1]
    assert found({"time.duration": ["1 h", "2 h"]}, [1, 2])["critical_durations"] is None
    monkeypatch.setattr(compare_durations, "MOST_CASES", 1)
    town = found(axes, levels)["critical_durations"]["stations"]["town"]
    assert (town["cases"], len(town["highest"])) == (3, 1)


def variate(table):
    return stats.gumbel_r.isf(1 / table[PERIOD])


def frequency(level, periods=(2, 10, 100), tides=24, **more):
    axes = more | {PERIOD: list(periods), "tide": np.arange(tides) / tides}
    result = found(axes, level)["flood_frequency"]
    return np.array(result["return_periods"]), result["stations"]["town"]


def test_gumbel_rain_on_a_uniform_tide_has_its_closed_form():
    """Z = 1.5 + 0.3 Y + U(0, 1), so P(Z ≤ z) = 0.3 [E₁(e^−y(z)) − E₁(e^−y(z − 1))]."""

    def chance(z):
        upper, lower = special.exp1(np.exp(-(z - np.array([1.5, 2.5])) / 0.3))
        return 1 - 0.3 * (upper - lower)

    periods, town = frequency(lambda t: 1.5 + 0.3 * variate(t) + t["tide"] + 1 / 96, tides=48)
    exact = [optimize.brentq(lambda z, t=t: chance(z) - 1 / t, 1, 6) for t in periods]
    (curve,) = town["curves"]
    assert curve["levels_m"] == pytest.approx(exact, abs=2e-4)
    assert curve["flood_chance"] == pytest.approx(chance(3.0), rel=1e-3)
    assert curve["flood_chance_low"] < chance(3.0) < curve["flood_chance_high"]
    for low, level, high in zip(curve["levels_low_m"], exact, curve["levels_high_m"], strict=True):
        assert (low or -np.inf) - 2e-4 <= level <= (high or np.inf) + 2e-4
    assert curve["levels_high_m"][-1] is None


def test_where_the_tide_does_not_matter_the_t_year_rain_gives_the_t_year_level():
    periods, town = frequency(lambda t: np.sqrt(t[PERIOD]), periods=(2, 5, 10), tides=2)
    assert town["curves"][0]["levels_m"] == pytest.approx(np.sqrt(periods), abs=2e-4)


def test_levels_that_fall_with_more_rain_match_sampling():
    periods, levels = np.array([1.01, 5, 20, 1e5]), np.array([1.0, 3.4, 2.6, 5.0])
    rng = np.random.default_rng(1)
    years = np.interp(rng.gumbel(size=400_000), stats.gumbel_r.isf(1 / periods), levels)
    years += rng.integers(2, size=len(years)) / 2
    _, town = frequency(lambda t: np.repeat(levels, 2) + t["tide"], periods, tides=2)
    assert town["curves"][0]["flood_chance"] == pytest.approx((years > 3).mean(), abs=0.003)


def test_a_curve_with_a_failed_member_is_left_out(monkeypatch):
    monkeypatch.setattr(compare_exceedance, "MOST_CURVES", 1)

    def level(table):
        return np.where(table.index == 0, np.nan, variate(table) + (table["policy"] == "c"))

    _, town = frequency(level, policy=["a", "b", "c"])
    assert (town["failed"], town["left_out"]) == (1, 1)
    assert [curve["where"] for curve in town["curves"]] == [{"policy": "c"}]


def test_hydrographs_are_of_the_worst_scenario_and_few():
    table = study(THREE, [1.0, np.nan, 2.5, 2.1, 2.0, 4.0])
    assert hydrograph_members(table, list(THREE), "policy") == [4, 6]
    many = study({"policy": range(30), "sea": [0, 1]}, lambda t: t["policy"] + t["sea"])
    members = hydrograph_members(many, ["policy", "sea"], "policy")
    assert (len(members), members[0], members[-1]) == (12, 2, 60)
    assert hydrograph_members(study(THREE, [np.nan] * 6), list(THREE), "policy") == []
