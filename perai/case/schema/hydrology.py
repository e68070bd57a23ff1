"""[storm] and [catchments]."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from perai.case.schema.values import (
    Amount,
    ColumnTable,
    Duration,
    Labelled,
    Length,
    Moment,
    Number,
    Positive,
    RainDepth,
    RainTable,
    Size,
    Table,
    in_unit,
)

DESIGN_KEYS = ("method", "return_period", "pattern", "start")


class StormTable(Labelled):
    annual_maxima: ColumnTable | None = None
    depth: RainDepth | None = None
    rain: RainTable | None = None
    method: Literal["iwai", "gumbel", "lognormal"] | None = None
    return_period: Annotated[Number, Field(gt=1, le=1e6)] | None = None
    pattern: str | list[tuple[Duration, Number]] | None = None
    start: Moment | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.require_one("annual_maxima", "depth", "rain")
        unused = self.given(*DESIGN_KEYS) if self.rain else self.given("method", "return_period")
        if unused and self.annual_maxima is None:
            source = "recorded rain" if self.rain else "a given depth"
            raise ValueError(f"{' and '.join(unused)} would have no effect on {source}. Remove it.")
        if self.annual_maxima is not None and self.return_period is None:
            raise ValueError("annual_maxima needs a return_period, in years. Add one.")
        if self.rain is None and self.pattern is None:
            raise ValueError("a pattern is needed to spread the depth over time. Add one.")
        return self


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
    base_flow: Amount = 0.0
    loss: Annotated[QuadraticLossTable | NoneTable, Field(discriminator="method")] | None = None
    runoff: Annotated[KinematicTable | NoneTable, Field(discriminator="method")] | None = None
