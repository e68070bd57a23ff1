"""perai rating"""

from pathlib import Path
from typing import Annotated

import typer

from perai.cli.options import CasePath, Settings, default_folder, load_with_settings
from perai.cli.terminal import say
from perai.records.errors import InputError


def rating(
    case: CasePath,
    structure: Annotated[str, typer.Argument(help="The structure's name.")],
    top: Annotated[
        float | None, typer.Option(help="The highest upstream level to show, in m.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="The page to write.")] = None,
    settings: Settings = None,
) -> None:
    """Plot what a structure passes at each level and opening."""
    from perai.case.preparation import prepare
    from perai.report.rating_page import rating_page
    from perai.study.ratings import StructureRating

    rated = StructureRating(prepare(load_with_settings(case, settings)), structure)
    if top is not None and not rated.lowest_level < top < rated.lowest_level + 1000:
        raise InputError(
            f"--top {top:g}: "
            f"give a level up to 1000 m above {rated.lowest_level:g} m, where flow begins."
        )
    path = out or default_folder(case, "results") / f"rating-{structure}.html"
    rating_page(rated, top).write(path)
    say(f"Rating: {path}")
