"""An invented pond whose levels can be worked out by hand while its gate is shut."""

POND = """
title = "Pond"

[time]
duration = "10 h"
output_step = "1 h"

[nodes.pond]
bed = -2.0
area = "3.6 ha"
initial_level = 0.0
inflow = 1

[nodes.sea]
tide = { mean = -0.5, constituents = { M2 = [0.5, 0.0] } }

[structures.gate]
type = "gate"
from = "pond"
to = "sea"
width = 2
sill = -1.5
max_opening = 2.0
policy = "shut"

[policies]
shut = { rules = [{ opening = 0 }] }
open = { rules = [{ opening = 1 }] }

[stations]
bank = { node = "pond", flood_level = 1.5, label = "Bank" }
"""
POLICY, INFLOW, LEVEL = "structures.gate.policy", "nodes.pond.inflow", "bank.peak_level_m"


def steady_inflow(flow):
    """A file that raises the shut pond by `flow` metres in 10 h."""
    return f"time_h,flow_m3s\n0,{flow}\n10,{flow}\n"
