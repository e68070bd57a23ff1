"""How numerical code is compiled with numba, and cached so that it happens once."""

from perai.compiling.decorators import entry_point as entry_point
from perai.compiling.decorators import inlined as inlined
from perai.compiling.decorators import kernel as kernel

__all__: list[str] = []
