"""The options that say where a catchment's rain, flow and evaporation are."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from perai.cli.terminal import console, printable

if TYPE_CHECKING:
    from perai.study.runoff_records import RunoffRecord


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(
        flag, metavar=metavar, help=text, show_default=False, rich_help_panel="Reading the file"
    )


RecordFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="A daily or hourly record of rain and flow.")
]
RainColumn = Annotated[str | None, _option("--rain", "NAME", "The column of rain.")]
FlowColumn = Annotated[str | None, _option("--flow", "NAME", "The column of flow.")]
PetColumn = Annotated[str | None, _option("--pet", "NAME", "The column of potential evaporation.")]
FlowFile = Annotated[Path | None, _option("--flow-file", "FILE", "A second file, with the flow.")]
RainUnit = Annotated[str | None, _option("--rain-unit", "UNIT", "The rain's unit, such as in.")]
FlowUnit = Annotated[
    str | None, _option("--flow-unit", "UNIT", "The flow's unit, such as mm, m3/s or cfs.")
]
Area = Annotated[
    str | None,
    typer.Option("--area", metavar="AREA", help='The catchment\'s area, such as "129 km2".'),
]


def show_notes(record: "RunoffRecord") -> None:
    """Say on standard error how the files were understood."""
    for note in record.notes:
        console(stderr=True).print(printable(note), style="dim", soft_wrap=True)
