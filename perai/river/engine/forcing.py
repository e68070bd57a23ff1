"""What the outside world does in a step: inflows, withdrawals and boundary levels."""

from perai.compiling import kernel
from perai.river.engine.layout import INSTANT, Forcing, Model, State


@kernel
def read_series(forcing: Forcing, state: State, start: float, end: float) -> None:
    """Each series' exact mean over the step, and its value just before and after the end."""
    knots = forcing.knots
    for index in range(len(state.series)):
        series = state.series[index]
        # Every series is padded to reach beyond the window, so these walks end.
        knot = series.cursor + 0
        while knots[knot + 1].x <= start:
            knot += 1
        series.cursor = knot
        total, time = 0.0, start
        while True:
            left, right = knots[knot], knots[knot + 1]
            if right.x > left.x:
                slope = (right.y - left.y) / (right.x - left.x)
                until = min(right.x, end)
                total += (until - time) * (left.y + slope * (0.5 * (time + until) - left.x))
                time = until
                if right.x >= end:
                    series.value = left.y + slope * (end - left.x)
                    break
            knot += 1
        series.mean = total / (end - start) if end > start else series.value
        series.after = series.value
        while knots[knot + 1].x <= end + INSTANT:
            knot += 1
            series.after = knots[knot].y


@kernel
def apply_inflows(model: Model, state: State, step: float) -> None:
    """Share the inflows among their cells. A withdrawal takes no more than there is."""
    for source in model.sources:
        water = state.cells[source.cell]
        water.source = water.demand = water.supply = 0.0
    for source in model.sources:
        water, series = state.cells[source.cell], state.series[source.series]
        flow = source.share * series.mean
        water.source += max(flow, 0.0)
        water.demand += max(-flow, 0.0)
        if not source.is_lateral:
            water.supply += source.share * series.value
    for source in model.sources:
        water = state.cells[source.cell]
        water.delivered = water.demand
        if water.demand > 0.0 and step > 0.0 and not model.cells[source.cell].fixed:
            available = water.volume / step + water.source + max(water.net_inflow, 0.0)
            water.delivered = min(water.demand, available)
