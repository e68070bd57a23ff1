"""Decorators for compiled functions."""

import hashlib
import inspect
import logging
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit, typeof
from numba.core import config, event
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import register_jitable

from perai.compiling.bundles import Bundle
from perai.compiling.linking import kernel_options

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so they need no reference counts, which would cost more than the sums.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_log = logging.getLogger("perai")


def kernel(function: Function) -> Function:
    """Let compiled code call `function`. It stays a plain Python function for everyone else."""
    # Unless it is said, a kernel inherits its caller's inlining, and the engine swells tenfold.
    return cast(
        Function, register_jitable(forceinline=False, **_OPTIONS, **kernel_options())(function)
    )


def inlined(function: Function) -> Function:
    """A kernel small enough to be copied into the loops that call it."""
    return cast(
        Function, register_jitable(forceinline=True, **_OPTIONS, **kernel_options())(function)
    )


class _Announcer(event.Listener):
    def __init__(self, what: str) -> None:
        self.what = what
        self.announced = False

    def on_start(self, _: event.Event) -> None:
        if not self.announced:
            self.announced = True
            _log.warning("Compiling %s. This happens once, and takes under a minute.", self.what)

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def _compiling(what: str) -> Iterator[None]:
    # Across records, LLVM's loop vectoriser gathers and scatters, several times slower than not.
    with global_compiler_lock, event.install_listener("numba:compile", _Announcer(what)):
        vectorise, config.LOOP_VECTORIZE = config.LOOP_VECTORIZE, 0
        try:
            yield
        finally:
            config.LOOP_VECTORIZE = vectorise


def _kind(argument: Any) -> Any:
    if isinstance(argument, np.ndarray):
        return argument.dtype, argument.ndim, argument.flags.num
    return argument._numba_type_.name if isinstance(argument, Bundle) else type(argument)


def entry_point(what: str, *, is_brief: bool = False) -> Callable[[Function], Function]:
    """Compile a function that Python calls, telling the user `what` takes the time.

    Other threads run meanwhile, unless it `is_brief`: shorter than the wait to get Python back.
    """

    def decorate(function: Function) -> Function:
        @cache
        def dispatcher() -> Any:
            # numba only notices edits to the entry's own file. Its cache files are named after
            # the function, so a digest of the whole package in that name covers the kernels too.
            digest = hashlib.sha256()
            for module in (inspect.getfile(function), __file__):
                for source in sorted(Path(module).parent.glob("*.py")):
                    digest.update(source.read_bytes())
            function.__qualname__ += f"_{digest.hexdigest()[:12]}"
            return njit(cache=True, nogil=not is_brief, **_OPTIONS)(function)

        entries: dict[Hashable, Callable[..., Any]] = {}

        @wraps(function)
        def call(*arguments: Any) -> Any:
            passed = [Bundle(each) if isinstance(each, tuple) else each for each in arguments]
            # numba takes longer to work out the types of records than a short call takes to run.
            kinds = tuple(map(_kind, passed))
            if (entry := entries.get(kinds)) is None:
                with _compiling(what):
                    entry = entries[kinds] = dispatcher().compile(tuple(map(typeof, passed)))
            return entry(*passed)

        return cast(Function, call)

    return decorate
