"""Kernels that are only ever linked into an entry point.

numba optimises every function, and makes machine code for it, together with all that it calls. For
a deep engine that repeats most of the work a dozen times. These kernels stay as LLVM text until the
entry point is built. That reaches into numba, so versions not known to allow it go the slow way.
"""

from typing import Any

import numba
from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_KNOWN_VERSIONS = (0, 61), (0, 68)


class _Library(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        # numba writes to each function's environment pointer, so those alone must exist.
        names = [
            each.name for each in self._final_module.global_variables if "NumbaEnv" in each.name
        ]
        pointers = binding.parse_assembly(
            "\n".join(f'@"{name}" = common global i64 0' for name in names)
        )
        self._codegen._add_module(pointers)
        self._finalize_specific()
        self._finalized = True


class _LinkingCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, _library: Any, *more: Any) -> None:
        super().__init__(typing, target, _Library(target.codegen(), "kernel"), *more)


def kernel_options() -> dict[str, Any]:
    is_known = _KNOWN_VERSIONS[0] <= numba.version_info.short <= _KNOWN_VERSIONS[1]
    return {"pipeline_class": _LinkingCompiler} if is_known else {}
