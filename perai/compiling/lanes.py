"""Numbers side by side, one for each member of a block, held in the processor's vector registers.

A kernel written with these functions compiles twice from one text: for plain floats, and for lanes.
Each lane gets the same operations in the same order as a float would, and so the same bits. A
comparison gives a mask; in place of `if`, use `where`, behind `if any_of(...)` when it is costly.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_cast
from numba.core.typeconv import Conversion
from numba.extending import lower_builtin, models, register_model, type_callable

WIDTH = 8
Lanes = Any
"""A float, or one for each lane."""
Mask = Any
"""A bool, or one for each lane. Combine them with &, | and ~."""


class _Vector(types.Type):
    scalars: tuple[type, ...]

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.promote if isinstance(other, self.scalars) else None

    def unify(self, context: Any, other: Any) -> Any:
        return self if isinstance(other, self.scalars) else None


class _Numbers(_Vector):
    scalars = (types.Float, types.Integer)


class _Flags(_Vector):
    scalars = (types.Boolean,)


numbers, _flags = _Numbers("lanes"), _Flags("mask")
_BITS = ir.IntType(WIDTH)


@register_model(_Numbers)
@register_model(_Flags)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        element = ir.DoubleType() if kind == numbers else ir.IntType(1)
        super().__init__(manager, kind, ir.VectorType(element, WIDTH))


@lower_cast(types.Number, _Numbers)
@lower_cast(types.Boolean, _Flags)
def _broadcast(context: Any, builder: Any, source: Any, target: _Vector, value: Any) -> Any:
    value = context.cast(builder, value, source, types.float64) if target == numbers else value
    empty = ir.Constant(context.get_value_type(target), ir.Undefined)
    first = builder.insert_element(empty, value, cgutils.int32_t(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(cgutils.int32_t, WIDTH)(None))


def _define(
    function: Any, takes: str, gives: str, emit: Callable[..., Any], *, is_ours: bool = True
) -> None:
    """`takes` and `gives` spell the types: n for numbers, m for a mask, or one of the scalars."""
    scalar = {"n": types.float64, "m": types.boolean}
    fixed = {"f": types.float64, "b": types.boolean, "i": types.int64}

    def spelt(given: tuple[Any, ...]) -> dict[str, Any]:
        is_wide = any(isinstance(each, _Vector) for each in given)
        return fixed | ({"n": numbers, "m": _flags} if is_wide else scalar)

    def typed(*given: Any) -> Any:
        accepted = is_ours or any(isinstance(each, _Vector) for each in given)
        return spelt(given)[gives](*(spelt(given)[each] for each in takes)) if accepted else None

    typers = (lambda a: typed(a), lambda a, b: typed(a, b), lambda a, b, c: typed(a, b, c))
    type_callable(function)(lambda context: typers[len(takes) - 1])
    for kinds in (spelt((numbers,)), spelt(()))[: 1 + is_ours]:
        lower_builtin(function, *(kinds[each] for each in takes))(
            lambda context, builder, signature, values: emit(builder, *values)
        )


def _intrinsic(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = values[0].type
        suffix = f"v{WIDTH}f64" if isinstance(kind, ir.VectorType) else "f64"
        declared = ir.FunctionType(kind, [kind] * len(values))
        function = cgutils.get_or_insert_function(builder.module, declared, f"llvm.{name}.{suffix}")
        return builder.call(function, values)

    return emit


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.fcmp_ordered(sign, left, right)


def _choice(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, b, a), b, a)


def _bits(builder: Any, mask: Any) -> Any:
    is_wide = isinstance(mask.type, ir.VectorType)
    return builder.zext(builder.bitcast(mask, _BITS) if is_wide else mask, ir.IntType(64))


def _any(builder: Any, mask: Any) -> Any:
    return builder.icmp_unsigned("!=", _bits(builder, mask), ir.IntType(64)(0))


def _not(builder: Any, mask: Any) -> Any:
    return builder.xor(mask, ir.Constant(mask.type, [1] * WIDTH))


def _pick(builder: Any, values: Any, lane: Any) -> Any:
    is_wide = isinstance(values.type, ir.VectorType)
    return builder.extract_element(values, lane) if is_wide else values


def where(condition: Mask, chosen: Lanes, otherwise: Lanes) -> Lanes:
    return chosen if condition else otherwise


def larger(first: Lanes, second: Lanes) -> Lanes:
    """`max`, in one instruction. A NaN in `first` is passed on."""
    return max(first, second)


def smaller(first: Lanes, second: Lanes) -> Lanes:
    return min(first, second)


def root(value: Lanes) -> Lanes:
    return math.sqrt(value)


def raised(base: Lanes, exponent: Lanes) -> Lanes:
    return base**exponent


def with_sign(size: Lanes, signed: Lanes) -> Lanes:
    return math.copysign(size, signed)


def any_of(mask: Mask) -> bool:
    return bool(mask)


def lane_set(mask: Mask) -> int:
    """A bit for each lane in which `mask` holds."""
    return int(mask)


def first_lane(lanes: int) -> int:
    """The lowest lane in a set."""
    return (lanes & -lanes).bit_length() - 1


def in_lane(values: Lanes, lane: int) -> float:
    return float(values)


for _function, _takes, _gives, _emit in (
    (where, "mnn", "n", ir.IRBuilder.select),
    (larger, "nn", "n", _choice(">")),
    (smaller, "nn", "n", _choice("<")),
    (root, "n", "n", _intrinsic("sqrt")),
    (raised, "nn", "n", _intrinsic("pow")),
    (with_sign, "nn", "n", _intrinsic("copysign")),
    (any_of, "m", "b", _any),
    (lane_set, "m", "i", _bits),
    (in_lane, "ni", "f", _pick),
):
    _define(_function, _takes, _gives, _emit)
type_callable(first_lane)(lambda context: lambda lanes: types.int64)
lower_builtin(first_lane, types.int64)(
    lambda context, builder, signature, values: builder.cttz(values[0], cgutils.true_bit)
)

for _names, _takes, _gives, _emit in (
    ("add iadd", "nn", "n", ir.IRBuilder.fadd),
    ("sub isub", "nn", "n", ir.IRBuilder.fsub),
    ("mul imul", "nn", "n", ir.IRBuilder.fmul),
    ("truediv itruediv", "nn", "n", ir.IRBuilder.fdiv),
    ("neg", "n", "n", ir.IRBuilder.fneg),
    ("and_ iand", "mm", "m", ir.IRBuilder.and_),
    ("or_ ior", "mm", "m", ir.IRBuilder.or_),
    ("invert", "m", "m", _not),
    ("lt", "nn", "m", _comparison("<")),
    ("le", "nn", "m", _comparison("<=")),
    ("gt", "nn", "m", _comparison(">")),
    ("ge", "nn", "m", _comparison(">=")),
    ("eq", "nn", "m", _comparison("==")),
):
    for _name in _names.split():
        _define(getattr(operator, _name), _takes, _gives, _emit, is_ours=False)
_define(abs, "n", "n", _intrinsic("fabs"), is_ours=False)
