"""[storm] and [catchments]."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from perai.case.schema.storm import StormTable
from perai.case.schema.values import (
    Amount,
    Labelled,
    Length,
    Positive,
    RainDepth,
    Size,
    Table,
    in_unit,
)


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


class QuadraticLossTable(Table):
    method: Literal["quadratic"]
    max_loss: RainDepth


class KinematicTable(Table):
    method: Literal["kinematic"]
    roughness: Positive
    slope: Positive
    length: Size


class CatchmentTable(Labelled):
    area: Annotated[float, Field(gt=0), in_unit("m2", "km2")]
    outlet: OutletTable | None = None
    storm: StormTable | None = None
    base_flow: Amount = 0.0
    loss: Annotated[QuadraticLossTable | NoneTable, Field(discriminator="method")] | None = None
    runoff: Annotated[KinematicTable | NoneTable, Field(discriminator="method")] | None = None
