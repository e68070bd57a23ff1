"""[nodes], [reaches], [stations] and [initial]."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from perai.case.schema.hydrology import StretchTable
from perai.case.schema.values import (
    Area,
    Flow,
    Height,
    Labelled,
    Length,
    Level,
    Number,
    Positive,
    SeriesTable,
    Size,
    Table,
)

Manning = Annotated[Number, Field(ge=0, le=10)]


class TideTable(Table):
    mean: Level = 0.0
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    constituents: Annotated[dict[str, tuple[Height, Number]], Field(min_length=1)]


class NodeTable(Labelled):
    inflow: SeriesTable | None = None
    level: SeriesTable | None = None
    tide: TideTable | None = None
    rating: str | list[tuple[Level, Flow]] | None = None
    normal_slope: Positive | None = None
    bed: Level | None = None
    area: Area | Annotated[list[tuple[Level, Area]], Field(min_length=1)] | None = None
    initial_level: Level | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one("level", "tide", "rating", "normal_slope", optional=True)
        if self.given("level", "tide") and self.initial_level is not None:
            raise ValueError(
                "the boundary sets this node's level from the start. Remove initial_level."
            )
        if isinstance(self.area, float) and self.bed is None:
            raise ValueError("a lake with one area needs a bed level. Add bed.")
        if self.bed is not None and self.area is None:
            raise ValueError("only a lake has a bed of its own. Add its area, or remove bed.")
        return self


class SectionTable(Labelled):
    chainage: Length
    manning: Manning | None = None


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


class SurveyTable(SectionTable):
    shape: Literal["points"]
    points: Annotated[list[tuple[Length, Level]], Field(min_length=2)]
    banks: tuple[Length, Length] | None = None
    floodplain_manning: Manning | None = None

    @model_validator(mode="after")
    def _plain_has_banks(self) -> Self:
        if self.floodplain_manning is not None and self.banks is None:
            raise ValueError(
                "floodplain_manning applies outside the banks. Add banks = [left, right]."
            )
        return self


def _name_shape(written: Any) -> Any:
    if isinstance(written, dict) and "shape" not in written and "points" in written:
        return {"shape": "points", **written}
    return written


AnySection = Annotated[
    TrapezoidTable | SurveyTable, Field(discriminator="shape"), BeforeValidator(_name_shape)
]


class ReachInflowTable(StretchTable):
    flow: SeriesTable


class ReachTable(Labelled):
    from_node: str = Field(alias="from")
    to_node: str = Field(alias="to")
    manning: Manning | None = None
    cell_size: Size | Literal["sections"] | None = None
    sections: str | list[AnySection]
    inflows: list[ReachInflowTable] = Field(default_factory=list)


class StationTable(Labelled):
    node: str | None = None
    reach: str | None = None
    chainage: Length | None = None
    flood_level: Level | None = None

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        self.require_one("reach", "node")
        if (self.reach is None) != (self.chainage is None):
            raise ValueError("give either a reach and a chainage, or a node alone.")
        return self


class InitialTable(Table):
    level: Level | None = None
