"""From rain gauge to gate rule: design storms, runoff, tidal rivers and barrages."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from perai.version import __version__

if TYPE_CHECKING:
    from perai.api import calibrate, check, compare, export_model, import_model, optimize, run
    from perai.case.loading import Case, load_case
    from perai.records.errors import ComputationError, InputError, PeraiError
    from perai.study.results import Results, open_results
    from perai.study.stepping import Simulation

__all__ = [
    "Case",
    "ComputationError",
    "InputError",
    "PeraiError",
    "Results",
    "Simulation",
    "__version__",
    "calibrate",
    "check",
    "compare",
    "export_model",
    "import_model",
    "load_case",
    "open_results",
    "optimize",
    "run",
]

# Imported on first use, so that `perai --help` does not wait for numba and pandas.
_HOMES = {
    "perai.api": (
        "calibrate",
        "check",
        "compare",
        "export_model",
        "import_model",
        "optimize",
        "run",
    ),
    "perai.case.loading": ("Case", "load_case"),
    "perai.records.errors": ("ComputationError", "InputError", "PeraiError"),
    "perai.study.stepping": ("Simulation",),
    "perai.study.results": ("Results", "open_results"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'perai' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
