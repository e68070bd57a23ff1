"""Policies as the arrays that the engine evaluates."""

import numpy as np

from perai.river.engine import layout
from perai.river.engine.layout import BY_HAND, BY_OUTAGE, NEVER, NONE, Op, Target
from perai.river.expressions import Expression
from perai.river.measures import Measure
from perai.river.network import Network
from perai.river.policy import HeldLevel, Lookup, Opening, Policy, Release, Rule
from perai.river.probes import Probes
from perai.river.signals import Signals
from perai.river.structure_parts import StructureParts

OUTAGE = "a bay goes out of service, or returns"
_TARGET_INTERVAL = 60.0  # s between settings of a target that varies, if the policy gives none
_TARGETS = {
    Opening: Target.OPENING,
    Lookup: Target.LOOKUP,
    Release: Target.FLOW,
    HeldLevel: Target.LEVEL,
}


class ControlProgram:
    """Every drive has a controller, even with no rules, so that it can be set by hand."""

    def __init__(
        self, network: Network, parts: StructureParts, probes: Probes, signals: Signals
    ) -> None:
        self._probes, self._signals = probes, signals
        self._instructions: list[tuple[float, int, Op]] = []
        self._rows: list[tuple[float, float]] = []
        self.listed_rules: list[Rule] = []
        self.indices: dict[str, int] = {}
        controllers: list[tuple[float, ...]] = []
        is_sampled = []
        for name, structure in network.structures.items():
            if structure.drive is not None:
                policy, first = structure.drive.policy or Policy(), len(self.listed_rules)
                self.listed_rules += policy.rules
                is_sampled += [policy.interval > 0 and not rule.urgent for rule in policy.rules]
                self.indices[name] = len(controllers)
                timing = (policy.min_dwell, policy.interval, policy.interval or _TARGET_INTERVAL)
                controllers.append(
                    (
                        *timing,
                        policy.deadband,
                        parts.indices[name].start,
                        first,
                        len(self.listed_rules),
                    )
                )
        self.controllers = np.array(controllers, layout.CONTROLLER)
        self.rules = np.zeros(len(self.listed_rules), layout.RULE)
        self.rules["is_sampled"] = is_sampled
        for record, rule in zip(self.rules, self.listed_rules, strict=True):
            self._describe(record, rule)
        self.program = np.array(self._instructions, layout.INSTRUCTION)
        self.lookups = np.array(self._rows, layout.CURVE_ROW)

    def rule_name(self, index: int) -> str:
        special = {BY_HAND: "set by hand", BY_OUTAGE: OUTAGE}
        return special.get(index) or self.listed_rules[index].name

    def _describe(self, record: np.void, rule: Rule) -> None:
        record["when_start"], record["when_end"] = self._append(rule.when)
        record["until_start"], record["until_end"] = self._append(rule.until)
        record["urgent"], record["for_at_least"], record["hold_for"] = (
            rule.urgent,
            rule.for_at_least,
            rule.hold_for,
        )
        aim = rule.aim
        record["target"], record["series"] = _TARGETS[type(aim)], NONE
        if isinstance(aim, Lookup | HeldLevel):
            record["reading_start"], record["reading_end"] = self._append(aim.reading)
        if isinstance(aim, Lookup):
            record["first_row"] = len(self._rows)
            self._rows += zip(aim.readings, aim.openings, strict=True)
            record["last_row"] = len(self._rows) - 1
        elif isinstance(aim.value, float | int):
            record["value"] = aim.value
        else:
            record["series"] = self._signals.add(aim.value)
        if isinstance(aim, HeldLevel):
            record["gain"], record["derivative_time"] = aim.gain, aim.derivative_time
            record["integral_time"] = min(aim.integral_time, NEVER)

    def _append(self, expression: Expression | None) -> tuple[int, int]:
        start = len(self._instructions)
        steps = expression.steps if expression else ()
        for step in steps:
            if isinstance(step, Op):
                self._instructions.append((0.0, 0, step))
            elif isinstance(step, Measure):
                self._instructions.append((0.0, self._probes.index(step), Op.PROBE))
            else:
                self._instructions.append((step, 0, Op.NUMBER))
        if Measure("elapsed") in steps:
            self._signals.stops += [step for step in steps if isinstance(step, float)]
        return start, len(self._instructions)
