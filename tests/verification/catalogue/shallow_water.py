"""Analytic solutions of the shallow-water equations, from the SWASHES program."""
# ruff: noqa: E501

import subprocess
import sys
from functools import partial

import numpy as np

from tests.support import balance_error, run_text
from tests.verification.catalogue.entry import CATALOGUE, Curve, Entry, Outcome

# So wide that the hydraulic radius is the depth, as SWASHES assumes.
WIDTH = 1e5
GRIDS = (100, 200, 400)


def swashes(choice, cells):
    """Chainage, depth, bed and flow per metre."""
    command = [sys.executable, "-m", "swashes", "1", *choice.split(), str(cells)]
    lines = subprocess.check_output(command, text=True).splitlines()
    return np.loadtxt(lines, usecols=(0, 1, 3, 4), unpack=True)


def channel(x, bed, manning, seconds):
    sections = [
        {"chainage": at, "bed": z, "shape": "rectangle", "width": WIDTH}
        for at, z in zip(x, bed, strict=True)
    ]
    return {
        "time": {"duration": f"{seconds} s", "output_step": f"{seconds} s"},
        "reaches.channel": {
            "from": "left",
            "to": "right",
            "manning": manning,
            "cell_size": "sections",
            "sections": sections,
        },
    }


def steady(x, depth, bed, flow, manning=0.0, seconds=200):
    """Each end is given what the theory of characteristics asks for, and no more."""
    is_fast = flow**2 > 9.81 * depth**3
    left = {"inflow": flow[0] * WIDTH} | ({"inflow_depth": depth[0]} if is_fast[0] else {})
    right = {"level": bed[-1] - 1 if is_fast[-1] else bed[-1] + depth[-1]}
    return channel(x, bed, manning, seconds) | {"nodes": {"left": left, "right": right}}


def dam_break(x, depth, bed, flow, downstream):
    levels = [(5, 0.005), (5, downstream)]
    return channel(x, bed, 0, 6) | {"reaches.channel.initial_level": levels}


def five_swings(x, depth, bed, flow):
    """After five periods the answer is the starting state again."""
    levels = list(zip(x, bed + depth, strict=True))
    return channel(x, bed, 0, 10.0303) | {"reaches.channel.initial_level": levels}


def refine(choice, build):
    errors = []
    for cells in GRIDS:
        x, depth, bed, _ = solution = swashes(choice, cells)
        results = run_text("", build(*solution))
        assert balance_error(results) < 1e-8
        levels = results.dataset["level"][-1].values
        errors.append(np.abs(levels - bed - depth).sum() / depth.sum())
    curve = Curve(x, levels, bed + depth, bed=bed)
    return Outcome(errors[-1], "Chainage (m)", "Level (m)", [curve], errors[:-1])


def macdonald(manning, seconds=2000):
    return partial(steady, manning=manning, seconds=seconds)


for name, title, description, choice, build, limit in [
    ("bump_subcritical", "Bump: subcritical", "Frictionless flow dips over a bump.", "1 1 1", steady, 0.01),
    ("bump_transcritical", "Bump: transcritical", "The flow passes critical depth on the crest.", "1 1 2", steady, 0.01),
    ("bump_jump", "Bump: with a jump", "The same, ending in a hydraulic jump.", "1 1 3", steady, 0.01),
    ("macdonald_subcritical", "MacDonald: subcritical", "A 1 km channel with friction, close to critical at both ends.", "2 1 2", macdonald(0.033), 0.01),
    ("macdonald_supercritical", "MacDonald: supercritical", "A steep 1 km channel.", "2 1 4", macdonald(0.04), 0.01),
    ("macdonald_steepening", "MacDonald: sub- to supercritical", "A channel that steepens.", "2 1 6", macdonald(0.0218), 0.01),
    ("macdonald_jump", "MacDonald: with a jump", "A steep channel that flattens.", "2 1 8", macdonald(0.0218), 0.01),
    ("macdonald_short", "MacDonald: transition and jump", "Both within 100 m.", "2 2 2", macdonald(0.0328, 500), 0.01),
    ("macdonald_undulating", "MacDonald: undulating", "Pools and riffles over 5 km.", "2 3 2", macdonald(0.03), 0.01),
    ("stoker", "Stoker's dam break", "A dam breaks onto shallow water.", "3 1 1", partial(dam_break, downstream=0.001), 0.01),
    ("ritter", "Ritter's dam break", "A dam breaks onto a dry bed.", "3 1 2", partial(dam_break, downstream=0), 0.01),
    ("thacker", "Thacker's bowl", "Water swings five times in a frictionless bowl, wetting and drying its sides.", "4 1 1", five_swings, 0.05),
]:  # fmt: skip
    measure = f"Mean depth error over mean depth, on {GRIDS[-1]} points"
    CATALOGUE.append(
        Entry(
            name,
            title,
            description,
            f"SWASHES, solution `1 {choice}`",
            measure,
            limit,
            partial(refine, choice, build),
        )
    )
