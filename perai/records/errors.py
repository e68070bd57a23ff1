"""The errors that users see: what is wrong, where, and the remedy."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input. `key` is a dotted path in a case file."""

    message: str
    file: str = ""
    line: int | None = None
    key: str = ""

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}, line {self.line}"
        return ": ".join(part for part in (place, self.key, self.message) if part)


class PeraiError(Exception):
    """The base of every error that perai raises on purpose."""


class InputError(PeraiError):
    """The input cannot be used. `faults` lists every reason found."""

    def __init__(self, *faults: Fault | str) -> None:
        self.faults = tuple(Fault(f) if isinstance(f, str) else f for f in faults)
        super().__init__(*self.faults)

    def __str__(self) -> str:
        return "\n".join(str(fault) for fault in self.faults)


class ComputationError(PeraiError):
    """Valid input for which no answer was reached."""


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` may be a slip for."""
    by_lower_case = {choice.lower(): choice for choice in known}
    matches = get_close_matches(name.lower()[:100], by_lower_case, n=1)
    return by_lower_case[matches[0]] if matches else None


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence to follow "there is no ...": the nearest known name, or else the choices."""
    by_lower_case = {choice.lower(): choice for choice in known}
    if (meant := nearest(name, by_lower_case.values())) is not None:
        return f'Did you mean "{meant}"?'
    if not by_lower_case:
        return "None is defined."
    choices = list(by_lower_case.values())
    return f"Choose from {', '.join(choices[:16])}{', …' if len(choices) > 16 else '.'}"
