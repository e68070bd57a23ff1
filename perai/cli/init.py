"""perai init"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from perai.cli.terminal import say, show_table


def init(
    name: Annotated[str | None, typer.Argument(help="The shipped case to copy.")] = None,
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="Where to put it; by default, NAME.")
    ] = None,
) -> None:
    """Copy a shipped case to start from. With no name, list them."""
    from perai.case.shipped import copy_case, is_runnable, shipped_cases, title_of

    if name is None:
        for heading, runs in (("Case", True), ("Records", False)):
            rows = [
                (each, title_of(path))
                for each, path in shipped_cases().items()
                if is_runnable(path) == runs
            ]
            show_table([heading, "What it is"], rows, text_columns=2)
        say("Copy one with: perai init NAME")
        return
    folder = folder or Path(name)
    copy_case(name, folder)
    then = (
        f"Run it with: perai run {shlex.quote(str(folder))}"
        if is_runnable(folder)
        else "See its README.txt."
    )
    say(f"Copied {name} to {folder}. {then}")
