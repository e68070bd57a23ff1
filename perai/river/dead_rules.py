"""Rules that can never fire, or whose thresholds are the wrong way round.

Each reading is tried on both sides of every number that it is compared with. A comparison of any
other form may be true or false, so no rule is ever condemned wrongly.
"""

import math
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np

from perai.river.engine.layout import Op
from perai.river.expressions import Expression, Step
from perai.river.measures import Measure
from perai.river.policy import Rule

Range = Callable[[Measure], tuple[float, float]]
Tree = Any  # a number, a Measure, or (op, operand, ...)
_MOST_TRIALS = 5000
_OPERATIONS: dict[Op, Any] = {
    Op.NEGATE: np.negative, Op.ABS: np.abs, Op.NOT: np.logical_not,
    Op.ADD: np.add, Op.SUBTRACT: np.subtract, Op.MULTIPLY: np.multiply, Op.DIVIDE: np.divide,
    Op.MIN: np.minimum, Op.MAX: np.maximum, Op.AND: np.logical_and, Op.OR: np.logical_or,
    Op.ABOVE: np.greater, Op.AT_LEAST: np.greater_equal, Op.BELOW: np.less, Op.AT_MOST:
    np.less_equal,
}  # fmt: skip


def _simplified(expression: Expression) -> list[Tree]:
    """Postfix steps in which constants are folded, and each comparison is a single item."""
    stack: list[list[Step]] = []
    logic: list[Tree] = []
    for step in expression.steps:
        if step is Op.AND or step is Op.OR or step is Op.NOT:
            logic.append(step)
        elif isinstance(step, Measure) and step.period is not None:
            logic.append((Op.ABOVE, (step,), (0.5,)))
        elif not isinstance(step, Op):
            stack.append([step])
        else:
            operands = [stack.pop() for _ in range(1 if step in (Op.NEGATE, Op.ABS) else 2)][::-1]
            if step >= Op.ABOVE:
                logic.append((step, *map(tuple, operands)))
            elif all(len(each) == 1 and isinstance(each[0], float) for each in operands):
                with np.errstate(all="ignore"):
                    stack.append([float(_OPERATIONS[step](*(each[0] for each in operands)))])
            else:
                stack.append([*(part for each in operands for part in each), step])
    return logic


def _variable(comparison: Tree) -> tuple[Tree, float, Any]:
    """What is compared, with which number, and the test."""
    op, left, right = comparison
    test = _OPERATIONS[op]
    if len(right) == 1 and isinstance(right[0], float):
        return left, right[0], test
    if len(left) == 1 and isinstance(left[0], float):
        return right, left[0], lambda value, number: test(number, value)
    if repr(left) > repr(right):
        return (right, left), 0.0, lambda value, number: test(number, value)
    return (left, right), 0.0, test


def _can_hold(wanted: Expression, unwanted: list[Expression], limits: Range) -> bool:
    programs = [_simplified(each) for each in (wanted, *unwanted)]
    numbers: dict[Tree, set[float]] = {}
    for item in (item for program in programs for item in program if not isinstance(item, Op)):
        variable, number, _ = _variable(item)
        numbers.setdefault(variable, set()).add(number)
    trials = []
    for variable, marks in numbers.items():
        low, high = -math.inf, math.inf
        if len(variable) == 1:
            low, high = (
                (variable[0],) * 2 if isinstance(variable[0], float) else limits(variable[0])
            )
        near = [
            math.nextafter(mark, side) for mark in marks for side in (-math.inf, mark, math.inf)
        ]
        trials.append(np.unique(np.clip(near, low, high)))
    if math.prod(map(len, trials)) > _MOST_TRIALS:
        return True
    values = dict(zip(numbers, np.array(list(product(*trials))).T, strict=True))
    holds = [_evaluate(program, values) for program in programs]
    return bool((holds[0] & ~np.any(holds[1:], axis=0)).any())


def _evaluate(program: list[Tree], values: dict[Tree, np.ndarray]) -> np.ndarray:
    stack: list[np.ndarray] = []
    for item in program:
        if isinstance(item, Op):
            stack.append(
                _OPERATIONS[item](*[stack.pop() for _ in range(1 if item is Op.NOT else 2)])
            )
        else:
            variable, number, test = _variable(item)
            stack.append(test(values[variable], number))
    return np.asarray(stack[0])


def _linear(steps: tuple[Step, ...]) -> dict[Measure | None, float] | None:
    """The weight of each reading in a sum, with the constant under None. None if it is no sum."""
    stack: list[dict[Measure | None, float]] = []
    for step in steps:
        if not isinstance(step, Op):
            stack.append({step: 1.0} if isinstance(step, Measure) else {None: step})
        elif step is Op.NEGATE:
            stack.append({part: -weight for part, weight in stack.pop().items()})
        elif step is Op.ADD or step is Op.SUBTRACT:
            for part, weight in stack.pop().items():
                stack[-1][part] = _OPERATIONS[step](stack[-1].get(part, 0.0), weight)
        else:
            return None
    return stack[0]


def _excess(condition: Expression | None) -> dict[Measure | None, float] | None:
    """The sum that is above zero while a condition of one comparison holds."""
    program = _simplified(condition) if condition else []
    if len(program) != 1:
        return None
    op, left, right = program[0]
    larger, smaller = (left, right) if op in (Op.ABOVE, Op.AT_LEAST) else (right, left)
    return _linear((*larger, *smaller, Op.SUBTRACT))


def has_crossed_thresholds(rule: Rule) -> bool:
    """Whether `when` and `until` face each other and overlap, as "> 2" and "< 4" do."""
    when, until = _excess(rule.when), _excess(rule.until)
    if when is None or until is None or rule.hold_for > 0:
        return False
    overlap = when.pop(None, 0.0) + until.pop(None, 0.0)
    return bool(overlap > 1e-12) and when == {part: -weight for part, weight in until.items()}


def dead_rules(rules: tuple[Rule, ...], limits: Range) -> Iterator[tuple[Rule, str]]:
    """Each rule that cannot fire, with the reason."""
    covering: list[Expression] = []
    always = ""
    for rule in rules:
        can_outlast = rule.until is not None or rule.hold_for > 0
        if always:
            yield rule, f"{always} always holds and comes first"
        elif rule.when is None:
            always = rule.name.partition(":")[0] if rule.hold_for == 0 else ""
        elif not _can_hold(rule.when, [], limits):
            yield rule, "its condition cannot be true in this run"
        elif (
            rule.until is not None
            and rule.hold_for == 0
            and not _can_hold(rule.when, [rule.until], limits)
        ):
            yield rule, "its until is true whenever its when is"
        elif not can_outlast and not _can_hold(rule.when, covering[:8], limits):
            yield rule, "an earlier rule holds whenever it does"
        if rule.when is not None and not can_outlast and rule.for_at_least == 0:
            covering.append(rule.when)
