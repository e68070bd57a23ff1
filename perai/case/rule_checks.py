"""Warnings about rules that can never fire."""

import math
from functools import cache

from perai.case.build.context import Context
from perai.river.dead_rules import dead_rules
from perai.river.measures import Measure
from perai.river.network import Network

_LONGEST_SCAN = 400 * 86400.0


def warn_of_dead_rules(context: Context, network: Network) -> None:
    @cache
    def limits(measure: Measure) -> tuple[float, float]:
        node, drive = (
            network.nodes.get(measure.name),
            getattr(network.structures.get(measure.name), "drive", None),
        )
        if measure.reading == "level" and node and node.level and context.duration <= _LONGEST_SCAN:
            levels = node.level.window(0, context.duration).values
            return levels.min(), levels.max()
        if (
            measure.reading == "level"
            and node
            and node.lake
            and not (node.level or network.reaches)
        ):
            return node.lake.levels[0], math.inf
        if measure.reading == "opening" and drive:
            return 0.0, drive.max_opening
        if measure.reading == "elapsed":
            return 0.0, context.duration
        return 0.0 if measure.reading in ("salinity", "rain") else -math.inf, math.inf

    for name, table in context.document.structures.items():
        drive = network.structures[name].drive
        if getattr(table, "policy", None) and drive and drive.policy:
            for rule, reason in dead_rules(drive.policy.rules, limits):
                context.warn(
                    f"this never fires, because {reason}.", "policies", rule.name.partition(":")[0]
                )
