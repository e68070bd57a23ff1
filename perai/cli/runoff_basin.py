"""perai runoff basin"""

from pathlib import Path
from typing import Annotated

import typer

from perai.cli import delivering as deliver
from perai.cli.runoff_options import show_notes
from perai.cli.terminal import say, warn


def basin(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The basin's TOML file.")],
    out: deliver.OutPage = None,
    as_json: deliver.AsJson = False,
) -> None:
    """Balance an irrigated basin's water: its return ratio, and each intake's shortfall."""
    from perai.report import basin_page
    from perai.study.basin_balance import study_basin

    study = study_basin(file)
    show_notes(study.records.clock)
    warn(study.warnings)
    if page := deliver.page_path(out, as_json, file, "balance"):
        basin_page.basin_page(study).write(page)
    if as_json:
        return deliver.print_json(study.summary())
    say("\n".join(basin_page.findings(study)) + "\n")
    deliver.show(basin_page.balance_table(study), text_columns=1)
    deliver.show(basin_page.intake_table(study), text_columns=2)
    deliver.name_files(page, None)
