"""Structures of every type."""

from typing import Any

import numpy as np

from perai.case.build.context import Context
from perai.case.build.drives import build_drive, followed_policy
from perai.case.build.nodes import build_rating
from perai.case.build.places import on_reach
from perai.case.build.policies import Setting, build_policy
from perai.case.schema import structures as schema
from perai.records.errors import InputError
from perai.river.network import Reach
from perai.river.policy import Policy
from perai.river.structures import Bank, Culvert, Gate, Orifice, Pump, Rated, Structure, Weir

_WEIR_COEFFICIENTS = {"broad": 1.7, "sharp": 1.84}
_PUMP_CUT_OFF = 0.01  # m above its curve's highest lift, a pump gives nothing


def build_structures(
    context: Context, reaches: dict[str, Reach], setting: Setting
) -> dict[str, Structure]:
    document, structures = context.document, {}
    for name, table in document.structures.items():
        policy = (
            followed_policy(context, table, setting)
            if isinstance(table, schema.DrivenTable)
            else None
        )
        with context.at("structures", name):
            if not isinstance(table, schema.BankTable):
                structures[name] = _structure(context, table, policy)
            elif table.reach in reaches:
                with context.at("crest"):
                    structures[name] = _bank(table, reaches)
    # A spare policy is checked too, so that it works on the day that it is chosen.
    used = {getattr(table, "policy", None) for table in document.structures.values()}
    for name in sorted(document.policies.keys() - used):
        with context.at("policies", name):
            build_policy(context, name, document.policies[name], setting)
    return structures


def _structure(context: Context, table: schema.StructureTable, policy: Policy | None) -> Structure:
    bays = next(
        (getattr(table, key) for key in ("bays", "barrels", "units") if hasattr(table, key)), 1
    )
    common: dict[str, Any] = {"from_node": table.from_node, "to_node": table.to_node, "bays": bays}
    common["is_one_way"] = getattr(table, "one_way", False)
    if isinstance(table, schema.DrivenTable):
        common["drive"] = build_drive(context, table, bays, policy)
    match table:
        case schema.WeirTable() | schema.OverflowTable():
            coefficient = table.coefficients.weir or _WEIR_COEFFICIENTS[table.crest]
            return Weir(
                **common,
                sill=table.sill,
                width=table.width,
                coefficient=coefficient,
                is_sharp=table.crest == "sharp",
            )
        case schema.LiftingTable() | schema.FlapTable():
            return _gate(table, common)
        case schema.OrificeTable():
            return Orifice(
                **common, sill=table.sill, width=table.width, free_coefficient=table.coefficient
            )
        case schema.CulvertTable():
            return Culvert(
                **common,
                sill=table.sill,
                to_sill=table.sill if table.to_sill is None else table.to_sill,
                width=table.width or 0.0,
                height=table.diameter or table.height or 0.0,
                length=table.length,
                manning=table.manning,
                entrance_loss=table.entrance_loss,
            )
        case schema.PumpTable():
            return _pump(table, common)
    assert isinstance(table, schema.RatingTable)
    return _rated(context, table, common)


def _gate(table: schema.LiftingTable | schema.FlapTable, common: dict[str, Any]) -> Gate:
    free = table.coefficients.free
    if isinstance(table, schema.FlapTable):
        common |= {"height": table.height, "flap_head": table.opening_head, "is_one_way": True}
    elif table.top is not None:
        common["top"] = table.top
    if isinstance(table, schema.RadialTable):
        free *= (table.trunnion_height or 1.0) ** table.exponents.trunnion
        common["powers"] = (table.exponents.opening, table.exponents.head)
    return Gate(
        **common,
        sill=table.sill,
        width=table.width,
        weir_coefficient=table.coefficients.weir,
        free_coefficient=free,
        drowned_coefficient=table.coefficients.drowned,
    )


def _pump(table: schema.PumpTable, common: dict[str, Any]) -> Pump:
    lifts, flows = np.array(
        sorted(table.curve) if table.curve else [(0.0, table.flow)], dtype=float
    ).T
    if (np.diff(lifts) <= 0).any() or (np.diff(flows) > 0).any():
        raise InputError(
            "a pump's curve is [lift, flow] pairs, with less flow at each higher lift. Correct it."
        )
    if table.curve:
        lifts, flows = np.append(lifts, lifts[-1] + _PUMP_CUT_OFF), np.append(flows, 0)
    sill = -np.inf if table.sill is None else table.sill
    return Pump(**common, sill=sill, lifts=lifts, flows=flows, efficiency=table.efficiency)


def _rated(context: Context, table: schema.RatingTable, common: dict[str, Any]) -> Rated:
    levels = flows = np.array([0.0, 1.0])
    with context.at("rating"):
        rating = build_rating(context, table.rating, table.by)
        if rating.flows[0] != 0 or (table.by == "head" and rating.levels[0] < 0):
            raise InputError("the first row must be where flow begins. Add a row with a flow of 0.")
        levels, flows = rating.levels, rating.flows
    if table.by == "level":
        return Rated(**common, sill=levels[flows == 0][-1], levels=levels, flows=flows)
    sill = -np.inf if table.sill is None else table.sill
    return Rated(**common, sill=sill, levels=levels, flows=flows, is_by_head=True)


def _bank(table: schema.BankTable, reaches: dict[str, Reach]) -> Bank:
    chainages = np.array([on_reach(reaches, table.reach, chainage) for chainage, _ in table.crest])
    crests, reach = np.array([level for _, level in table.crest]), reaches[table.reach]
    if (np.diff(chainages) < 0).any() or chainages[-1] == chainages[0]:
        raise InputError("the chainages must rise along the bank. Sort them.")
    if table.to_node in (reach.from_node, reach.to_node):
        raise InputError("a bank cannot spill into an end of its own reach. Send it to a lake.")
    return Bank(
        from_node=reach.from_node,
        to_node=table.to_node,
        sill=float(crests.min()),
        reach=table.reach,
        chainages=chainages,
        crests=crests,
        coefficient=table.coefficients.weir or _WEIR_COEFFICIENTS["broad"],
    )
