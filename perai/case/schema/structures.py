"""[structures]."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from perai.case.schema.sections import Bore, Manning
from perai.case.schema.values import (
    Amount,
    Count,
    Flag,
    Flow,
    Height,
    Labelled,
    Length,
    Level,
    Moment,
    Number,
    Positive,
    Size,
    Table,
    in_unit,
)

Speed = Annotated[float, Field(gt=0), in_unit("m/s", "m/min")]
Bays = Annotated[Count, Field(le=200)]
Coefficient = Annotated[Positive, Field(le=100)]
Exponent = Annotated[Number, Field(gt=0, le=3)]


class WeirCoefficients(Table):
    weir: Coefficient | None = None


class GateCoefficients(Table):
    weir: Coefficient = 1.7
    free: Coefficient = 0.6
    drowned: Coefficient = 0.8


class Exponents(Table):
    trunnion: Annotated[Number, Field(ge=0, le=3)] = 0.0
    opening: Exponent = 1.0
    head: Exponent = 0.5


class OutageTable(Table):
    bay: Count = 1
    start: Moment = Field(0.0, alias="from")
    end: Moment | None = Field(None, alias="to")
    opening: Amount = None


class StructureTable(Labelled):
    from_node: str = Field(alias="from")
    to_node: str = Field(alias="to")


class PassiveTable(StructureTable):
    one_way: Flag = False


class DrivenTable(StructureTable):
    policy: str | None = None
    opening: Amount = None
    initial_opening: Amount = None
    order: list[Count] | None = None
    step: Amount = None
    outages: list[OutageTable] = Field(default_factory=list, max_length=1000)

    @model_validator(mode="after")
    def _worked_one_way(self) -> Self:
        self.require_one("policy", "opening", optional=True)
        return self

    @property
    def is_driven(self) -> bool:
        return bool(self.given("policy", "opening", "initial_opening") or self.outages)


class MovingTable(DrivenTable, PassiveTable):
    sill: Level
    width: Size
    max_opening: Size
    bays: Bays = 1
    speed: Speed | None = None
    closing_speed: Speed | None = None
    bays_at_once: Count | None = None

    @model_validator(mode="after")
    def _is_set(self) -> Self:
        self.require_one("policy", "opening", optional=self.initial_opening is not None)
        return self


class LiftingTable(MovingTable):
    top: Level | None = None
    coefficients: GateCoefficients = Field(default_factory=GateCoefficients)

    @model_validator(mode="after")
    def _top_above_sill(self) -> Self:
        if self.top is not None and self.top <= self.sill:
            raise ValueError("top is the level of the closed gate's top. Give one above the sill.")
        return self


class GateTable(LiftingTable):
    type: Literal["gate"]


class RadialTable(LiftingTable):
    type: Literal["radial"]
    trunnion_height: Size | None = None
    exponents: Exponents = Field(default_factory=Exponents)

    @model_validator(mode="after")
    def _has_trunnion(self) -> Self:
        if self.exponents.trunnion and self.trunnion_height is None:
            raise ValueError("a trunnion exponent needs the trunnion_height. Add it.")
        return self


class OrificeTable(MovingTable):
    type: Literal["orifice"]
    coefficient: Coefficient = 0.61


class OverflowTable(MovingTable):
    type: Literal["overflow"]
    crest: Literal["broad", "sharp"] = "sharp"
    coefficients: WeirCoefficients = Field(default_factory=WeirCoefficients)


class WeirTable(PassiveTable):
    type: Literal["weir"]
    sill: Level
    width: Size
    crest: Literal["broad", "sharp"] = "broad"
    coefficients: WeirCoefficients = Field(default_factory=WeirCoefficients)


class FlapTable(StructureTable):
    type: Literal["flap"]
    sill: Level
    width: Size
    height: Size
    bays: Bays = 1
    opening_head: Height = 0.0
    coefficients: GateCoefficients = Field(default_factory=GateCoefficients)


class CulvertTable(DrivenTable, PassiveTable):
    type: Literal["culvert"]
    sill: Level
    to_sill: Level | None = None
    length: Size
    manning: Manning = 0.013
    diameter: Bore | None = None
    width: Size | None = None
    height: Bore | None = None
    barrels: Bays = 1
    entrance_loss: Annotated[Number, Field(ge=0, le=100)] = 0.5

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if self.given("diameter", "width", "height") not in (["diameter"], ["width", "height"]):
            raise ValueError("give either a diameter, or a width and a height.")
        return self


class PumpTable(DrivenTable):
    type: Literal["pump"]
    flow: Flow | None = None
    curve: Annotated[list[tuple[Length, Flow]], Field(min_length=2)] | None = None
    units: Bays = 1
    efficiency: Annotated[Number, Field(gt=0, le=1)] = 0.7
    sill: Level | None = None
    on_level: Level | None = None
    off_level: Level | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.require_one("flow", "curve")
        self.require_one("policy", "opening", "on_level", optional=True)
        if (self.on_level is None) != (self.off_level is None):
            raise ValueError("on_level and off_level go together. Add the other.")
        if (
            self.on_level is not None
            and self.off_level is not None
            and self.off_level >= self.on_level
        ):
            raise ValueError(
                "off_level must be below on_level. For any other rule, write a policy."
            )
        return self


class RatingTable(DrivenTable, PassiveTable):
    type: Literal["rating"]
    rating: str | list[tuple[Level, Flow]]
    by: Literal["level", "head"] = "level"
    sill: Level | None = None

    @model_validator(mode="after")
    def _sill_has_a_use(self) -> Self:
        if self.by == "level" and self.sill is not None:
            raise ValueError("a rating by level has its sill where the flow is 0. Remove sill.")
        return self


class BankTable(Labelled):
    type: Literal["bank"]
    reach: str
    to_node: str = Field(alias="to")
    crest: Annotated[list[tuple[Length, Level]], Field(min_length=2, max_length=5000)]
    coefficients: WeirCoefficients = Field(default_factory=WeirCoefficients)


AnyStructure = Annotated[
    GateTable
    | RadialTable
    | OrificeTable
    | OverflowTable
    | WeirTable
    | FlapTable
    | CulvertTable
    | PumpTable
    | RatingTable
    | BankTable,
    Field(discriminator="type"),
]
