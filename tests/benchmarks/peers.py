"""Timing the programs that perai is compared with."""

import os
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from swmm.toolkit import solver


@contextmanager
def quiet():
    """SWMM prints its progress from C."""
    sys.stdout.flush()
    saved = os.dup(1)
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            os.dup2(saved, 1)
            os.close(saved)


def swmm_stepping_seconds(model):
    """Time stepping alone: no reading, no stored results and no report, and all of it in C."""
    with tempfile.TemporaryDirectory() as folder, quiet():
        solver.swmm_open(str(model), f"{folder}/run.rpt", f"{folder}/run.out")
        solver.swmm_start(0)
        began = time.perf_counter()
        while solver.swmm_stride(86400) > 0:
            pass
        seconds = time.perf_counter() - began
        solver.swmm_end()
        solver.swmm_close()
    return seconds
