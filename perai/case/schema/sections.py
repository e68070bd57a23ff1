"""Cross-sections written in a case."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from perai.case.schema.values import (
    Count,
    Flag,
    Height,
    Labelled,
    Length,
    Level,
    Number,
    Positive,
    Size,
    Table,
)

Manning = Annotated[Number, Field(ge=0, le=10)]
LossCoefficient = Annotated[Number, Field(ge=0, le=1)]
Power = Annotated[Number, Field(ge=1, le=6)]
Bore = Annotated[Size, Field(ge=0.01, le=100)]


class SectionTable(Labelled):
    chainage: Length
    manning: Manning | None = None
    contraction: LossCoefficient | None = None
    expansion: LossCoefficient | None = None


class RectangleTable(SectionTable):
    shape: Literal["rectangle"]
    bed: Level
    width: Size
    height: Size | None = None


class TrapezoidTable(SectionTable):
    shape: Literal["trapezoid"]
    bed: Level
    width: Height
    side_slope: Annotated[Number, Field(ge=0, le=1e4)]
    height: Size | None = None

    @model_validator(mode="after")
    def _holds_water(self) -> Self:
        if self.width == 0 and self.side_slope == 0:
            raise ValueError("this section has no width. Give a width or a side_slope above 0.")
        return self


class UpperLawTable(Table):
    m: Power
    a: Positive | None = None
    bend: Size | None = None

    @model_validator(mode="after")
    def _meets_the_lower(self) -> Self:
        self.require_one("a", "bend")
        return self


class PowerTable(SectionTable):
    shape: Literal["power"]
    bed: Level
    a: Annotated[Positive, Field(le=1e6)]
    m: Power
    upper: UpperLawTable | None = None


class WidthsTable(SectionTable):
    shape: Literal["table"]
    widths: Annotated[list[tuple[Level, Height]], Field(min_length=2, max_length=5000)]


class CircleTable(SectionTable):
    shape: Literal["circle"]
    bed: Level
    diameter: Bore
    barrels: Annotated[Count, Field(le=1000)] = 1


class BoxTable(SectionTable):
    shape: Literal["box"]
    bed: Level
    width: Size
    height: Bore
    barrels: Annotated[Count, Field(le=1000)] = 1


class IneffectiveTable(Table):
    start: Length = Field(alias="from")
    end: Length = Field(alias="to")
    level: Level
    permanent: Flag = False


class SurveyTable(SectionTable):
    shape: Literal["points"]
    points: Annotated[list[tuple[Length, Level]], Field(min_length=2)]
    banks: tuple[Length, Length] | None = None
    floodplain_manning: Manning | None = None
    roughness: list[tuple[Length, Manning]] = Field(default_factory=list, max_length=200)
    levees: list[tuple[Length, Level]] = Field(default_factory=list, max_length=200)
    ineffective: list[IneffectiveTable] = Field(default_factory=list, max_length=200)

    @model_validator(mode="after")
    def _plain_has_banks(self) -> Self:
        if self.floodplain_manning is not None and self.banks is None:
            raise ValueError(
                "floodplain_manning applies outside the banks. Add banks = [left, right]."
            )
        return self


def _name_shape(written: Any) -> Any:
    if isinstance(written, dict) and "shape" not in written:
        for key, shape in (("points", "points"), ("widths", "table")):
            if key in written:
                return {"shape": shape, **written}
    return written


AnySection = Annotated[
    RectangleTable
    | TrapezoidTable
    | PowerTable
    | WidthsTable
    | CircleTable
    | BoxTable
    | SurveyTable,
    Field(discriminator="shape"),
    BeforeValidator(_name_shape),
]
