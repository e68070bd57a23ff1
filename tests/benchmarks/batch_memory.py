"""Peak memory of `perai compare` with 10,000 members against 1,000, each in its own process.

python -m tests.benchmarks.batch_memory [--members 1000 10000] [--workers 2]
"""

import argparse
import tempfile
from pathlib import Path

from tests.benchmarks.processes import measure

CASE = Path(__file__).parents[2] / "cases" / "perai-barrage"
SCENARIOS = 20


def study(members, workers):
    """Two policies and ten sea levels, in as many floods as make up the number."""
    floods = max(1, members // SCENARIOS)
    axes = [
        f"storm.return_period=2..{1 + floods} step 1",
        "nodes.sea.tide.mean=0..0.45 step 0.05",
        "structures.barrage.policy=tidal,drawdown",
    ]
    with tempfile.TemporaryDirectory() as folder:
        options = [part for axis in axes for part in ("--vary", axis)]
        seconds, peak = measure(
            "compare", CASE, *options, "--workers", str(workers), "--out", folder
        )
    return floods * SCENARIOS, seconds, peak


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--members", type=int, nargs=2, default=[1000, 10_000])
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    study(SCENARIOS, options.workers)  # compiling, if it is due, would set the peak
    rows = [study(members, options.workers) for members in options.members]
    for members, seconds, peak in rows:
        print(f"{members:>7,} members {seconds:8.1f} s {peak:6.0f} MB")
    (few, _, less), (many, _, more) = rows
    print(f"{many / few:g} times the members take {more / less:.2f} times the memory.")


if __name__ == "__main__":
    main()
