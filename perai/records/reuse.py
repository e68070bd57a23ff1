"""Work that the members of a batch share. Outside `reusing`, nothing is kept.

What is kept must never be changed. Plain values are told apart by value, and other objects by
identity, so one kept result leads to the next: the same table gives the same reach, and the same
reach the same cells.
"""

from collections import OrderedDict, defaultdict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from functools import wraps
from pathlib import PurePath
from threading import RLock
from typing import Any, TypeVar, cast

import numpy as np

Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

# For each kind of work. The result that was made last is kept whatever its size.
_MOST_RESULTS, _MOST_BYTES = 400, 16_000_000
_PLAIN = frozenset({str, int, float, bool, bytes, type(None), np.float64})
_WEIGHED_DEPTH = 5


class _Shelf(OrderedDict[Hashable, tuple[Any, int, object]]):
    """Each result with its size, and its inputs, whose identities must not be reused."""

    size = 0


class Store:
    """Threads may share one. They take turns in it."""

    def __init__(self) -> None:
        self._shelves: dict[object, _Shelf] = defaultdict(_Shelf)
        self.turn = RLock()

    def get(self, kind: object, inputs: object, build: Callable[[], Result]) -> Result:
        shelf, key = self._shelves[kind], _token(inputs)
        if (kept := shelf.get(key)) is not None:
            shelf.move_to_end(key)
            return kept[0]
        result = build()
        size = _weigh((result, inputs), _WEIGHED_DEPTH)
        shelf[key], shelf.size = (result, size, inputs), shelf.size + size
        while len(shelf) > _MOST_RESULTS or (shelf.size > _MOST_BYTES and len(shelf) > 1):
            shelf.size -= shelf.popitem(last=False)[1][1]
        return result


class Same:
    """Marks a list or table that is to be known by identity, without a look inside it."""

    def __init__(self, held: object) -> None:
        self.held = held


def _token(value: Any) -> Hashable:
    kind = type(value)
    if kind is tuple or kind is list:
        return tuple([each if type(each) in _PLAIN else _token(each) for each in value])
    if kind is dict:
        return tuple(value), _token(tuple(value.values()))
    if kind is Same:
        return id, id(value.held)
    if kind in _PLAIN or isinstance(value, PurePath):
        return value
    if kind is datetime:
        return value, value.utcoffset()
    return id, id(value)


def _weigh(value: Any, depth: int) -> int:
    """Roughly: the bytes in the arrays that it holds."""
    if type(value) in _PLAIN or depth == 0:
        return len(value) if isinstance(value, str | bytes) else 0
    if isinstance(value, np.ndarray):
        return value.nbytes
    if not isinstance(value, tuple | list):
        is_opened = isinstance(value, dict) or hasattr(value, "__dataclass_fields__")
        value = (value if isinstance(value, dict) else vars(value)).values() if is_opened else ()
    return sum([_weigh(each, depth - 1) for each in value])


_store: ContextVar[Store | None] = ContextVar("store", default=None)


@contextmanager
def reusing(store: Store) -> Iterator[None]:
    with store.turn:
        before = _store.set(store)
        try:
            yield
        finally:
            _store.reset(before)


def is_reusing() -> bool:
    return _store.get() is not None


def reused(inputs: object, build: Callable[[], Result], kind: object = None) -> Result:
    """What `build` gives, which must depend on `inputs` alone."""
    store = _store.get()
    return build() if store is None else store.get(kind or build.__code__, inputs, build)


def reusable(function: Function) -> Function:
    """For a function whose result depends on its arguments alone."""

    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        inputs = (arguments, named) if named else arguments
        return reused(inputs, lambda: function(*arguments, **named), function)

    return cast(Function, call)
