"""The case file as a whole."""

from datetime import datetime
from typing import Literal

from pydantic import Field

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
    compare: CompareTable | None = None
    optimize: OptimizeTable | None = None
    calibrate: CalibrateTable | None = None
    extends: str | None = None
