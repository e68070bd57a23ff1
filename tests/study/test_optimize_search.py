"""The search alone, on functions whose answers are known."""

import math

import numpy as np
import pytest

from perai.study.optimize_search import Score, Space, compromise, front, search


def tried_on(function, size, objectives=1, candidates=600, population=20, seed=1, digits=4):
    space = Space(np.zeros(size), np.ones(size), (0.9,) * size, lambda x: tuple(x.round(digits)))
    tried = search(
        space,
        lambda points: [function(*each) for each in points],
        objectives=objectives,
        candidates=candidates,
        population=population,
        seed=seed,
    )
    return list(tried), list(tried.values())


@pytest.mark.parametrize("seed", [1, 2])
def test_it_finds_the_point_of_a_disc_that_is_nearest_to_a_corner(seed):
    def distance(x, y):
        return Score((math.hypot(x - 1, y - 0.75),), max(math.hypot(x, y) - 0.5, 0))

    points, scores = tried_on(distance, 2, seed=seed)
    (best,) = front(scores)
    assert points[0] == (0.9, 0.9)
    assert len(points) <= 600
    assert scores[best].costs[0] == pytest.approx(0.75, abs=0.001)
    assert points[best] == pytest.approx((0.4, 0.3), abs=0.02)


def test_it_finds_the_front_of_zdt1():
    """Zitzler, Deb and Thiele's first problem, whose front is f2 = 1 − √f1."""

    def zdt1(first, *rest):
        g = 1 + 9 * np.mean(rest)
        return Score((first, g * (1 - math.sqrt(first / g))))

    _, scores = tried_on(zdt1, 3, objectives=2, candidates=1500, population=30)
    found = np.array([scores[each].costs for each in front(scores)])
    true = np.array([(root**2, 1 - root) for root in np.linspace(0, 1, 1001)])
    distances = np.linalg.norm(found[:, None] - true, axis=2)
    assert distances.min(axis=1).mean() < 0.005
    assert distances.min(axis=0).max() < 0.05


def test_it_stops_when_every_point_has_been_tried():
    points, scores = tried_on(lambda x: Score((abs(x - 0.3),)), 1, population=6, digits=1)
    assert len(points) <= 11
    assert points[front(scores)[0]] == (0.3,)


def test_the_front_leaves_out_the_beaten_the_repeated_and_the_failed():
    costs = [(0, 10), (5, 5), (2, 2), (2, 2), (10, 0)]
    scores = [*map(Score, costs), Score((-1, -1), 0.1), Score((0, 0), math.inf)]
    assert front(scores) == [0, 2, 4]
    assert compromise(scores, front(scores)) == 2
