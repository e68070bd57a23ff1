"""[nodes], [reaches], [stations] and [initial]."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from perai.case.schema.hydrology import StretchTable
from perai.case.schema.sections import AnySection, LossCoefficient, Manning
from perai.case.schema.values import (
    Area,
    Flag,
    Flow,
    Height,
    Labelled,
    Length,
    Level,
    LongInterval,
    Moment,
    Number,
    Positive,
    SeriesTable,
    Size,
    Table,
    in_unit,
)

Salinity = Annotated[float, Field(ge=0, le=400), in_unit("psu")]


class TideTable(Table):
    mean: Level = 0.0
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    constituents: Annotated[dict[str, tuple[Height, Number]], Field(min_length=1)]


class HumpTable(Table):
    height: Level
    duration: LongInterval
    peak: Literal["spring", "neap"] | Moment


class NodeTable(Labelled):
    inflow: SeriesTable | None = None
    level: SeriesTable | None = None
    tide: TideTable | None = None
    surge: SeriesTable | None = None
    surge_hump: HumpTable | None = None
    rating: str | list[tuple[Level, Flow]] | None = None
    normal_slope: Positive | None = None
    outfall: Literal[True] | None = None
    bed: Level | None = None
    area: Area | Annotated[list[tuple[Level, Area]], Field(min_length=1)] | None = None
    initial_level: Level | None = None
    inflow_depth: Size | None = None
    salinity: SeriesTable | None = None
    initial_salinity: Salinity | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one("level", "tide", "rating", "normal_slope", "outfall", optional=True)
        if self.salinity is not None and not self.given("level", "tide", "inflow"):
            raise ValueError(
                "salinity is that of a boundary level or an inflow. "
                "Add one, or use initial_salinity."
            )
        self.require_one("surge", "surge_hump", optional=True)
        if self.given("surge", "surge_hump") and not self.given("level", "tide"):
            raise ValueError("a surge adds to a tide or a boundary level. Add one, or remove it.")
        if self.inflow_depth is not None and self.inflow is None:
            raise ValueError("inflow_depth describes an inflow. Add one, or remove it.")
        if self.given("level", "tide") and self.initial_level is not None:
            raise ValueError(
                "the boundary sets this node's level from the start. Remove initial_level."
            )
        if isinstance(self.area, float) and self.bed is None:
            raise ValueError("a lake with one area needs a bed level. Add bed.")
        if self.bed is not None and self.area is None:
            raise ValueError("only a lake has a bed of its own. Add its area, or remove bed.")
        return self


class ReachInflowTable(StretchTable):
    flow: SeriesTable
    salinity: SeriesTable | None = None


class ReachTable(Labelled):
    from_node: str = Field(alias="from")
    to_node: str = Field(alias="to")
    manning: Manning | None = None
    manning_factor: Annotated[Number, Field(ge=0.01, le=100)] = 1.0
    cell_size: Size | Literal["sections"] | None = None
    sections: str | list[AnySection]
    contraction: LossCoefficient = 0.0
    expansion: LossCoefficient | None = None
    dispersion: Annotated[float, Field(ge=0, le=1e5), in_unit("m2/s")] = 0.0
    initial_level: Level | Annotated[list[tuple[Length, Level]], Field(min_length=1)] | None = None
    inflows: list[ReachInflowTable] = Field(default_factory=list)
    standard_step: Flag = False


class StationTable(Labelled):
    node: str | None = None
    reach: str | None = None
    chainage: Length | None = None
    flood_level: Level | None = None
    salinity_limit: Salinity | None = None
    target_band: tuple[Level, Level] | None = None

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        self.require_one("reach", "node")
        if (self.reach is None) != (self.chainage is None):
            raise ValueError("give either a reach and a chainage, or a node alone.")
        if self.target_band and self.target_band[0] >= self.target_band[1]:
            raise ValueError(
                "target_band is the lowest level, then the highest. Put them in order."
            )
        return self


class InitialTable(Table):
    level: Level | None = None
    dry: Literal[True] | None = None
    restart: str | None = None
    salinity: Salinity | None = None

    @model_validator(mode="after")
    def _one_start(self) -> Self:
        self.require_one("level", "dry", "restart", optional=True)
        return self
