"""The kinematic wave q = α·h^m, ∂h/∂t + ∂q/∂x = r, solved along its characteristics.

Water that leaves the top of a slope at time τ is as deep as the rain that has fallen since, and
moves at dq/dh. So the depth at the foot is the one whose characteristic has just covered the
slope's length. There is no grid, and so no numerical diffusion.
"""

from perai.compiling import entry_point, kernel
from perai.records.series import Floats


@kernel
def _distance(
    times: Floats,
    totals: Floats,
    knot: int,
    time: float,
    total: float,
    depth: float,
    power: float,
    enough: float,
) -> tuple[float, float]:
    """∫ m·h^(m−1) dt back along the characteristic of `depth`, and its slope against `depth`."""
    distance = slope = 0.0
    speed = depth ** (power - 1.0)
    while knot >= 0 and depth > 0.0 and distance < enough:
        span, fallen = time - times[knot], total - totals[knot]
        earlier = max(depth - fallen, 0.0)
        earlier_speed = earlier ** (power - 1.0) if fallen > 0.0 else speed
        if fallen > 1e-7 * depth:
            distance += (depth * speed - earlier * earlier_speed) * span / fallen
            slope += power * (speed - earlier_speed) * span / fallen
        else:
            distance += power * speed * span
            slope += power * (power - 1.0) * speed / depth * span
        time, total, depth, speed = times[knot], totals[knot], earlier, earlier_speed
        knot -= 1
    return distance, slope


@entry_point("the kinematic wave")
def outlet_depths(
    times: Floats, totals: Floats, power: float, travel: float, at: Floats, depths: Floats
) -> None:
    """Fill `depths` at the rising times `at`. `totals` is the rain so far; `travel` is L/α."""
    knot, depth = 0, 0.0
    for row in range(len(at)):
        time = at[row]
        while knot + 1 < len(times) and times[knot + 1] <= time:
            knot += 1
        total = totals[knot]
        if knot + 1 < len(times) and time > times[knot]:
            share = (time - times[knot]) / (times[knot + 1] - times[knot])
            total += share * (totals[knot + 1] - totals[knot])
        # Newton's method from the last depth, kept within a bracket. Until the first water from
        # the top arrives, the bracket closes on all the rain so far.
        low, high = 0.0, total
        depth = depth if 0.0 < depth < total else total
        for _ in range(200):
            distance, slope = _distance(
                times, totals, knot, time, total, depth, power, 2.0 * travel
            )
            if distance > travel:
                high = depth
            else:
                low = depth
            if high - low <= 1e-12 * high or abs(distance - travel) <= 1e-11 * travel:
                break
            better = depth + (travel - distance) / slope if slope > 0.0 else high
            if better >= high and high == total and depth < total:
                depth = total
            else:
                depth = better if low < better < high else 0.5 * (low + high)
        depths[row] = depth
