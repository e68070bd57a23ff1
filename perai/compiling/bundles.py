"""Named tuples of arrays, handed to compiled code as one pointer.

numba passes a tuple as all of its words, seven to an array, and spells out every field in every
symbol. For the engine's forty arrays that doubles the time to compile and slows each call. A
bundle is a table of addresses and shapes instead; kernels still write `state.cells`.
It may hold one such tuple for each lane of a block: `states[lane].cells`.
"""

import hashlib
import operator
import sys
from ctypes import c_size_t
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
    unbox,
)
from numba.np.arrayobj import populate_array

from perai.compiling.wide_records import element_type

_WORDS = 3  # address, rows, columns


class BundleType(types.Type):
    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        super().__init__(f"{name}_{hashlib.sha256(repr(fields).encode()).hexdigest()[:8]}")


@cache
def _bundle_type(kind: Any, arrays: tuple[tuple[np.dtype, int], ...]) -> BundleType:
    members = [types.Array(element_type(dtype), dimensions, "C") for dtype, dimensions in arrays]
    return BundleType(kind.__name__, dict(zip(kind._fields, members, strict=True)))


class Bundle:
    """Keeps the arrays alive for as long as compiled code may hold their addresses."""

    def __init__(self, arrays: Any, lanes: int = 1) -> None:
        self._held = [arrays] * lanes
        self._table = np.array(
            [word for array in arrays for word in _words(array)] * lanes, np.uint64
        )
        self.address = _words(self._table)[0]
        kind: Any = type(arrays)
        self._numba_type_ = _bundle_type(kind, tuple([(a.dtype, a.ndim) for a in arrays]))

    def __setitem__(self, lane: int, arrays: Any) -> None:
        """`arrays` must be of the same kinds as the first, though not of the same lengths."""
        start = lane * _WORDS * len(arrays)
        self._table[start : start + _WORDS * len(arrays)] = [
            w for each in arrays for w in _words(each)
        ]
        self._held[lane] = arrays


def _read_address(array: np.ndarray) -> int:
    """From the field that numpy's C interface reads, several times faster than `ctypes.data`."""
    return c_size_t.from_address(id(array) + object.__basicsize__).value


_SAMPLE = np.zeros(1)
_IS_READABLE = (
    sys.implementation.name == "cpython" and _read_address(_SAMPLE) == _SAMPLE.ctypes.data
)


def _words(array: np.ndarray) -> tuple[int, int, int]:
    if not (array.flags.c_contiguous and 1 <= array.ndim <= 2):
        raise ValueError("a bundle holds contiguous arrays of one or two dimensions")
    return _read_address(array) if _IS_READABLE else array.ctypes.data, len(array), array.shape[-1]


@register_model(BundleType)
class _BundleModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: BundleType) -> None:
        super().__init__(manager, kind, cgutils.intp_t.as_pointer())


@unbox(BundleType)
def _unbox(kind: BundleType, bundle: Any, unboxing: Any) -> Any:
    address = unboxing.pyapi.object_getattr_string(bundle, "address")
    pointer = unboxing.pyapi.long_as_voidptr(address)
    unboxing.pyapi.decref(address)
    return NativeValue(unboxing.builder.bitcast(pointer, cgutils.intp_t.as_pointer()))


@type_callable(operator.getitem)
def _type_of_lane(context: Any) -> Any:
    return lambda kind, lane: kind(kind, types.intp) if isinstance(kind, BundleType) else None


@lower_builtin(operator.getitem, BundleType, types.intp)
def _lane(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    words = cgutils.intp_t(_WORDS * len(signature.args[0].fields))
    return builder.gep(values[0], [builder.mul(values[1], words)])


@infer_getattr
class _Fields(AttributeTemplate):
    key = BundleType

    def generic_resolve(self, kind: BundleType, name: str) -> Any:
        return kind.fields.get(name)


@lower_getattr_generic(BundleType)
def _field(context: Any, builder: Any, kind: BundleType, table: Any, name: str) -> Any:
    member, first = kind.fields[name], _WORDS * list(kind.fields).index(name)
    words = [builder.load(builder.gep(table, [cgutils.intp_t(first + i)])) for i in range(_WORDS)]
    for word in words:
        # The table never changes during a call, so LLVM may keep its words in registers.
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
    array = context.make_array(member)(context, builder)
    size = ir.Constant(cgutils.intp_t, context.get_abi_sizeof(context.get_data_type(member.dtype)))
    populate_array(
        array,
        data=builder.inttoptr(words[0], array.data.type),
        shape=words[1 : 1 + member.ndim],
        strides=[builder.mul(words[2], size), size][-member.ndim :],
        itemsize=size,
        meminfo=None,
    )
    return array._getvalue()
