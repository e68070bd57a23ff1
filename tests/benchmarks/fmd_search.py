"""The full FMD search on 30 invented years of daily data, beside refitting every candidate.

python -m tests.benchmarks.fmd_search
"""

import time

import numpy as np

from perai.runoff.fmd import fit_fmd
from perai.runoff.volterra import lagged


def main():
    random, days = np.random.default_rng(0), 10957
    rain = random.exponential(12, days) * (random.random(days) < 0.35)
    flow = 0.3 + np.convolve(rain + 0.005 * rain**2, 0.03 * 0.95 ** np.arange(200))[:days]
    fit_fmd(rain[:500], flow[:500])  # imports statsmodels
    began = time.perf_counter()
    fit = fit_fmd(rain, flow)
    ours = time.perf_counter() - began
    began = time.perf_counter()
    for candidate in fit.candidates:
        kept = flow <= candidate.threshold
        for lags in range(1, len(candidate.kernel) + 1):
            terms = np.column_stack([np.ones(days), lagged(rain, lags, 0.0)])
            np.linalg.lstsq(terms[kept], flow[kept])
    peer = time.perf_counter() - began
    models = sum(len(candidate.kernel) for candidate in fit.candidates)
    print(f"{models:,} models, the final fit and its errors: {ours:.2f} s")
    print(f"Refitting each with numpy takes {peer / ours:.0f} times as long ({peer:.1f} s).")


if __name__ == "__main__":
    main()
