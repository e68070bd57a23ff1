"""Standard errors and the search, on models whose answers are known."""

import numpy as np
import pytest
from scipy.stats import linregress

from perai.study.calibration_errors import uncertainty
from perai.study.calibration_findings import describe_parameters
from perai.study.calibration_parameters import Parameter
from perai.study.calibration_search import search
from tests.study.invented_gauges import persistent_noise

X = np.linspace(0, 1, 600)
LINE = np.column_stack([np.ones_like(X), X])


def residuals_of(design, values):
    return design @ np.linalg.lstsq(design, values)[0] - values


def test_independent_errors_give_the_textbook_answer():
    values = np.random.default_rng(1).normal(size=len(X))
    found, known = uncertainty(LINE, residuals_of(LINE, values), [len(X)]), linregress(X, values)
    assert found.errors == pytest.approx([known.intercept_stderr, known.stderr], rel=0.05)
    assert found.correlations[0, 1] == pytest.approx(-(3**0.5) / 2, abs=0.01)


@pytest.mark.parametrize("white", [0, 1])
def test_persistent_errors_give_the_true_scatter(white):
    random, solver = np.random.default_rng(2), np.linalg.pinv(LINE)
    lags = np.abs(np.subtract.outer(*[np.arange(len(X))] * 2))
    exact = np.sqrt(np.diag(solver @ (0.8**lags + white * np.eye(len(X))) @ solver.T))
    errors = []
    for _ in range(100):
        noise = persistent_noise(random, len(X), 0.8) + white * random.normal(size=len(X))
        errors.append(uncertainty(LINE, residuals_of(LINE, noise), [len(X)]).errors)
    # Taking the errors as independent would give a third to a half of this.
    assert np.mean(errors, axis=0) == pytest.approx(exact, rel=0.15)


def doubts_of(curve, size):
    noise, start = np.random.default_rng(3).normal(0, 0.01, len(X)), np.full(size, 0.3)

    def model(positions):
        runs = [curve(each) for each in positions]
        return [None if run is None else run - noise for run in runs]

    optimum = search(model, start, model([start])[0], lambda _: np.full(size, 0.02), 40)
    found = uncertainty(optimum.jacobian, optimum.residuals, [len(X)])
    parameters = [Parameter(f"p{index}", "", (), "", 0, 1) for index in range(size)]
    return [each["doubts"] for each in describe_parameters(parameters, optimum, found)[0].values()]


def test_three_parameters_that_act_as_two_are_all_doubted():
    doubts = doubts_of(lambda p: (p[0] + p[2] - 1) + (p[1] + p[2] - 1) * X, 3)
    assert all({"correlated", "uncertain"} & set(each) for each in doubts)


def test_a_response_that_is_only_jitter_is_doubted():
    assert "erratic" in doubts_of(lambda p: 0.01 * np.sin(1e5 * p[0] * (1 + X)), 1)[0]


def test_a_parameter_that_cannot_be_moved_is_doubted():
    assert doubts_of(lambda p: X if abs(p[0] - 0.3) < 0.01 else None, 1) == [["untested"]]
