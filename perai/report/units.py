"""The units in which a report shows its numbers. The numbers themselves are always SI."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from perai.records.units import conversion_factor
from perai.report.wording import brief, fixed

_ACRE_FEET = conversion_factor("m3", "ft3") / 43560
_US = {
    "m": ("ft", conversion_factor("m", "ft")),
    "km": ("mi", conversion_factor("km", "mi")),
    "km²": ("mi²", conversion_factor("km2", "mi2")),
    "mm": ("in", conversion_factor("mm", "in")),
    "mm/h": ("in/h", conversion_factor("mm", "in")),
    "m³/s": ("cfs", conversion_factor("m3/s", "cfs")),
    "m³": ("ft³", conversion_factor("m3", "ft3")),
    "million m³": ("1000 acre-ft", 1000 * _ACRE_FEET),
}
_SYSTEM = ContextVar("system", default="si")


@contextmanager
def showing(system: str) -> Iterator[None]:
    """Within this, tables, charts and quantities are in "si" or "us" units."""
    token = _SYSTEM.set(system)
    try:
        yield
    finally:
        _SYSTEM.reset(token)


def shown(unit: str) -> tuple[str, float]:
    """The unit to show in place of `unit`, and how many of it make one."""
    return _US.get(unit, (unit, 1.0)) if _SYSTEM.get() == "us" else (unit, 1.0)


def quantity(value: float, unit: str, decimals: int | None = None) -> str:
    symbol, factor = shown(unit)
    text = brief(value * factor) if decimals is None else fixed(value * factor, decimals)
    return f"{text} {symbol}"


def shown_label(label: str) -> tuple[str, float]:
    """As `shown`, for a label such as "Level (m)"."""
    name, bracket, unit = label.rpartition(" (")
    symbol, factor = shown(unit.removesuffix(")"))
    return (f"{name} ({symbol})", factor) if bracket and factor != 1 else (label, 1.0)
