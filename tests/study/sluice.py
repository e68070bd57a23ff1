"""A drowned gate between fixed levels, whose best timetable can be worked out by hand."""

import math

import perai
from tests.support import write_case

DAY = 86400
SLUICE = """
title = "An invented sluice"

[time]
duration = "24 h"
step = "2 h"

[nodes.high]
level = 3.0

[nodes.low]
level = 2.5

[structures.gate]
type = "gate"
from = "high"
to = "low"
width = 10
sill = -3
max_opening = 2
policy = "plan"

[policies.plan]
parameters = { morning = 0.2 }
schedule = [["0 h", "morning"], ["12 h", "30%"]]

[policies.half]
rules = [{ opening = "50%" }]

[optimize]
maximize = "gate.forward_volume_m3"
constraints = "gate.peak_flow_m3s <= 30"
budget = 12

[optimize.variables]
morning = [0, 2]
"schedule[1].opening" = ["0 cm", "2 m"]
"""


def flow_per_metre(high=3.0):
    """Q / a = 0.8 b √(2 g Δh), in m³/s for each metre of opening."""
    return 0.8 * 10 * math.sqrt(2 * 9.81 * (high - 2.5))


def sluice(folder, values=None, **optimize):
    changes = {f"optimize.{key}": value for key, value in optimize.items()}
    return perai.load_case(write_case(folder, SLUICE)).with_values((values or {}) | changes)
