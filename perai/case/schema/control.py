"""[structures] and [policies]."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from perai.case.schema.values import (
    Amount,
    Count,
    Duration,
    Flag,
    Labelled,
    Length,
    Level,
    Moment,
    Positive,
    Size,
    Table,
    in_unit,
)


class WeirCoefficients(Table):
    weir: Positive = 1.7


class GateCoefficients(WeirCoefficients):
    free: Positive = 0.6
    drowned: Positive = 0.8


class StructureTable(Labelled):
    from_node: str = Field(alias="from")
    to_node: str = Field(alias="to")


class WeirTable(StructureTable):
    type: Literal["weir"]
    sill: Level
    width: Size
    coefficients: WeirCoefficients = Field(default_factory=WeirCoefficients)


class GateTable(StructureTable):
    type: Literal["gate"]
    sill: Level
    width: Size
    max_opening: Size
    bays: Annotated[Count, Field(le=200)] = 1
    speed: Annotated[float, Field(gt=0), in_unit("m/s", "m/min")] | None = None
    initial_opening: Amount = None
    coefficients: GateCoefficients = Field(default_factory=GateCoefficients)
    policy: str | None = None
    opening: Amount = None

    @model_validator(mode="after")
    def _worked_one_way(self) -> Self:
        self.require_one("policy", "opening", optional=self.initial_opening is not None)
        return self


class BankTable(Labelled):
    type: Literal["bank"]
    reach: str
    to_node: str = Field(alias="to")
    crest: Annotated[list[tuple[Length, Level]], Field(min_length=2, max_length=5000)]
    coefficients: WeirCoefficients = Field(default_factory=WeirCoefficients)


AnyStructure = Annotated[GateTable | WeirTable | BankTable, Field(discriminator="type")]


class RuleTable(Labelled):
    when: str | None = None
    until: str | None = None
    opening: Amount
    urgent: Flag = False

    @model_validator(mode="after")
    def _until_follows_when(self) -> Self:
        if self.until is not None and self.when is None:
            raise ValueError("until ends what when begins. Add a when.")
        return self


class PolicyTable(Labelled):
    parameters: dict[str, Amount] = Field(default_factory=dict)
    min_dwell: Duration = 0.0
    rules: Annotated[list[RuleTable], Field(max_length=500)] = Field(default_factory=list)
    schedule: str | Annotated[list[tuple[Moment, Amount]], Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not self.rules and self.schedule is None:
            raise ValueError("a policy needs rules or a schedule. Add one of them.")
        return self
