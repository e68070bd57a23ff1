"""Generating 1,000 years, beside numpy's own draw of as many days; and a century of two policies.

python -m tests.benchmarks.synthetic_rain [YEARS ...]
"""

import resource
import subprocess
import sys
import tempfile
import time

import numpy as np

from perai.case.rain_models import read_rain_model
from tests.support import CASES

CASE = CASES / "perai-century"


def least_seconds(work):
    spans = []
    for _ in range(5):
        began = time.perf_counter()
        work()
        spans.append(time.perf_counter() - began)
    return min(spans)


def compare(years):
    """Seconds, and the greatest memory so far of any child, in MB."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "perai", "compare", CASE, "--out", f"{folder}/out"]
        began = time.perf_counter()
        subprocess.run([*command, "--set", f"time.duration={years} years"], check=True)
    return time.perf_counter() - began, resource.getrusage(
        resource.RUSAGE_CHILDREN
    ).ru_maxrss / 1024


if __name__ == "__main__":
    model, random = read_rain_model(CASE / "rain.json"), np.random.default_rng(1)
    ours = least_seconds(lambda: model.generate(2001, 1000, 1))
    peer = least_seconds(lambda: random.gamma(0.7, 10, 365_242))
    print(f"1,000 years: {ours:.2f} s, {ours / peer:.0f} times numpy's draw of as many gammas")
    for count in sorted(map(int, sys.argv[1:])):
        print(f"{count} years, two policies: {{:.0f}} s, {{:.0f}} MB".format(*compare(count)))
