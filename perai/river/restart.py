"""A simulation's whole state as named arrays, which do not depend on how the engine lays it out."""

import numpy as np

from perai.records.errors import InputError
from perai.river.assembly import Assembly
from perai.river.engine.layout import NEVER, State
from perai.river.start import set_levels

Saved = dict[str, np.ndarray]

_WATER = {
    "clock": "step wanted_step deepest",
    "cells": "level volume rate area net_inflow",
    "links": "flow mean_flow",
    "faces": "velocity acceleration area old_depth old_width from_brink to_brink",
    "structures": "target jumped",
    "bays": "opening target counted",
    "salt": "salinity",
}
_CONTROL = {
    "clock": "controlled_at wake last_switch",
    "rules": "latched when until was_met holds turned_at latched_at",
    "margins": "value",
    "controllers": "last_change demand error error_rate sampled_at winner",
    "lags": "sampled_at is_known",
}
# These are times. They are saved relative to the moment of saving.
_MOMENTS = {
    "controlled_at",
    "wake",
    "last_switch",
    "last_change",
    "turned_at",
    "latched_at",
    "sampled_at",
}


def _layout(assembly: Assembly) -> Saved:
    model = assembly.model
    return {
        "layout.nodes": np.array(list(assembly.network.nodes), dtype=str),
        "layout.links": np.array(
            [model.links["from_cell"], model.links["to_cell"]], dtype=np.int64
        ),
        "layout.bays": (model.structures["last_bay"] - model.structures["first_bay"]).astype(
            np.int64
        ),
        "layout.beds": model.cells["bed"].round(6),
    }


def _rule_names(assembly: Assembly) -> np.ndarray:
    return np.array(
        [*assembly.control.indices, *(rule.identity for rule in assembly.control.listed_rules)],
        dtype=str,
    )


def save_state(assembly: Assembly, state: State) -> Saved:
    saved = _layout(assembly) | {
        "layout.rules": _rule_names(assembly),
        "samples": state.samples.copy(),
    }
    for group, fields in (*_WATER.items(), *_CONTROL.items()):
        for field in fields.split():
            values = getattr(state, group)[field]
            is_moment = field in _MOMENTS
            saved[f"{group}.{field}"] = values - state.clock["time"] if is_moment else values.copy()
    return saved


def restore_state(assembly: Assembly, saved: Saved, time: float) -> tuple[State, list[str]]:
    """The state at `time`, and warnings about what could not be carried over."""
    for name, values in _layout(assembly).items():
        if not np.array_equal(saved.get(name, []), values):
            raise InputError(
                f"this state was saved from a network with other {name.split('.')[1]}. Use it with "
                "the same nodes, reaches, beds, cell sizes and structures."
            )
    state, warnings, groups = assembly.blank_state(), [], list(_WATER.items())
    state.clock[["time", "controlled_at", "last_switch", "wake"]] = (time, -NEVER, -NEVER, NEVER)
    if np.array_equal(saved.get("layout.rules", []), _rule_names(assembly)):
        groups += _CONTROL.items()
        state.samples[:] = _checked("samples", saved.get("samples"), state.samples)
    else:
        warnings.append(
            "the rules have changed since the restart file, so their latches and timers "
            "start afresh."
        )
    if len(state.salt) != len(saved.get("salt.salinity", [])):
        warnings.append(
            "only one of this case and its restart file has salt, so the water starts fresh."
        )
        groups = [(group, fields) for group, fields in groups if group != "salt"]
    for group, fields in groups:
        for field in fields.split():
            _restore_field(getattr(state, group), field, saved.get(f"{group}.{field}"), time)
    _reconcile(assembly, state)
    return state, warnings


def _checked(name: str, values: np.ndarray | None, like: np.ndarray) -> np.ndarray:
    is_sound = values is not None and values.shape == like.shape and values.dtype.kind in "fbi"
    if values is None or not is_sound or not np.isfinite(values).all():
        raise InputError(f"its {name} values are damaged. Save the state again.")
    return values


def _restore_field(records: np.ndarray, field: str, values: np.ndarray | None, time: float) -> None:
    values = _checked(field, values, records)
    records[field] = values + time if field in _MOMENTS else values
    if f"new_{field}" in (records.dtype.names or ()):
        records[f"new_{field}"] = records[field]


def _reconcile(assembly: Assembly, state: State) -> None:
    """If the sections have been changed, the levels stand and the volumes follow."""
    changed = assembly.blank_state()
    set_levels(assembly.model, changed, state.cells["level"])
    if not np.allclose(changed.cells["volume"], state.cells["volume"], rtol=1e-9, atol=1e-6):
        state.cells["volume"] = state.cells["new_volume"] = changed.cells["volume"]
    state.clock["is_fresh"] = True
