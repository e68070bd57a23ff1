"""The record of cases/irrigated-basin, worked out without perai. Run this to print it."""

import numpy as np
import pandas as pd

KERNEL = np.array([0.12, 0.18, 0.12, 0.08, 0.05, 0.03, 0.02])
MAIN_CANAL = np.array([1, 1, 2, 5, 5, 4, 4, 3, 1, 2, 2, 1])
EAST_CANAL = np.array([0, 0, 1, 2, 2, 1.5, 1.5, 1, 0, 0, 0, 0])


def invent(kernel=KERNEL, noise=0.03, seed=1):
    random, dates = np.random.default_rng(seed), pd.date_range("2001", "2004-12-31", name="date")
    days, month = len(dates), dates.month.to_numpy() - 1
    wet = random.random(days) < 0.38 + 0.17 * np.cos(2 * np.pi * (month - 9) / 12)
    rain = (random.exponential(13, days) * wet).round(1)
    north, east = (
        (base + share * np.convolve(rain, np.exp(-np.arange(90) / slow) / slow)[:days]).round(3)
        for base, share, slow in ((1.0, 0.9, 12), (0.3, 0.35, 6))
    )
    taken = np.minimum(north, 0.5 + MAIN_CANAL[month]) + np.minimum(east, EAST_CANAL[month])
    supply = rain * 80 / 86.4 + taken + 0.8 * np.isin(month, (3, 4, 5)) - 0.3
    outlet = north + east - taken + np.convolve(supply, kernel)[:days]
    outlet = (outlet * (1 + noise * random.standard_normal(days))).round(3)
    columns = {"rain_mm": rain, "north_m3s": north, "east_m3s": east, "outlet_m3s": outlet}
    return pd.DataFrame(columns, dates)


if __name__ == "__main__":
    print("# An invented record: seeded random rain, and a return ratio of 0.6 with noise.")
    print(invent().to_csv(), end="")
