"""How a structure is to be worked."""

from dataclasses import dataclass

from perai.records.series import Signal
from perai.river.expressions import Expression

NO_TARGET = -1.0


@dataclass(frozen=True)
class Timetable:
    """Openings as steps in time; NO_TARGET where it has nothing to say."""

    openings: Signal


@dataclass(frozen=True)
class Rule:
    """With no `when` a rule always holds. `name` is what the log of movements calls it."""

    name: str
    target: float | Timetable
    when: Expression | None = None
    until: Expression | None = None
    urgent: bool = False

    @property
    def identity(self) -> str:
        """What must be unchanged for a saved latch or timer to still mean the same."""
        return repr([self.name, *(each.text for each in (self.when, self.until) if each)])


@dataclass(frozen=True)
class Policy:
    rules: tuple[Rule, ...]
    min_dwell: float = 0.0
