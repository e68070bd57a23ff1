"""[storm]."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from perai.case.schema.values import (
    ColumnTable,
    Count,
    Duration,
    FileTable,
    Flag,
    Interval,
    Labelled,
    LongInterval,
    Moment,
    Number,
    Offset,
    Positive,
    RainDepth,
    RainTable,
    Table,
)

FIT_KEYS = (
    "method",
    "estimator",
    "positions",
    "transform",
    "nil",
    "small_sample",
    "threshold",
    "year_start",
    "completeness",
)
SHAPE_KEYS = ("pattern", "duration", "block", "peak_at", "start", "timing")
Factor = Annotated[Number, Field(gt=0, le=10)]
Share = Annotated[Number, Field(ge=0, le=1)]


class IdfTable(FileTable):
    """A file of rain or of maxima by duration, or the Malaysian formula's coefficients."""

    duration_unit: str | None = None
    keep_suspect: Flag = False
    scale: Positive | None = Field(None, alias="lambda")
    kappa: Annotated[Number, Field(ge=0, le=2)] | None = None
    theta: Annotated[Number, Field(ge=0, le=100)] | None = None
    eta: Annotated[Number, Field(gt=0, le=2)] | None = None

    @model_validator(mode="after")
    def _file_or_formula(self) -> Self:
        if len(self.given("scale", "kappa", "theta", "eta")) != (0 if self.file else 4):
            raise ValueError("give either a file, or all of lambda, kappa, theta and eta.")
        return self


class GaugeTable(RainTable):
    weight: Annotated[Number, Field(ge=0)] | None = None
    x: Number | None = None
    y: Number | None = None


class RecordedPatternTable(RainTable):
    start: Moment | None = Field(None, alias="from")
    end: Moment | None = Field(None, alias="to")


class TimingTable(Table):
    tide: str
    at: Literal["spring", "neap", "next"] = "next"
    offset: Offset = 0.0


def _as_table(written: Any) -> Any:
    return {"file": written} if isinstance(written, str) else written


class GeneratedTable(Table):
    model: str
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**63)] = 1
    patterns: Annotated[list[str], Field(max_length=100)] = Field(default_factory=list)


class StormTable(Labelled):
    annual_maxima: ColumnTable | None = None
    depth: RainDepth | None = None
    idf: Annotated[IdfTable, BeforeValidator(_as_table)] | None = None
    rain: RainTable | None = None
    gauges: Annotated[list[GaugeTable], Field(min_length=1, max_length=200)] | None = None
    generated: GeneratedTable | None = None
    boundary: (
        Annotated[list[tuple[Number, Number]], Field(min_length=3, max_length=20_000)] | None
    ) = None
    return_period: Annotated[Number, Field(gt=1, le=1e6)] | None = None
    method: str | None = None
    estimator: str | None = None
    positions: str | None = None
    transform: str | None = None
    nil: RainDepth | None = None
    small_sample: Flag | None = None
    threshold: RainDepth | None = None
    year_start: Annotated[Count, Field(le=12)] | None = None
    completeness: Share | None = None
    pattern: str | list[tuple[Duration, Number]] | None = None
    recorded_pattern: RecordedPatternTable | None = None
    duration: LongInterval | None = None
    block: Interval | None = None
    peak_at: Share | None = None
    start: Moment | None = None
    timing: TimingTable | None = None
    areal_reduction: Factor = 1.0
    fixed_day_factor: Factor = 1.0
    climate_uplift: Factor = 1.0

    @property
    def factor(self) -> float:
        return self.areal_reduction * self.fixed_day_factor * self.climate_uplift

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.require_one("annual_maxima", "depth", "idf", "rain", "gauges", "generated")
        if self.boundary is not None and self.gauges is None:
            raise ValueError("a boundary weighs gauges. Add them, or remove it.")
        if self.given("rain", "gauges", "generated"):
            self._refuse(
                "recorded rain", *FIT_KEYS, "return_period", "recorded_pattern", *SHAPE_KEYS
            )
            return self
        if self.depth is not None:
            self._refuse("a given depth", *FIT_KEYS, "return_period")
        elif self.return_period is None:
            raise ValueError("a return_period is needed, in years. Add one.")
        if self.idf is not None:
            kept = ("method", "estimator", "year_start", "completeness") if self.idf.file else ()
            self._refuse("these curves", *(key for key in FIT_KEYS if key not in kept))
        self.require_one("start", "timing", optional=True)
        self.require_one("pattern", "recorded_pattern", optional=self.idf is not None)
        if self.pattern == "blocks" and self.idf is None:
            raise ValueError(
                'alternating blocks need idf curves. Add them, or use pattern = "mononobe".'
            )
        if self.duration is None and (self.idf is not None or self.pattern == "uniform"):
            raise ValueError('the storm\'s duration is needed. Add one, such as "6 h".')
        if self.recorded_pattern is not None or self.pattern not in (None, "blocks", "mononobe"):
            self._refuse("this pattern", "block", "peak_at")
        return self

    def _refuse(self, source: str, *keys: str) -> None:
        if unused := self.given(*keys):
            raise ValueError(f"{' and '.join(unused)} would have no effect on {source}. Remove it.")
