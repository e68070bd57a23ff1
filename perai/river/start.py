"""The state that a run starts from: steady flow, or still water."""

import numpy as np

from perai.records.errors import ComputationError
from perai.records.reuse import Same, reused
from perai.records.series import Floats
from perai.river.assembly import Assembly
from perai.river.blocks import blank_output
from perai.river.bodies import connected
from perai.river.engine.backwater import find_volumes
from perai.river.engine.layout import NEVER, Forcing, Model, Records, State, Status, copied
from perai.river.first_guess import guess_steady
from perai.river.legs import Leg, repeat_leg
from perai.river.salt_start import start_salinity
from perai.river.signals import held_for_ever

_BATCH = 20  # steps between looks at how much still changes
# Long steps settle most rivers at once; fast water needs ones that it can follow.
_COURANT_NUMBERS = (1e4, 10.0, 0.6)
_LEVEL_CHANGE = 1e-6  # m
_FLOW_CHANGE = 1e-5  # of the greatest flow
_NOTABLE_CHANGE = 0.01


def start_state(assembly: Assembly) -> tuple[State, list[str]]:
    """The state at time 0, and a warning if it should be steady but is not."""
    model, state = assembly.model, assembly.blank_state()
    values, levels = assembly.signals.first_values(), _given_levels(assembly)
    levels[model.boundaries["cell"]] = values[model.boundaries["series"]]
    unsteadiness = 0.0
    if assembly.network.still_level is None and len(levels):
        # Rules take no part in the start, so members that differ in them alone share it.
        held = [node.initial_level is not None for node in assembly.network.nodes.values()]
        sources = model.sources
        flows = (sources["cell"], sources["share"] * values[sources["series"]])
        parts = (
            levels,
            *flows,
            sources["is_lateral"],
            model.structures,
            model.curves,
            state.bays["opening"],
        )
        steady, unsteadiness = reused(
            (Same(model.storage), model.links, held, *(each.tobytes() for each in parts)),
            lambda: _steady_state(assembly, state, held, levels, values),
        )
        state = state._replace(**{name: copied(array) for name, array in steady.items()})
    else:
        set_levels(model, state, levels)
    if assembly.network.has_salt:
        state.salt["salinity"] = state.salt["new_salinity"] = start_salinity(
            assembly, state, values
        )
    state.clock["is_fresh"] = True
    state.clock["time"] = state.clock["step"] = 0
    state.clock["controlled_at"] = state.clock["last_switch"] = -NEVER
    state.clock["wanted_step"] = state.clock["wake"] = NEVER
    warning = (
        f"the start is not quite steady: flows still changed by {unsteadiness:.1%}. "
        "Allow the run some time to settle before the flood."
    )
    return state, [warning] if unsteadiness > _NOTABLE_CHANGE else []


def _steady_state(
    assembly: Assembly, state: State, held: list[bool], levels: Floats, values: Floats
) -> tuple[dict[str, Records], float]:
    """The water's arrays, and how much its flows still change."""
    sources = assembly.model.sources
    model = assembly.model._replace(cells=copied(assembly.model.cells))
    model.cells["fixed"][: len(held)] |= held
    inflows = np.zeros(len(levels))
    np.add.at(inflows, sources["cell"], sources["share"] * values[sources["series"]])
    guess_steady(model, state, levels, inflows)
    set_levels(model, state, levels)
    unsteadiness = _settle(assembly, model, state, held_for_ever(values))
    set_levels(model, state, state.cells["level"].copy())
    return {
        name: getattr(state, name) for name in ("clock", "cells", "links", "faces")
    }, unsteadiness


def _given_levels(assembly: Assembly) -> Floats:
    network, grid = assembly.network, assembly.grid
    beds = grid.cells["bed"]
    levels = beds.copy() if network.still_level is None else np.full(len(beds), network.still_level)
    given = {
        n: node.initial_level for n, node in network.nodes.items() if node.initial_level is not None
    }
    # In still water, a pool's level holds for the whole river behind it.
    for body in connected(network, network.reaches.values()) if given else ():
        pools = {given[n] for n in body if n in given and network.nodes[n].lake is None}
        if len(pools) == 1 and network.still_level is not None:
            for name, reach in network.reaches.items():
                if reach.from_node in body:
                    levels[grid.reach_cells[name]] = next(iter(pools))
    for name, reach in network.reaches.items():
        if reach.initial_levels:
            # A point that lies exactly at a step in the levels takes their mean.
            sides = grid.reaches[name].chainages + np.array([[-1e-7], [1e-7]])
            either = np.interp(sides, *np.transpose(reach.initial_levels))
            # An end may hang above its node, and must not raise the water there.
            floors = np.r_[-np.inf, grid.reaches[name].beds[1:-1], -np.inf]
            levels[grid.reach_cells[name]] = np.maximum(either, floors).mean(axis=0)
    levels[[grid.node_cells[name] for name in given]] = list(given.values())
    levels = np.maximum(levels, beds)
    levels[list(grid.outside_cells.values())] = -1e6
    return levels


def stored_volumes(model: Model, levels: Floats) -> Floats:
    """Each cell's volume at these levels, from the tables alone."""
    volumes = np.empty(len(levels))
    find_volumes(model.cells, model.storage, np.array(levels, dtype=float), volumes)
    return volumes


def set_levels(model: Model, state: State, levels: Floats) -> None:
    cells, holds_water = state.cells, (model.cells["length"] > 0) | model.cells["is_lake"]
    cells["level"] = cells["new_level"] = levels
    cells["volume"] = cells["new_volume"] = stored_volumes(model, levels)
    cells["rate"] = cells["new_rate"] = 0
    state.links["new_flow"] = state.links["mean_flow"] = state.links["flow"]
    state.clock["deepest"] = (levels - model.cells["bed"])[holds_water].max(initial=0)


def _settle(assembly: Assembly, model: Model, state: State, forcing: Forcing) -> float:
    """Run with the boundaries held until nothing changes, so that the start is steady for the
    same equations that the run uses."""
    leg = Leg(
        model,
        state,
        forcing,
        assembly.blank_tally(),
        blank_output(assembly, 0),
        NEVER,
        False,
        _BATCH,
    )
    state.series["cursor"] = forcing.starts[:-1]
    statuses = repeat_leg(leg)
    # A wave of wetting moves one cell a step.
    batches = 50 + min(len(model.cells), 2000) // 5
    for courant in _COURANT_NUMBERS:
        state.settings[0] = (1e6, courant, 0.1, True, False)
        state.clock["time"], state.clock["wanted_step"] = 0, 1
        for _ in range(batches if courant > 1 else 5 * batches):
            levels, flows = state.cells["level"].copy(), state.links["flow"].copy()
            status = next(statuses)
            if status == Status.FAILED:
                place = assembly.grid.describe(state.clock["worst_cell"][0])
                raise ComputationError(
                    f"no steady start was found: the flow does not settle at {place}. "
                    "Check the geometry there, or start from still water with [initial] level."
                )
            scale = max(np.abs(flows).max(initial=0), 1e-3)
            filling = np.abs(state.cells["new_rate"] * state.cells["area"]).sum()
            change = max(np.abs(state.links["flow"] - flows).max(initial=0), filling) / scale
            if (
                change < _FLOW_CHANGE
                and np.abs(state.cells["level"] - levels).max() < _LEVEL_CHANGE
            ):
                break
        else:
            continue
        break
    return float(change)
