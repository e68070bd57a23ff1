"""perai beside EPA SWMM 5: one run, each further member of a batch, and two cores against one.

pip install -e ".[test]" && python -m tests.benchmarks.swmm_speed [--profile]
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import perai
from perai.river import legs
from tests.benchmarks.peers import swmm_stepping_seconds

CASES = Path(__file__).parents[2] / "cases"
RIVER, BARRAGE = CASES / "tidal-river", CASES / "perai-barrage"
FIRST = 40  # members whose time stands for all that a study costs only once


def spread(first, last, count):
    return np.linspace(first, last, count).round(4).tolist()


def river_axes(count):
    """No two members start from the same steady state."""
    return {
        "nodes.sea.level.offset": spread(0, 0.5, count // FIRST),
        "reaches.river.manning": [0.025, 0.03, 0.035, 0.04],
        "nodes.head.inflow.scale": spread(0.6, 1.5, 10),
    }


def barrage_axes(count):
    return {
        "storm.start": [f"{hour} h" for hour in spread(18, 30, count // FIRST)],
        "storm.return_period": [2, 5, 10, 20, 25, 40, 50, 75, 100, 200],
        "structures.barrage.policy": ["tidal", "cautious", "drawdown", "timetable"],
    }


def worst_error(results):
    reference = pd.read_csv(RIVER / "reference.csv", comment="#").filter(like="level")
    ours = results.series.query("elapsed_h >= 24")[reference.columns]
    return abs(ours.to_numpy() - reference.to_numpy()).max()


def further_member(case, axes, workers, more=1000):
    """Seconds on the clock, from the case's text to its row of the table."""
    seconds = []
    for count in (FIRST, FIRST + more):
        began = time.perf_counter()
        perai.compare(case, vary=axes(count), workers=workers)
        seconds.append(time.perf_counter() - began)
    return (seconds[1] - seconds[0]) / more


def one_round(case, axes):
    swmm, single = [], []
    for _ in range(5):
        swmm.append(swmm_stepping_seconds(RIVER / "swmm.inp"))
        single += [perai.run(case).summary["engine_seconds"] for _ in range(2)]
    return np.mean(swmm), np.mean(single), *(further_member(case, axes, n) for n in (1, 2))


def ratio(slow, fast):
    """The median over the rounds, and their range. A machine's speed drifts, so none are mixed."""
    return f"{np.median(slow / fast):.3g} ({min(slow / fast):.3g} to {max(slow / fast):.3g})"


def profile(case, axes):
    """The shares of a batch's time."""
    spent, advance = {"in blocks": 0.0, "settling the start": 0.0}, legs.advance

    def timed(*arguments):
        began = time.perf_counter()
        advance(*arguments)
        spent["in blocks" if len(arguments[5]) > 1 else "settling the start"] += (
            time.perf_counter() - began
        )

    legs.advance, began = timed, time.perf_counter()
    perai.compare(case, vary=axes(1000), workers=1)
    total, legs.advance = time.perf_counter() - began, advance
    spent["in Python and runoff"] = total - sum(spent.values())
    print("  " + ", ".join(f"{seconds / total:.0%} {name}" for name, seconds in spent.items()))


def main():
    print(f"Worst level error against the reference: {100 * worst_error(perai.run(RIVER)):.2f} cm")
    for case, axes, rounds in ((RIVER, river_axes, 5), (BARRAGE, barrage_axes, 3)):
        perai.compare(case, vary=axes(FIRST))  # so that compiling is not timed
        swmm, single, member, paired = np.array([one_round(case, axes) for _ in range(rounds)]).T
        run_ms, member_ms = 1e3 * np.median([single, member], axis=1)
        print(f"{case.name}: one run {run_ms:.1f} ms, a further member {member_ms:.1f} ms")
        if case == RIVER:
            print(f"  one run against SWMM: {ratio(swmm, single)}")
            print(f"  a further member against SWMM: {ratio(swmm, member)}")
        print(f"  a further member against one run: {ratio(single, member)}")
        print(f"  two cores against one: {ratio(member, paired)}")
        if "--profile" in sys.argv:
            profile(case, axes)


if __name__ == "__main__":
    main()
