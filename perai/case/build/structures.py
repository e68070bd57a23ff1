"""Gates and weirs."""

import numpy as np

from perai.case.build.context import Context
from perai.case.build.places import on_reach
from perai.case.build.policies import build_policy, resolve_opening
from perai.case.schema.control import BankTable, GateTable, WeirTable
from perai.records.errors import InputError
from perai.river.expressions import Vocabulary
from perai.river.network import Reach
from perai.river.policy import Policy, Rule
from perai.river.structures import Bank, Gate, Structure, Weir


def build_structures(
    context: Context, reaches: dict[str, Reach], vocabulary: Vocabulary
) -> dict[str, Structure]:
    document, structures = context.document, {}
    for name, table in document.structures.items():
        policy = None
        if isinstance(table, GateTable) and table.policy in document.policies:
            with context.at("policies", table.policy):
                written = document.policies[table.policy]
                policy = build_policy(context, table.policy, written, vocabulary, table.max_opening)
        with context.at("structures", name):
            if not isinstance(table, BankTable):
                structures[name] = _structure(context, table, policy)
            elif table.reach in reaches:
                with context.at("crest"):
                    structures[name] = _bank(table, reaches)
    # A spare policy is checked too, so that it works on the day that it is chosen.
    used = {table.policy for table in document.structures.values() if isinstance(table, GateTable)}
    for name in document.policies.keys() - used:
        with context.at("policies", name):
            build_policy(context, name, document.policies[name], vocabulary, None)
    return structures


def _bank(table: BankTable, reaches: dict[str, Reach]) -> Bank:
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
        weir_coefficient=table.coefficients.weir,
    )


def _structure(context: Context, table: GateTable | WeirTable, policy: Policy | None) -> Structure:
    if not isinstance(table, GateTable):
        return Weir(
            from_node=table.from_node,
            to_node=table.to_node,
            sill=table.sill,
            width=table.width,
            weir_coefficient=table.coefficients.weir,
        )
    openings = {}
    for key in table.given("opening", "initial_opening"):
        with context.at(key):
            openings[key] = resolve_opening(getattr(table, key), table.max_opening, {})
    if "opening" in openings:
        policy = Policy((Rule("fixed opening", openings["opening"]),))
    return Gate(
        from_node=table.from_node,
        to_node=table.to_node,
        sill=table.sill,
        width=table.width,
        max_opening=table.max_opening,
        bays=table.bays,
        speed=table.speed or np.inf,
        initial_opening=openings.get("initial_opening", openings.get("opening", 0.0)),
        weir_coefficient=table.coefficients.weir,
        free_coefficient=table.coefficients.free,
        drowned_coefficient=table.coefficients.drowned,
        policy=policy,
    )
