"""The salinity that a run starts from."""

import numpy as np

from perai.records.series import Floats
from perai.river.assembly import Assembly
from perai.river.engine.layout import State

_TRACE = 1e-9  # m³/s of fresh water, so that cells which nothing reaches are fresh


def start_salinity(assembly: Assembly, state: State, values: Floats) -> Floats:
    """Steady for the first flows, unless the case gives it. `values` are those of the series."""
    from scipy.sparse import coo_array
    from scipy.sparse.linalg import spsolve

    network, model, count = assembly.network, assembly.model, len(state.cells)
    held = np.full(count, np.nan if network.initial_salinity is None else network.initial_salinity)
    for name, node in network.nodes.items():
        if node.initial_salinity is not None:
            held[assembly.grid.node_cells[name]] = node.initial_salinity
    salty = model.boundaries[model.boundaries["salinity_series"] >= 0]
    held[salty["cell"]] = values[salty["salinity_series"]]
    if network.still_level is not None or not np.isnan(held).any():
        return np.nan_to_num(held)

    flows, mixing = state.links["flow"], np.zeros(len(model.links))
    mixing[: len(model.faces)] = (
        model.faces["dispersion"] * state.faces["area"] / model.faces["length"]
    )
    mixing = np.maximum(mixing - 0.5 * np.abs(flows), 0)
    first, second = model.links["from_cell"].astype(int), model.links["to_cell"].astype(int)
    takers, givers = np.r_[second, first], np.r_[first, second]
    arriving = np.r_[np.maximum(flows, 0) + mixing, np.maximum(-flows, 0) + mixing]
    sources = model.sources
    inflows = np.maximum(sources["share"] * values[sources["series"]], 0)
    salinities = np.where(sources["salinity_series"] >= 0, values[sources["salinity_series"]], 0)
    is_free = np.isnan(held)
    diagonal = np.bincount(takers, arriving, count) + np.bincount(sources["cell"], inflows, count)
    everywhere = np.arange(count)
    entries = np.r_[-arriving * is_free[takers], np.where(is_free, diagonal + _TRACE, 1)]
    matrix = coo_array((entries, (np.r_[takers, everywhere], np.r_[givers, everywhere])))
    brought = np.where(is_free, np.bincount(sources["cell"], inflows * salinities, count), held)
    greatest = max(np.nan_to_num(held).max(), salinities.max(initial=0))
    return np.clip(spsolve(matrix.tocsc(), brought), 0, greatest)
