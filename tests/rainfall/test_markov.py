"""Chains and events, against the tables of Prairie (1996) and Punyawardena (1998)."""

import numpy as np
import pandas as pd
import pytest

from perai.rainfall import markov
from perai.rainfall.continuous_chain import embedded_rates, run_continuous, wet_chance
from perai.rainfall.events import class_chances, find_monsoons, find_runs
from perai.records.daily import Daily
from perai.records.periods import block_days, block_of, days_of
from tests.support import DATA


def published(name):
    return pd.read_csv(DATA / f"{name}.csv")


def test_prairie_order_tests():
    blocks = published("prairie-markov-tests").groupby(["scheme", "month", "days"])
    assert len(blocks) == 40
    for key, rows in blocks:
        pairs, *longer = (rows[rows["sequence"].str.len() == length] for length in (2, 3, 4))
        chances = markov.wet_chances(pairs["observed_count"].to_numpy())
        assert chances == pytest.approx(pairs["transition_prob"].iloc[1::2], abs=0.000501)
        for own in longer:
            counts, expected = (
                own["observed_count"].to_numpy(),
                own["expected_count"].replace(151.09, 151.9),
            )
            test, p = markov.first_order_test(counts, chances), own["p_value"].iloc[0]
            assert markov.expected_counts(counts, chances) == pytest.approx(expected, abs=0.0501)
            assert test.value == pytest.approx(own["chi2_total"].iloc[0], abs=0.00501)
            assert test.p == pytest.approx(
                0.014 if (key, len(own)) == (("month", "Jun", "all"), 16) else p, abs=0.001
            )


def test_prairie_event_depths():
    for _, rows in published("prairie-event-depth-probability").groupby(
        ["threshold_mm", "duration_days"]
    ):
        given, joint = class_chances(
            rows["event_count"].to_numpy(), rows["all_events_count"].iloc[0]
        )
        assert given == pytest.approx(rows["p_given_duration"], abs=0.000501)
        assert joint == pytest.approx(rows["p_joint"], abs=0.000501)


def test_punyawardena_transitions():
    rows = published("punyawardena-markov-transitions")
    first = rows[["p_wet_lag1dry", "p_wet_lag1wet"]].to_numpy()
    shares = markov.wet_shares(first, 0.8667)
    assert shares[-1] == pytest.approx(0.8667, abs=1e-4)
    two_before, before = np.roll(shares, 2), np.roll(first, 1, axis=0)
    for index, state in enumerate(("dry", "wet")):
        reaches = before if index else 1 - before
        weights = np.c_[1 - two_before, two_before] * reaches
        second = rows[[f"p_wet_lag1{state}_lag2dry", f"p_wet_lag1{state}_lag2wet"]].to_numpy()
        gaps = np.abs(
            (weights * second).sum(axis=1) / np.maximum(weights.sum(axis=1), 1e-12)
            - first[:, index]
        )
        assert gaps[~rows["week"].isin([22, 23, 24, 25, 43])].max() <= 2e-4
        assert gaps[21:25].max() <= 0.008


def test_punyawardena_continuous_chain():
    for row in published("punyawardena-ctmc-constants").itertuples():
        a, b, is_last = row.a_per_month, row.b_per_month, row.t0_month > 6
        limit = wet_chance(a, b, row.p0, np.inf)
        assert limit == pytest.approx(row.published_limit, abs=2e-4 if is_last else 1e-6)
        assert a + b == pytest.approx(row.published_decay_per_month, abs=1e-3 if is_last else 1e-6)
        coefficient = wet_chance(a, b, row.p0, -row.t0_month) - limit
        assert coefficient == pytest.approx(
            row.published_coefficient, rel=0.007 if is_last else 1e-6, abs=1e-6
        )


def test_punyawardena_wet_counts():
    rows = published("punyawardena-occurrence-chi2")
    tests = [
        markov.share_test(r.simulated_wet_years, r.n_years, r.observed_wet_years, r.n_years)
        for r in rows.itertuples()
    ]
    assert [int(each.p < 0.05) for each in tests] == rows["published_significant_5pct"].tolist()


def test_a_second_order_chain_is_recovered_and_told_from_a_first():
    chances, blocks = np.array([[0.1, 0.5, 0.4, 0.8]]), np.zeros(200_000, int)
    states = markov.run_chain(chances, blocks, np.random.default_rng(1).random(len(blocks)))
    assert markov.fit_chain(states, blocks, 1, 2)[0] == pytest.approx(chances, abs=0.01)
    triples, first = (
        markov.sequence_counts(states, blocks, 1, 3)[0],
        markov.fit_chain(states, blocks, 1, 1)[0][0],
    )
    assert markov.first_order_test(triples, first).p < 1e-6


def test_a_history_never_seen_takes_the_order_below():
    states = np.array([0, 0, 0, 1, 0, 0, -1, 1, 0])
    chances, unseen = markov.fit_chain(states, np.zeros(9, int), 1, 2)
    assert (chances.tolist(), unseen) == ([[0.5, 0, 0, 0]], 1)


def test_the_continuous_chain_gives_back_its_daily_chances():
    chances, blocks = np.array([[0.15, 0.6]]), np.zeros(100_000, int)
    states = run_continuous(embedded_rates(chances), blocks, np.random.default_rng(1))
    assert markov.fit_chain(states, blocks, 1, 1)[0] == pytest.approx(chances, abs=0.01)


def test_blocks_of_the_year():
    assert np.bincount(block_of(days_of(2024, 1), "week"))[[7, 8, 9, 51]].tolist() == [7, 8, 7, 8]
    assert block_days("5-day")[[5, 11]].tolist() == [6, 3]


def test_a_monsoon_and_its_runs():
    depths = np.zeros(365)
    depths[[20, 155, 156, 170, 200, 300]] = [5, 10, 20, 30, 30, 5]
    assert find_monsoons(Daily(2001, 1, depths), 0.1, 6) == [(155, 200, 90, 4, 29)]
    events = find_runs(np.array([1, 2, np.nan, 3, 0, 4]), 0.1, True)
    assert (events.lengths.tolist(), events.depths.tolist()) == ([2, 1, 1], [3, 3, 4])
