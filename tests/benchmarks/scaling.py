"""How time grows with cells and duration, and memory with duration.

python -m tests.benchmarks.scaling
"""

import tempfile
from pathlib import Path

import perai
from tests.benchmarks.processes import measure

CASES = Path(__file__).parents[2] / "cases"


def engine_seconds(cells, days):
    """A tidal canal of 250 m cells, so that every size takes the same steps."""
    ends = [
        {"chainage": x, "bed": bed, "shape": "rectangle", "width": 100}
        for x, bed in ((0, -4), (250 * cells, -5))
    ]
    values = {
        "time": {"duration": f"{days} days", "output_step": "6 h"},
        "nodes": {"head": {"inflow": 5}, "sea": {"tide": {"constituents": {"M2": [0.5, 0]}}}},
        "reaches.river.sections": ends,
    }
    case = perai.load_case(CASES / "tidal-river").with_values(values)
    return min(perai.run(case).summary["engine_seconds"] for _ in range(3))


def main():
    base = engine_seconds(100, 10)
    for cells, days in ((100, 10), (1000, 10), (10_000, 10), (100, 100), (100, 1000)):
        relative = engine_seconds(cells, days) / (cells * days) / (base / 1000)
        print(
            f"{cells:6} cells, {days:4} days: "
            f"{relative:.2f} times the first's time per cell and day"
        )
    memory = {}
    for years in (1, 10):
        with tempfile.TemporaryDirectory() as out:
            settings = [f"--set=time.duration={years} years", "--set=time.output_step=1 h"]
            seconds, memory[years] = measure(
                "run", CASES / "perai-barrage", "--out", out, *settings
            )
        print(f"The Perai river for {years:2} years: {seconds:.0f} s, {memory[years]:.0f} MB")
    print(f"Ten years take {memory[10] / memory[1]:.2f} times the memory of one.")


if __name__ == "__main__":
    main()
