"""The stability bound of the explicit scheme, before its first step."""

import numpy as np

from perai.river.engine.layout import Model, State
from perai.river.engine.step_size import signal_speed


def explicit_bound(model: Model, state: State) -> tuple[float, int]:
    """The longest stable step, and a cell beside the face that sets it."""
    bound, worst = np.inf, 0
    depths = np.maximum(state.cells["level"] - model.cells["bed"], 0)
    for face, link, motion in zip(model.faces, model.links, state.faces, strict=False):
        depth = max(depths[link["from_cell"]], depths[link["to_cell"]])
        rows = model.sections[face["first_row"] : face["last_row"] + 1]
        row = rows[np.searchsorted(rows["depth"], depth, side="right") - 1]
        speed = signal_speed(motion["velocity"], depth, row["area"], row["width"])
        if speed > face["length"] / bound:
            bound, worst = face["length"] / speed, link["from_cell"]
    return float(bound), int(worst)
