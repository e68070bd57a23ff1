"""The case file as a whole."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from perai.case.schema.calibrate import CalibrateTable
from perai.case.schema.compare import CompareTable
from perai.case.schema.control import PolicyTable
from perai.case.schema.hydrology import CatchmentTable
from perai.case.schema.optimize import OptimizeTable
from perai.case.schema.river import InitialTable, NodeTable, ReachTable, StationTable
from perai.case.schema.storm import StormTable
from perai.case.schema.structures import AnyStructure
from perai.case.schema.values import ClockTime, Flag, Interval, LongInterval, Table

FORMAT = 1
MOST_PROFILES = 2000
# These share one set of names.
NAMED_GROUPS = ("nodes", "reaches", "structures", "stations", "catchments")


class TimeTable(Table):
    start: ClockTime = datetime(2000, 1, 1)
    duration: LongInterval
    output_step: Interval | None = None
    step: Interval | None = None
    scheme: Literal["semi-implicit", "explicit"] = "semi-implicit"


class OutputTable(Table):
    restart: Flag = False
    units: Literal["si", "us"] = "si"


class SteadyTable(Table):
    """`values` has, for each dotted key, one value for each profile."""

    profiles: Annotated[list[str], Field(min_length=1, max_length=MOST_PROFILES)]
    values: dict[str, list[Any]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _one_value_each(self) -> Self:
        if len(set(self.profiles)) < len(self.profiles):
            raise ValueError("two profiles have the same name. Rename one.")
        for key, values in self.values.items():
            if len(values) != len(self.profiles):
                raise ValueError(
                    f"{key} has {len(values)} values for {len(self.profiles)} profiles. "
                    "Give one for each."
                )
        return self


class SourcesTable(Table):
    """Which inputs a reader of the report may rely on."""

    real: list[str] = Field(default_factory=list)
    inferred: list[str] = Field(default_factory=list)
    illustrative: list[str] = Field(default_factory=list)
    approximated: list[str] = Field(default_factory=list)
    left_out: list[str] = Field(default_factory=list)


class Document(Table):
    format: Literal[1] = 1
    title: str = ""
    description: str = ""
    sources: SourcesTable = Field(default_factory=SourcesTable)
    time: TimeTable | None = None
    initial: InitialTable = Field(default_factory=InitialTable)
    output: OutputTable = Field(default_factory=OutputTable)
    storm: StormTable | None = None
    catchments: dict[str, CatchmentTable] = Field(default_factory=dict)
    nodes: dict[str, NodeTable] = Field(default_factory=dict)
    reaches: dict[str, ReachTable] = Field(default_factory=dict)
    structures: dict[str, AnyStructure] = Field(default_factory=dict)
    policies: dict[str, PolicyTable] = Field(default_factory=dict)
    stations: dict[str, StationTable] = Field(default_factory=dict)
    steady: SteadyTable | None = None
    compare: CompareTable | None = None
    optimize: OptimizeTable | None = None
    calibrate: CalibrateTable | None = None
    extends: str | None = None
