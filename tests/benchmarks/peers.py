"""Running the programs that perai is compared with."""

import os
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from swmm.toolkit import solver
from swmm.toolkit.shared_enum import NodeProperty, ObjectType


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


def swmm_peaks(model):
    """By SWMM's own names, over all its steps: each node's highest level, and each link's greatest
    flow either way. Also its continuity error in %. They are in the model's units."""
    with tempfile.TemporaryDirectory() as folder, quiet():
        solver.swmm_open(str(model), f"{folder}/run.rpt", f"{folder}/run.out")
        try:
            solver.swmm_start(0)
            while solver.swmm_stride(86400) > 0:
                pass
            nodes, links = (_names(kind) for kind in (ObjectType.NODE, ObjectType.LINK))
            levels = {
                name: solver.node_get_stats(index).maxDepth
                + solver.node_get_parameter(index, NodeProperty.INVERT_ELEVATION)
                for index, name in enumerate(nodes)
            }
            flows = {name: solver.link_get_stats(index).maxFlow for index, name in enumerate(links)}
            solver.swmm_end()
            return levels, flows, solver.swmm_get_mass_balance()[1]
        finally:
            solver.swmm_close()


def _names(kind):
    return [solver.project_get_id(kind, index) for index in range(solver.project_get_count(kind))]
