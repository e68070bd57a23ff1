"""Salt, carried by the step's own flows and spread by dispersion.

An implicit upwind step makes every new salinity a weighted mean of old ones and inflows, so it is
bounded at any step. Flux-corrected transport (Zalesak 1979) then takes back as much of that
step's numerical diffusion as it can without making a new extreme.
"""

from perai.compiling import inlined, kernel
from perai.river.engine.layout import NEVER, Model, Record, State, Tally
from perai.river.engine.matrix import clear_fills, couple, solve

_TRACE = 1e-20  # m³/s; lets a dry cell keep its salinity


@inlined
def _mixing(model: Model, state: State, index: int) -> float:
    """The two-way exchange (m³/s) of dispersion, less that which upwinding already brings."""
    if index >= len(model.faces):
        return 0.0
    face = model.faces[index]
    exchange = face.dispersion * state.faces[index].new_area / face.length
    return exchange - 0.5 * abs(state.links[index].new_mean_flow)


@inlined
def _entering(cell: Record, water: Record, step: float) -> float:
    """The flow from beyond the model that a boundary level draws into its cell."""
    gain = water.new_net_inflow + water.source - water.delivered
    return (water.new_volume - water.volume) / step - gain if cell.fixed else 0.0


@kernel
def _upwind_step(model: Model, state: State, step: float) -> None:
    for index in range(len(model.cells)):
        water, salt = state.cells[index], state.salt[index]
        held = water.volume / step + _TRACE
        water.diagonal = held + water.source + max(_entering(model.cells[index], water, step), 0.0)
        water.change, salt.source = held * salt.salinity, 0.0
    for source in model.sources:
        if source.salinity_series >= 0:
            flow = max(source.share * state.series[source.series].mean, 0.0)
            brought = flow * state.series[source.salinity_series].mean
            state.cells[source.cell].change += brought
            state.salt[source.cell].source += brought
    for boundary in model.boundaries:
        if boundary.salinity_series >= 0:
            water = state.cells[boundary.cell]
            water.diagonal, water.change = (
                NEVER,
                NEVER * state.series[boundary.salinity_series].value,
            )
    clear_fills(model, state.matrix)
    for index in range(len(model.links)):
        link, flow = model.links[index], state.links[index].new_mean_flow
        mixing = max(_mixing(model, state, index), 0.0)
        forward, backward = max(flow, 0.0) + mixing, max(-flow, 0.0) + mixing
        state.cells[link.to_cell].diagonal += forward
        state.cells[link.from_cell].diagonal += backward
        couple(state.matrix, link, -backward, -forward)
    solve(model, state.matrix, state.cells)
    for index in range(len(model.cells)):
        salt = state.salt[index]
        salt.new_salinity = salt.upwind = state.cells[index].change
        salt.lowest, salt.highest = min(salt.upwind, salt.salinity), max(salt.upwind, salt.salinity)
        salt.gains = salt.losses = salt.net_inflow = 0.0


@kernel
def _propose_corrections(model: Model, state: State, step: float) -> None:
    """What a flux centred in space and time would have carried beyond the upwind one."""
    for index in range(len(model.links)):
        link, flow = model.links[index], state.links[index].new_mean_flow
        first, second = state.salt[link.from_cell], state.salt[link.to_cell]
        mixing, rise = _mixing(model, state, index), second.upwind - first.upwind
        carried = flow * (first.upwind if flow > 0.0 else second.upwind) - max(mixing, 0.0) * rise
        first.net_inflow -= carried
        second.net_inflow += carried
        if index >= len(model.faces):
            continue
        motion = state.faces[index]
        lag = 0.25 * (first.salinity + second.salinity - first.upwind - second.upwind)
        courant = abs(flow) * step / (motion.new_area * model.faces[index].length + _TRACE)
        motion.salt_correction = (max(-mixing, 0.0) * rise + flow * lag) / max(courant, 1.0)
        forward, backward = max(motion.salt_correction, 0.0), max(-motion.salt_correction, 0.0)
        first.losses += forward
        second.gains += forward
        first.gains += backward
        second.losses += backward
        if motion.new_area > 0.0:
            first.lowest = min(first.lowest, second.upwind)
            first.highest = max(first.highest, second.upwind)
            second.lowest = min(second.lowest, first.upwind)
            second.highest = max(second.highest, first.upwind)


@kernel
def _apply_corrections(model: Model, state: State, step: float) -> None:
    for index in range(len(model.cells)):
        water, salt = state.cells[index], state.salt[index]
        room = 0.0 if model.cells[index].fixed else water.new_volume / step
        salt.gains = min(room * (salt.highest - salt.upwind) / (salt.gains + _TRACE), 1.0)
        salt.losses = min(room * (salt.upwind - salt.lowest) / (salt.losses + _TRACE), 1.0)
    for index in range(len(model.faces)):
        link, wanted = model.links[index], state.faces[index].salt_correction
        giver, taker = link.from_cell, link.to_cell
        if wanted < 0.0:
            giver, taker = taker, giver
        moved = step * abs(wanted) * min(state.salt[giver].losses, state.salt[taker].gains)
        if moved > 0.0:
            state.salt[giver].new_salinity -= moved / state.cells[giver].new_volume
            state.salt[taker].new_salinity += moved / state.cells[taker].new_volume
    for salt in state.salt:
        salt.new_salinity = max(salt.new_salinity, 0.0)  # round-off alone can take it below


@kernel
def move_salt(model: Model, state: State, step: float) -> None:
    _upwind_step(model, state, step)
    _propose_corrections(model, state, step)
    _apply_corrections(model, state, step)


@kernel
def tally_salt(model: Model, state: State, tally: Tally) -> None:
    step, run = state.clock[0].step, tally.run[0]
    for index in range(len(state.salt)):
        water, salt = state.cells[index], state.salt[index]
        run.salt_supplied += step * salt.source
        run.salt_withdrawn += step * water.delivered * salt.upwind
        if model.cells[index].fixed:
            gain = step * (salt.net_inflow + salt.source - water.delivered * salt.upwind)
            entering = water.new_volume * salt.new_salinity - water.volume * salt.salinity - gain
            run.salt_entered += max(entering, 0.0)
            run.salt_left += max(-entering, 0.0)
