"""Records of a whole block: each word of a member's record lies beside its neighbours'.

Vector code sees each float as lanes. Scalar code sees one lane as ordinary, widely spaced records.
"""

from functools import cache
from typing import Any

import numpy as np
from numba import from_dtype, types
from numba.core.datamodel.models import RecordModel
from numba.extending import register_model
from numpy.typing import NDArray

from perai.compiling.lanes import WIDTH, numbers

_WORD = 8
_ROW = _WORD * WIDTH


class _WideRecord(types.Record):
    @property
    def dtype(self) -> np.dtype:
        return np.dtype((np.void, self.size))


register_model(_WideRecord)(RecordModel)


def element_type(dtype: np.dtype) -> Any:
    """As numba's `from_dtype`, with lanes for fields that are rows of floats."""
    described: Any = dtype.fields or {}
    if not any(field[0].shape for field in described.values()):
        return from_dtype(dtype)
    fields = [(name, {"type": numbers, "offset": field[1]}) for name, field in described.items()]
    return _WideRecord(fields, dtype.itemsize, True)


@cache
def _spread(dtype: np.dtype, is_wide: bool) -> np.dtype:
    fields = {
        name: ((kind, WIDTH) if is_wide else kind, offset // _WORD * _ROW + offset % _WORD)
        for name, (kind, offset, *_) in (dtype.fields or {}).items()
        if kind == np.float64 or not is_wide
    }
    formats, offsets = zip(*fields.values(), strict=True)
    # An odd number of cache lines, so that one field of many records does not crowd one cache set.
    size = (dtype.itemsize // _WORD | 1) * _ROW
    spec: Any = {"names": list(fields), "formats": formats, "offsets": offsets, "itemsize": size}
    return np.dtype(spec, align=True)


class WideRecords:
    """Room for `WIDTH` arrays like the one given."""

    def __init__(self, like: NDArray[Any]) -> None:
        wide, narrow = _spread(like.dtype, True), _spread(like.dtype, False)
        memory = np.zeros(len(like) * wide.itemsize + 2 * _ROW, np.uint8)
        start = -memory.ctypes.data % _ROW
        self.together = np.ndarray(len(like), wide, memory, start)
        self.lanes = [
            np.ndarray(len(like), narrow, memory, start + _WORD * n) for n in range(WIDTH)
        ]
        shape = (WIDTH, len(like), like.itemsize // _WORD)
        self._words = np.ndarray(shape, np.uint64, memory, start, (_WORD, wide.itemsize, _ROW))

    def put(self, lane: int, records: NDArray[Any]) -> None:
        self._words[lane] = records.view(np.uint64).reshape(self._words.shape[1:])

    def take(self, lane: int, records: NDArray[Any]) -> None:
        records.view(np.uint64).reshape(self._words.shape[1:])[:] = self._words[lane]
