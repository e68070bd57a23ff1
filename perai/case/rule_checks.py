"""Warnings about rules that can never fire, or not where they seem to."""

import math
from functools import cache

from perai.case.build.context import Context
from perai.river.dead_rules import dead_rules, has_crossed_thresholds
from perai.river.measures import Measure
from perai.river.network import Network

_LONGEST_SCAN = 400 * 86400.0
_CROSSED = (
    "its when and until are both true between their thresholds, and there the rule does not act. "
    "Swap the two thresholds."
)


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
            dead = {rule.name: reason for rule, reason in dead_rules(drive.policy.rules, limits)}
            for rule in drive.policy.rules:
                key = ("policies", rule.name.partition(":")[0])
                if rule.name in dead:
                    context.warn(f"this never fires, because {dead[rule.name]}.", *key)
                elif has_crossed_thresholds(rule):
                    context.warn(_CROSSED, *key)
