import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from perai.river.engine.laws import gate_flow, weir_flow

ROOT_2G = math.sqrt(2 * 9.80665)


def gate(head, tail, opening):
    return gate_flow(head, tail, 10, opening, 1.7, 0.6, 0.8)


def test_each_regime():
    assert weir_flow(2, -1, 10, 1.7) == pytest.approx(1.7 * 10 * 2**1.5)
    assert weir_flow(2, 1.8, 10, 1.7) == pytest.approx(2.598076 * 1.7 * 10 * 1.8 * 0.2**0.5)
    assert gate(4, 0, 0.5) == pytest.approx(0.6 * 5 * ROOT_2G * 2)
    assert gate(4, 3, 0.5) == pytest.approx(0.8 * 5 * ROOT_2G)
    assert gate(2, 1, 2) == gate(2, 1, 9) == weir_flow(2, 1, 10, 1.7)


@given(st.floats(0, 8), st.floats(0, 1), st.floats(0, 6))
def test_gate_law_is_continuous_and_monotone(head, submergence, opening):
    tail, nudge = head * submergence, 1e-6
    flow = gate(head, tail, opening)
    for larger in (
        gate(head + nudge, tail, opening),
        gate(head, tail - nudge, opening),
        gate(head, tail, opening + nudge),
    ):
        assert flow - 1e-9 <= larger <= flow + 0.1
