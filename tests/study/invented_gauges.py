"""The invented readings of cases/calibration. Run this to print them."""

import numpy as np
from scipy.signal import lfilter

import perai
from tests.support import CASES

TRUTH = {"roughness": 0.035, "gate": 0.65, "loss": 80.0}
_GAUGES = {
    "village_m": ("village.level_m", 0.03),
    "pool_m": ("pool.level_m", 0.02),
    "flow_m3s": ("village.flow_m3s", 1.0),
}


def persistent_noise(random, count, decay):
    """First-order autoregressive, with a variance of 1."""
    shocks = random.normal(size=count + 200) * np.sqrt(1 - decay**2)
    return lfilter([1], [1, -decay], shocks)[200:]


def true_series():
    case = perai.load_case(CASES / "calibration")
    values = {case[f"calibrate.parameters.{name}.key"]: value for name, value in TRUTH.items()}
    return perai.run(case.with_values(values)).series.iloc[::3]


def readings(series, seed):
    random, table = np.random.default_rng(seed), series[[]].copy()
    for name, (column, error) in _GAUGES.items():
        table[name] = series[column] + error * persistent_noise(random, len(series), 0.5)
    table.iloc[58:68, 0] = np.nan
    text = table.to_csv(float_format="%.3f", date_format="%Y-%m-%d %H:%M", lineterminator="\n")
    return f"# Invented readings: see [sources] in case.toml\n{text}"


if __name__ == "__main__":
    print(readings(true_series(), seed=1), end="")
