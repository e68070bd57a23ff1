"""How each structure that can be worked moves, and by which policy."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from perai.case.build.context import Context
from perai.case.build.openings import resolve_opening
from perai.case.build.policies import Setting, build_policy
from perai.case.schema.structures import DrivenTable, MovingTable, PumpTable
from perai.records.errors import InputError
from perai.river.engine.layout import Op
from perai.river.expressions import Expression
from perai.river.measures import Measure
from perai.river.policy import Opening, Policy, Rule
from perai.river.structures import Drive, Outage


def greatest_opening(table: DrivenTable) -> float:
    return table.max_opening if isinstance(table, MovingTable) else 1.0


def followed_policy(context: Context, table: DrivenTable, setting: Setting) -> Policy | None:
    if table.policy not in context.document.policies:
        return None
    setting = replace(
        setting, greatest=greatest_opening(table), from_node=table.from_node, to_node=table.to_node
    )
    with context.at("policies", table.policy):
        return build_policy(context, table.policy, context.document.policies[table.policy], setting)
    return None


def build_drive(
    context: Context, table: DrivenTable, bays: int, policy: Policy | None
) -> Drive | None:
    if not (table.is_driven or isinstance(table, PumpTable)):
        return None
    greatest, openings = greatest_opening(table), {}
    for key in table.given("opening", "initial_opening", "step"):
        with context.at(key):
            openings[key] = resolve_opening(getattr(table, key), greatest, {})
    if "opening" in openings:
        policy = Policy((Rule("fixed opening", Opening(openings["opening"])),))
    if isinstance(table, PumpTable) and table.on_level is not None:
        policy = _float_switch(table)
    if table.order is not None and sorted(table.order) != list(range(1, bays + 1)):
        context.fail(f"the order must name each bay from 1 to {bays} once.", "order")
    drive = Drive(
        max_opening=greatest,
        initial_opening=openings.get(
            "initial_opening", openings.get("opening", 0.0 if policy else greatest)
        ),
        order=tuple(table.order or ()),
        step=openings.get("step", 0.0),
        outages=_outages(context, table, bays),
        policy=policy,
    )
    if not isinstance(table, MovingTable):
        return drive
    speed = table.speed or np.inf
    return replace(
        drive,
        speed=speed,
        closing_speed=table.closing_speed or speed,
        bays_at_once=table.bays_at_once,
    )


def _float_switch(table: PumpTable) -> Policy:
    def crossing(sign: str, level: float | None, op: Op) -> Expression:
        steps = (Measure("level", table.from_node), level or 0.0, op)
        return Expression(f"level({table.from_node}) {sign} {level:g}", steps)

    on, off = crossing(">", table.on_level, Op.ABOVE), crossing("<", table.off_level, Op.BELOW)
    return Policy(
        (Rule(f"on: {on.text}", Opening(1.0), on), Rule(f"off: {off.text}", Opening(0.0), off))
    )


def _outages(context: Context, table: DrivenTable, bays: int) -> tuple[Outage, ...]:
    outages = []
    for index, written in enumerate(table.outages):
        with context.at("outages", index):
            start = context.seconds(written.start)
            end = np.inf if written.end is None else context.seconds(written.end)
            if written.bay > bays or end <= start:
                raise InputError(f"give a bay from 1 to {bays}, and an end after the start.")
            opening = (
                None
                if written.opening is None
                else resolve_opening(written.opening, greatest_opening(table), {})
            )
            outages.append(Outage(written.bay, start, end, opening))
    for first, second in pairwise(sorted(outages, key=lambda outage: (outage.bay, outage.start))):
        if first.bay == second.bay and second.start < first.end:
            context.fail(
                f"two outages of bay {first.bay} overlap. End the first with a to.", "outages"
            )
    return tuple(outages)
