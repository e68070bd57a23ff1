"""[storm] and [catchments]."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from perai.case.schema.storm import Share, StormTable
from perai.case.schema.values import (
    Amount,
    Duration,
    Labelled,
    Length,
    LongInterval,
    Number,
    RainDepth,
    RainTable,
    Size,
    Table,
    in_unit,
)

Roughness = Annotated[Number, Field(ge=1e-3, le=100)]
Slope = Annotated[Number, Field(ge=1e-7, le=10)]


class StretchTable(Table):
    """One chainage, or the stretch between two; the whole reach if neither is given."""

    chainage: Length | None = None
    start: Length | None = Field(None, alias="from")
    end: Length | None = Field(None, alias="to")

    @model_validator(mode="after")
    def _point_or_stretch(self) -> Self:
        if self.chainage is not None and self.given("start", "end"):
            raise ValueError("give either a chainage, or from and to.")
        return self


class OutletTable(StretchTable):
    node: str | None = None
    reach: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, written: Any) -> Any:
        return {"node": written} if isinstance(written, str) else written

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        self.require_one("node", "reach")
        if self.node is not None and self.given("chainage", "start", "end"):
            raise ValueError("a node has no chainage. Name a reach, or remove the chainage.")
        return self


class NoneTable(Table):
    method: Literal["none"]


class LossTable(Table):
    recovery: LongInterval | None = None


class QuadraticLossTable(LossTable):
    method: Literal["quadratic"]
    max_loss: RainDepth


class CurveNumberTable(LossTable):
    method: Literal["curve_number"]
    number: Annotated[Number, Field(ge=1, le=100)]
    initial_ratio: Share = 0.2


class InitialAndConstantTable(LossTable):
    method: Literal["initial_constant"]
    initial: RainDepth
    rate: Annotated[float, Field(ge=0), in_unit("mm/s", "mm/h")]


class KinematicTable(Table):
    method: Literal["kinematic"]
    roughness: Roughness
    slope: Slope
    length: Size


class NotchTable(Table):
    method: Literal["notch"]
    width: Annotated[Size, Field(ge=1e-3)]
    field_area: Annotated[float, Field(ge=1), in_unit("m2", "ha")]
    coefficient: Annotated[Number, Field(ge=0.01, le=10)] = 1.7


class FittedTable(Table):
    method: Literal["fitted"]
    file: str
    pet: RainTable | None = None


class ChannelTable(Table):
    roughness: Roughness
    slope: Slope
    length: Size
    alpha: Annotated[Number, Field(ge=0.01, le=1e5)]
    beta: Annotated[Number, Field(ge=1, le=6)] = 1.0


class SubsurfaceTable(Table):
    share: Share
    recession: LongInterval | None = None
    unit_hydrograph: (
        Annotated[list[tuple[Duration, Number]], Field(min_length=1, max_length=1000)] | None
    ) = None

    @model_validator(mode="after")
    def _one_response(self) -> Self:
        self.require_one("recession", "unit_hydrograph")
        return self


AnyLoss = QuadraticLossTable | CurveNumberTable | InitialAndConstantTable | NoneTable
AnyRouting = KinematicTable | NotchTable | NoneTable


class LandUseTable(Labelled):
    share: Share
    loss: Annotated[AnyLoss, Field(discriminator="method")] | None = None
    runoff: Annotated[AnyRouting, Field(discriminator="method")] | None = None


class CatchmentTable(Labelled):
    area: Annotated[float, Field(gt=0), in_unit("m2", "km2")]
    outlet: OutletTable | None = None
    storm: StormTable | None = None
    base_flow: Amount = 0.0
    loss: Annotated[AnyLoss, Field(discriminator="method")] | None = None
    runoff: Annotated[AnyRouting | FittedTable, Field(discriminator="method")] | None = None
    land_uses: list[LandUseTable] = Field(default_factory=list, max_length=100)
    channel: ChannelTable | None = None
    subsurface: SubsurfaceTable | None = None

    @model_validator(mode="after")
    def _fitted_stands_alone(self) -> Self:
        parts = (
            isinstance(self.loss, LossTable) or self.land_uses or self.channel or self.subsurface
        )
        if isinstance(self.runoff, FittedTable) and parts:
            raise ValueError(
                "a fitted model has delays and losses of its own. "
                "Remove loss, land_uses, channel and subsurface."
            )
        return self
