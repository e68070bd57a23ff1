"""[policies]."""

from datetime import time
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from perai.case.schema.values import (
    Amount,
    Duration,
    Flag,
    Interval,
    Labelled,
    LongInterval,
    Moment,
    Number,
    Table,
)
from perai.river.calendar import parse_clock

ControlInterval = Annotated[Interval, Field(ge=0.1)]


def _time_of_day(written: Any) -> Any:
    seconds = parse_clock(written) if isinstance(written, str) else None
    if seconds is None:
        return written
    return time(int(seconds // 3600) % 24, int(seconds // 60) % 60, int(seconds % 60))


# A string that is no clock time may name a parameter, so that a search can move it.
ScheduledTime = Annotated[
    Annotated[time, Field(strict=True)] | Moment | Annotated[str, Field(pattern=r"^[A-Za-z_]\w*$")],
    BeforeValidator(_time_of_day),
]


class LookupTable(Table):
    by: str
    table: Annotated[list[tuple[Amount, Amount]], Field(min_length=2, max_length=1000)]


class PidTable(Table):
    gain: Number | None = None
    integral_time: Interval | None = None
    derivative_time: Duration = 0.0


class RuleTable(Labelled):
    when: str | None = None
    until: str | None = None
    for_at_least: Amount = None
    hold_for: Amount = None
    urgent: Flag = False
    opening: Amount = None
    lookup: LookupTable | None = None
    flow: Amount = None
    level: Amount = None
    at: str | None = None
    pid: PidTable | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.require_one("opening", "lookup", "flow", "level")
        if self.when is None and (timed := self.given("until", "for_at_least", "hold_for")):
            raise ValueError(f"{timed[0]} follows from a condition. Add a when.")
        if self.level is None and self.given("at", "pid"):
            raise ValueError("at and pid say how a level is held. Add level, or remove them.")
        return self


class PolicyTable(Labelled):
    parameters: dict[str, Amount] = Field(default_factory=dict)
    min_dwell: Duration = 0.0
    interval: ControlInterval | None = None
    deadband: Amount = "0.1%"
    rules: Annotated[list[RuleTable], Field(max_length=500)] = Field(default_factory=list)
    schedule: str | Annotated[list[tuple[ScheduledTime, Amount]], Field(min_length=1)] | None = None
    repeat: Annotated[LongInterval, Field(ge=60)] | None = None
    high_water: str | None = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not self.rules and self.schedule is None:
            raise ValueError("a policy needs rules or a schedule. Add one of them.")
        self.require_one("repeat", "high_water", optional=True)
        if self.schedule is None and (timing := self.given("repeat", "high_water")):
            raise ValueError(f"{timing[0]} times a schedule. Add one, or remove it.")
        return self
