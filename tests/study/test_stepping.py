from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pandas as pd
import pytest

import perai
from tests.support import CASES

STARTER = CASES / "starter"


def test_stepping_gives_the_same_as_a_run():
    whole, simulation = perai.run(STARTER), perai.Simulation(STARTER)
    while not simulation.finished:
        simulation.advance("1 h")
    assert simulation.indicators == pytest.approx(whole.summary["indicators"], rel=1e-12)
    assert simulation.series.to_numpy() == pytest.approx(whole.series.to_numpy(), abs=1e-7)
    assert simulation.series.index.equals(whole.series.index)


def test_a_target_overrides_the_policy_until_handed_back():
    simulation = perai.Simulation(STARTER)
    simulation.set_target("gate", "50%")
    simulation.advance(timedelta(minutes=2))
    assert simulation.read("gate.opening_m") == pytest.approx(0.6)
    simulation.advance("20 min")
    assert simulation.read("gate.opening_m") == 1.5
    simulation.set_target("gate", None)
    simulation.advance("10 min")
    assert simulation.read("gate.opening_m") in (0, 3)  # the policy's only two openings
    assert simulation.elapsed == timedelta(minutes=32)


def test_restoring_undoes_everything():
    simulation = perai.Simulation(STARTER)
    simulation.advance("8.5 h")
    saved, outcomes = simulation.save(), []
    for opening in (None, 0, None):
        simulation.restore(saved)
        simulation.set_target("gate", opening)
        simulation.advance()
        outcomes.append((simulation.indicators, simulation.series))
    assert outcomes[0][0] == outcomes[2][0] != outcomes[1][0]
    pd.testing.assert_frame_equal(outcomes[0][1], outcomes[2][1])
    assert simulation.balance["relative_error"] < 1e-8


def test_simulations_run_side_by_side():
    def peak(depth):
        simulation = perai.Simulation(perai.load_case(STARTER).with_values({"storm.depth": depth}))
        simulation.advance()
        return simulation.indicators["village.peak_level_m"]

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(peak, [50, 100, 150, 200])) == [
            peak(d) for d in (50, 100, 150, 200)
        ]


def test_mistakes_are_explained():
    simulation = perai.Simulation(STARTER)
    for call, message in [
        (lambda: simulation.read("pool.level"), 'Did you mean "pool.level_m"'),
        (lambda: simulation.set_target("gate", 9), "cannot open to 9"),
        (lambda: simulation.advance(5), "needs a unit"),
        (lambda: simulation.restore(perai.Simulation(STARTER).save()), "another simulation"),
    ]:
        with pytest.raises(perai.InputError, match=message):
            call()
