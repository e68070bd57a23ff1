"""Numbers, times and lists as a reader expects to see them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

ABSENT = "–"


def fixed(value: float | None, decimals: int = 2) -> str:
    """With a true minus sign, and never a negative zero or a NaN."""
    if value is None or not math.isfinite(value):
        return ABSENT
    return f"{value:z,.{decimals}f}".replace("-", "−")


def significant(value: float | None, digits: int = 3) -> str:
    """For flows and volumes, which span a flume and an estuary. Round-off shows as 0."""
    if value is None or not math.isfinite(value):
        return ABSENT
    if abs(value) < 1e-6:
        return "0"
    size = math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
    return fixed(value, max(digits - 1 - size, 0))


def brief(value: float) -> str:
    """As `significant`, without trailing zeros, for use within a sentence."""
    text = significant(value)
    return text.rstrip("0").rstrip(".") if "." in text else text


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(items: Sequence[str], most: int = 6) -> str:
    """'a, b and c', or 'a, b and 40 more'."""
    words = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most else list(items)
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


@dataclass(frozen=True)
class TimeUnit:
    symbol: str
    hours: float

    @classmethod
    def suiting(cls, hours: float) -> "TimeUnit":
        """The unit in which a span of so many hours is a handy number."""
        for below, symbol, size in ((1 / 12, "s", 1 / 3600), (3, "min", 1 / 60), (241, "h", 1)):
            if hours < below:
                return cls(symbol, size)
        return cls("days", 24) if hours < 3 * 8766 else cls("years", 8766)


def duration(hours: float) -> str:
    unit = TimeUnit.suiting(hours) if hours < 1 or hours > 3 else TimeUnit("h", 1)
    return f"{brief(hours / unit.hours)} {unit.symbol}"


def source_groups(sources: Mapping[str, list[str]]) -> dict[str, list[str]]:
    """A case's [sources], under headings."""
    return {kind.replace("_", " ").capitalize(): items for kind, items in sources.items() if items}
