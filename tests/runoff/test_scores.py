import numpy as np
import pytest

from perai.runoff.scores import Scores, score

OBSERVED = np.array([1.0, 2.0, 3.0, 6.0])


def test_a_perfect_simulation_scores_one():
    scores = score(OBSERVED, OBSERVED)
    assert (scores.nse, scores.log_nse, scores.kge) == pytest.approx((1, 1, 1))
    assert (scores.volume_error, scores.peak_error) == (0, 0)


def test_doubled_flow_scores_as_worked_by_hand():
    scores = score(OBSERVED, 2 * OBSERVED)
    assert scores.nse == pytest.approx(1 - 50 / 14)
    assert scores.kge == pytest.approx(1 - np.sqrt(2))
    assert (scores.volume_error, scores.peak_error) == pytest.approx((1, 1))


def test_the_mean_has_no_efficiency_and_no_correlation():
    scores = score(OBSERVED, np.full(4, 3.0))
    assert scores.nse == 0
    assert scores.kge is None


def test_gaps_on_either_side_are_left_out():
    gappy = score(np.r_[OBSERVED, np.nan, 50], np.r_[2 * OBSERVED, 99, np.nan])
    assert gappy == score(OBSERVED, 2 * OBSERVED)


def test_zero_flow_has_a_logarithm():
    expected = 1 - np.log(3 / 2) ** 2 / (np.log(201) ** 2 / 2)  # 1 is added: the mean / 100
    assert score(np.array([0.0, 200]), np.array([0.5, 200])).log_nse == pytest.approx(expected)


@pytest.mark.parametrize("steps", [0, 5])
def test_no_flow_gives_no_scores(steps):
    assert score(np.zeros(steps), np.ones(steps)) == Scores(steps)
