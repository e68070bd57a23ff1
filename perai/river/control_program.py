"""Policies as the arrays that the engine evaluates."""

import numpy as np

from perai.river.engine import layout
from perai.river.engine.layout import Op, Target
from perai.river.expressions import Expression
from perai.river.measures import Measure
from perai.river.network import Network
from perai.river.policy import Rule, Timetable
from perai.river.probes import Probes
from perai.river.signals import Signals
from perai.river.structure_parts import StructureParts
from perai.river.structures import Gate


class ControlProgram:
    def __init__(
        self, network: Network, parts: StructureParts, probes: Probes, signals: Signals
    ) -> None:
        self._probes, self._signals = probes, signals
        self._instructions: list[tuple[float, int, Op]] = []
        self.listed_rules: list[Rule] = []
        controllers = []
        for name, structure in network.structures.items():
            if isinstance(structure, Gate) and structure.policy is not None:
                index, first = parts.indices[name].start, len(self.listed_rules)
                self.listed_rules += structure.policy.rules
                controllers.append(
                    (structure.policy.min_dwell, index, first, len(self.listed_rules))
                )
        self.controllers = np.array(controllers, layout.CONTROLLER)
        self.rules = np.zeros(len(self.listed_rules), layout.RULE)
        for record, rule in zip(self.rules, self.listed_rules, strict=True):
            self._describe(record, rule)
        self.program = np.array(self._instructions, layout.INSTRUCTION)

    def _describe(self, record: np.void, rule: Rule) -> None:
        record["when_start"], record["when_end"] = self._append(rule.when)
        record["until_start"], record["until_end"] = self._append(rule.until)
        record["urgent"] = rule.urgent
        if isinstance(rule.target, Timetable):
            record["target"] = Target.TIMETABLE
            record["series"] = self._signals.add(rule.target.openings)
        else:
            record["target"], record["value"] = Target.OPENING, rule.target

    def _append(self, expression: Expression | None) -> tuple[int, int]:
        start = len(self._instructions)
        for step in expression.steps if expression else ():
            if isinstance(step, Op):
                self._instructions.append((0.0, 0, step))
            elif isinstance(step, Measure):
                self._instructions.append((0.0, self._probes.index(step), Op.PROBE))
            else:
                self._instructions.append((step, 0, Op.NUMBER))
        return start, len(self._instructions)
