"""A stack machine for rule expressions. Truth is 1 or 0."""

from perai.compiling import inlined, kernel
from perai.river.engine.layout import NEVER, Model, Op, State


@inlined
def _combine(op: int, left: float, right: float) -> float:
    if op == Op.ADD:
        return left + right
    if op == Op.SUBTRACT:
        return left - right
    if op == Op.MULTIPLY:
        return min(max(left * right, -NEVER), NEVER)
    if op == Op.DIVIDE:
        return min(max(left / (right if right != 0.0 else 1.0 / NEVER), -NEVER), NEVER)
    if op == Op.MIN or op == Op.AND:
        return min(left, right)
    return max(left, right)


@kernel
def evaluate(model: Model, state: State, start: int, end: int) -> float:
    """Run part of the program on the probes' new values, noting each comparison's margin."""
    stack, top = state.stack, -1
    for index in range(start, end):
        instruction = model.program[index]
        op = instruction.op
        if op == Op.NUMBER or op == Op.PROBE:
            top += 1
            is_number = op == Op.NUMBER
            stack[top] = (
                instruction.value if is_number else state.probes[instruction.index].new_value
            )
        elif op == Op.NEGATE:
            stack[top] = -stack[top]
        elif op == Op.ABS:
            stack[top] = abs(stack[top])
        elif op == Op.NOT:
            stack[top] = 1.0 - stack[top]
        elif op < Op.ABOVE:
            top -= 1
            stack[top] = _combine(op, stack[top], stack[top + 1])
        else:
            top -= 1
            margin = stack[top] - stack[top + 1]
            if op == Op.BELOW or op == Op.AT_MOST:
                margin = -margin
            # Round-off must not decide between equal levels, or the datum would.
            margin += -1e-9 if op == Op.ABOVE or op == Op.BELOW else 1e-9
            state.margins[index].new_value = margin
            stack[top] = 1.0 if margin > 0.0 else 0.0
    return stack[0]


@kernel
def crossing(state: State, start: int, end: int) -> float:
    """The share of the step after which the first of an expression's comparisons turned."""
    share = 1.0
    for index in range(start, end):
        before, after = state.margins[index].value, state.margins[index].new_value
        if (before > 0.0) != (after > 0.0):
            share = min(share, before / (before - after))
    return share
