"""perai's engine beside EPA SWMM 5 on the tidal river, each on one thread.

pip install -e ".[benchmark]" && python -m tests.benchmarks.swmm_speed
"""

from pathlib import Path

import pandas as pd

import perai
from tests.benchmarks.peers import swmm_stepping_seconds

CASE = Path(__file__).parents[2] / "cases" / "tidal-river"
REPEATS = 9


def worst_error(results):
    reference = pd.read_csv(CASE / "reference.csv", comment="#").filter(like="level")
    ours = results.series.query("elapsed_h >= 24")[reference.columns]
    return abs(ours.to_numpy() - reference.to_numpy()).max()


def main():
    print(f"Worst level error against the reference: {100 * worst_error(perai.run(CASE)):.2f} cm")
    pairs = [
        (swmm_stepping_seconds(CASE / "swmm.inp"), perai.run(CASE).summary["engine_seconds"])
        for _ in range(REPEATS)
    ]
    # The best of several runs, taken in turn, is the least disturbed by other programs.
    swmm, ours = (min(times) for times in zip(*pairs, strict=True))
    print(f"SWMM {1000 * swmm:.0f} ms, perai {1000 * ours:.1f} ms: {swmm / ours:.1f} times as fast")


if __name__ == "__main__":
    main()
