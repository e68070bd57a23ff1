"""How a structure is to be worked."""

from dataclasses import dataclass

from perai.records.series import Floats, Signal
from perai.river.expressions import Expression

NO_TARGET = -1.0


@dataclass(frozen=True)
class Opening:
    """One opening, or steps in time that are NO_TARGET where they have nothing to say."""

    value: float | Signal


@dataclass(frozen=True)
class Lookup:
    """An opening interpolated from a reading."""

    reading: Expression
    readings: Floats
    openings: Floats


@dataclass(frozen=True)
class Release:
    """The opening that passes a flow."""

    value: float | Signal


@dataclass(frozen=True)
class HeldLevel:
    """PID on a level. `gain` is opening per metre that the level is too high."""

    value: float | Signal
    reading: Expression
    gain: float
    integral_time: float
    derivative_time: float


Aim = Opening | Lookup | Release | HeldLevel


@dataclass(frozen=True)
class Rule:
    """With no `when` a rule always holds. `name` is what the log of movements calls it."""

    name: str
    aim: Aim
    when: Expression | None = None
    until: Expression | None = None
    urgent: bool = False
    for_at_least: float = 0.0
    hold_for: float = 0.0

    @property
    def identity(self) -> str:
        """What must be unchanged for a saved latch or timer to still mean the same."""
        reading = getattr(self.aim, "reading", None)
        return repr([self.name, *(each.text for each in (self.when, self.until, reading) if each)])


@dataclass(frozen=True)
class Policy:
    """With no `interval`, rules act at the moment that their conditions turn."""

    rules: tuple[Rule, ...] = ()
    min_dwell: float = 0.0
    interval: float = 0.0
    deadband: float = 0.0
