"""The TOML file that describes an irrigated basin."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from perai.case.schema.values import Count, Flag, Flow, Number, Positive, Table, in_unit
from perai.case.small_files import read_tables
from perai.records.errors import Fault, InputError, suggest
from perai.runoff.volterra import MOST_LAGS, MOST_QUADRATIC_LAGS

FORMAT = 1
_MOST_ENTRIES = 100


def _twelve(written: Any) -> Any:
    if not isinstance(written, list):
        return [written]
    if len(written) != 12:
        raise ValueError(f"there are {len(written)} values. Give one flow, or 12 from January.")
    return written


Monthly = Annotated[list[Flow], BeforeValidator(_twelve)]
BasinArea = Annotated[float, Field(ge=1, le=1e14), in_unit("m2", "km2")]


class SourceTable(Table):
    """A column of the basin's record, unless it names a file of its own."""

    column: str | None = None
    file: str | None = None
    unit: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, written: Any) -> Any:
        return {"column": written} if isinstance(written, str) else written


class TributaryTable(SourceTable):
    model: str | None = None
    area: BasinArea | None = None
    rain: SourceTable | None = None

    @model_validator(mode="after")
    def _recorded_or_modelled(self) -> Self:
        self.require_one("column", "model")
        if self.model is None and self.rain is not None:
            raise ValueError("only a model takes rain. Remove it.")
        if self.model is not None and self.given("file", "unit"):
            raise ValueError("file and unit describe a recorded flow. Remove them.")
        if self.model is not None and self.area is None:
            raise ValueError('a model needs the tributary\'s area. Add one, as area = "50 km2".')
        return self


class IntakeTable(Table):
    tributary: str
    right: Monthly


class TransferTable(SourceTable):
    flow: Monthly | None = None

    @model_validator(mode="after")
    def _recorded_or_given(self) -> Self:
        self.require_one("column", "flow")
        if self.flow is not None and self.given("file", "unit"):
            raise ValueError("file and unit describe a recorded flow. Remove them.")
        return self


class KernelsTable(Table):
    subset: Literal["fmd", "fmr"] = "fmd"
    criterion: Literal["r_log", "r"] = "r_log"
    thresholds: Annotated[list[Positive], Field(min_length=1, max_length=100)] | None = None
    most_lags: Annotated[Count, Field(le=MOST_LAGS)] | None = None
    quadratic_lags: Annotated[int, Field(strict=True, ge=0, le=MOST_QUADRATIC_LAGS)] = 3


class BasinFile(Table):
    format: Literal[1]
    title: str = ""
    area: BasinArea
    record: str
    day_first: Flag | None = None
    sheet: str | None = None
    stamp: Literal["end", "start"] | None = None
    missing: list[Number] = Field(default_factory=list)
    rain: SourceTable
    outlet: SourceTable
    tributaries: dict[str, TributaryTable] = Field(default_factory=dict, max_length=_MOST_ENTRIES)
    intakes: dict[str, IntakeTable] = Field(default_factory=dict, max_length=_MOST_ENTRIES)
    imports: dict[str, TransferTable] = Field(default_factory=dict, max_length=_MOST_ENTRIES)
    exports: dict[str, TransferTable] = Field(default_factory=dict, max_length=_MOST_ENTRIES)
    kernels: KernelsTable = Field(default_factory=KernelsTable)


def read_basin_file(path: Path) -> BasinFile:
    file, basin = str(path), read_tables(path, BasinFile, FORMAT)
    faults = [
        Fault(
            f'there is no tributary "{intake.tributary[:60]}". '
            f"{suggest(intake.tributary, basin.tributaries)}",
            file,
            key=f"intakes.{name}.tributary",
        )
        for name, intake in basin.intakes.items()
        if intake.tributary not in basin.tributaries
    ]
    if faults:
        raise InputError(*faults)
    return basin
