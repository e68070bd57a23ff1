"""perai import"""

from pathlib import Path
from typing import Annotated, Literal

import typer

from perai.cli.terminal import say, show_notes, warn


def import_model(
    file: Annotated[
        Path, typer.Argument(help="A HEC-RAS project, plan or geometry file, or a SWMM .inp.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="A new folder for the case; by default, the file's name."),
    ] = None,
    units: Annotated[
        Literal["si", "us"] | None,
        typer.Option(case_sensitive=False, help="HEC-RAS: the units, if there is no project file."),
    ] = None,
    flow: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="HEC-RAS: the steady or unsteady flow file to use."),
    ] = None,
) -> None:
    """Make a case from a HEC-RAS or SWMM model."""
    from perai import api
    from perai.report.wording import counted, listed

    folder = out or Path(file.stem)
    imported = api.import_model(file, folder, units=units, flow=flow)
    data = imported.case.to_dict()
    groups = {"reaches": "reach", "structures": "structure", "stations": "station"}
    counts = [
        counted(len(data[group]), one, group) for group, one in groups.items() if group in data
    ]
    say(f"Imported {listed(counts) or 'the model'} from {file}.", style="bold")
    show_notes(imported.left_out, imported.approximated)
    warn(imported.warnings)
    say(f"Case: {folder / imported.case.path.name}")
