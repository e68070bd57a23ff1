"""50 years of invented 5-minute rain to IDF curves, beside pandas reading the same file.

python -m tests.benchmarks.long_record
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.processes import measure


def write_record(path):
    times = np.arange("1970-01-01T00:05", "2020-01-01T00:05", 5, dtype="datetime64[m]")
    random = np.random.default_rng(0)
    storms = np.repeat(random.gamma(0.03, 12, len(times) // 12 + 1), 12)[: len(times)]
    depths = np.round(storms * random.gamma(1, 0.1, len(times)), 1)
    pd.DataFrame({"time": np.datetime_as_string(times), "rain_mm": depths}).to_csv(
        path, index=False
    )
    return len(times)


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rain.csv"
        rows = write_record(path)
        began = time.perf_counter()
        pd.read_csv(path, parse_dates=["time"])
        peer = time.perf_counter() - began
        seconds, memory = measure("idf", path, "--out", Path(folder) / "idf.html")
    print(f"{rows:,} rows to curves and a page: {seconds:.1f} s and {memory:.0f} MB")
    print(f"That is {seconds / peer:.1f} times what pandas takes only to read them ({peer:.1f} s).")


if __name__ == "__main__":
    main()
