"""perai export"""

from pathlib import Path
from typing import Annotated

import typer

from perai.cli.options import CasePath, Settings, load_with_settings
from perai.cli.terminal import say, show_notes


def export(
    case: CasePath,
    file: Annotated[Path, typer.Argument(metavar="FILE.inp", help="The SWMM file to write.")],
    settings: Settings = None,
) -> None:
    """Write a case as a SWMM model, with its runoff as inflows."""
    from perai import api

    exported = api.export_model(load_with_settings(case, settings), file)
    show_notes(exported.left_out, exported.approximated)
    say(f"SWMM model: {file}")
