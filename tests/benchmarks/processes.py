"""The time and memory of a whole command."""

import os
import subprocess
import sys
import time

# Linux counts a parent's memory in its child's peak, so a small process does the starting.
_LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def measure(*arguments):
    """Seconds, and peak resident MB, of `perai ARGUMENTS`."""
    command = [
        sys.executable,
        "-c",
        _LAUNCHER,
        sys.executable,
        "-m",
        "perai",
        *map(os.fspath, arguments),
    ]
    began = time.perf_counter()
    peak = int(subprocess.check_output(command))
    return time.perf_counter() - began, peak / (1e6 if sys.platform == "darwin" else 1e3)
