"""perai storm"""

from pathlib import Path
from typing import Annotated

import typer

from perai.cli import delivering as deliver
from perai.cli.options import Settings, parse_settings
from perai.cli.terminal import say, warn

_KEYS = (
    "depth annual_maxima idf return_period method pattern duration block areal_reduction "
    "fixed_day_factor climate_uplift"
)


def storm(
    context: typer.Context,
    case: Annotated[
        Path | None, typer.Argument(help="A case; or none, to use the options alone.")
    ] = None,
    depth: Annotated[str | None, typer.Option(help="In mm.")] = None,
    annual_maxima: Annotated[
        str | None, typer.Option(help="A file of them, or a raw record.")
    ] = None,
    idf: Annotated[
        str | None, typer.Option(help='A file, or "{lambda=…, kappa=…, theta=…, eta=…}".')
    ] = None,
    return_period: Annotated[str | None, typer.Option(help="In years.")] = None,
    method: Annotated[str | None, typer.Option(help="As for perai frequency.")] = None,
    pattern: Annotated[
        str | None, typer.Option(help="blocks, mononobe, uniform or a file.")
    ] = None,
    duration: Annotated[str | None, typer.Option(help='As in "6 h".')] = None,
    block: Annotated[str | None, typer.Option(help='As in "15 min".')] = None,
    areal_reduction: Annotated[str | None, typer.Option(help="A factor.")] = None,
    fixed_day_factor: Annotated[str | None, typer.Option(help="A factor; 1.13 is usual.")] = None,
    climate_uplift: Annotated[str | None, typer.Option(help="A factor.")] = None,
    settings: Settings = None,
    out: deliver.OutPage = None,
    csv: deliver.CsvFile = None,
    as_json: deliver.AsJson = False,
) -> None:
    """Make a design storm, or show those of a case. Each option sets that key of the storm."""
    import numpy as np

    from perai.case.loading import blank_case, load_case
    from perai.report.storm_page import storm_page, storm_table
    from perai.study.description import describe_storm
    from perai.study.storms import study_storms

    given = [
        f"storm.{key}={context.params[key]}"
        for key in _KEYS.split()
        if context.params[key] is not None
    ]
    loaded = (
        load_case(case) if case else blank_case({"time": {"duration": "366 days"}, "storm": {}})
    )
    study = study_storms(loaded.with_values(parse_settings([*given, *(settings or [])])))
    warn(study.warnings)
    edges = study.edges
    depths = {
        name: np.diff(each.rain.total_at(edges), prepend=each.rain.total_at(edges[0]))
        for name, each in study.storms.items()
    }
    if csv:
        deliver.write_csv(
            csv,
            ["time_h", *(f"{name}_mm" for name in depths)],
            zip(edges / 3600, *depths.values(), strict=True),
        )
    if page := deliver.page_path(out, as_json, case or Path("design"), "storm"):
        storm_page(study).write(page)
    if as_json:
        storms = {
            name: describe_storm(each) | {"depths_mm": depths[name].tolist()}
            for name, each in study.storms.items()
        }
        return deliver.print_json(
            {
                "time_h": (edges / 3600).tolist(),
                "storms": storms,
                "notes": study.notes,
                "warnings": study.warnings,
            }
        )
    deliver.show(storm_table(study), text_columns=2)
    for note in study.notes:
        say(note)
    deliver.name_files(page, csv)
