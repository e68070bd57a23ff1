"""perai runoff storms"""

from typing import Annotated

import typer

from perai.cli import delivering as deliver
from perai.cli import reading, runoff_options
from perai.cli.terminal import say, warn
from perai.records.errors import InputError


def storms(
    file: runoff_options.RecordFile,
    least_depth: Annotated[
        float, typer.Option(metavar="MM", help="The smallest storm to use.")
    ] = 20,
    dry_gap: Annotated[
        str, typer.Option(metavar="SPAN", help="The dry weather that parts two storms.")
    ] = "12 h",
    recession: Annotated[
        str, typer.Option(metavar="SPAN", help="The longest that surface flow outlasts the rain.")
    ] = "3 days",
    area: runoff_options.Area = None,
    out: deliver.OutPage = None,
    as_json: deliver.AsJson = False,
    rain: runoff_options.RainColumn = None,
    flow: runoff_options.FlowColumn = None,
    pet: runoff_options.PetColumn = None,
    flow_file: runoff_options.FlowFile = None,
    rain_unit: runoff_options.RainUnit = None,
    flow_unit: runoff_options.FlowUnit = None,
    kind: reading.KindOption = None,
    stamp: reading.StampOption = None,
    day_first: reading.DayFirst = None,
    sheet: reading.Sheet = None,
    missing: reading.Missing = None,
) -> None:
    """Separate the surface flow of recorded storms, and fit a loss curve to them."""
    from perai.report import separation_page
    from perai.study.runoff_records import PairOptions, read_pair
    from perai.study.runoff_storms import StormOptions, study_storms

    if not 0 < least_depth < 1e5:
        raise InputError(f"--least-depth {least_depth:g}: give a depth above 0 mm, such as 20.")
    options = StormOptions(
        least_depth,
        deliver.seconds("--dry-gap", dry_gap),
        deliver.seconds("--recession", recession),
    )
    how = reading.read_options(None, rain_unit, kind, stamp, day_first, sheet, missing)
    record = read_pair(file, PairOptions(rain, flow, pet, flow_file, area, flow_unit, how))
    runoff_options.show_notes(record)
    study = study_storms(record, options)
    warn(study.warnings)
    if page := deliver.page_path(out, as_json, file, "storms"):
        separation_page.separation_page(study).write(page)
    if as_json:
        return deliver.print_json(study.summary())
    say("\n".join(separation_page.findings(study)) + "\n")
    deliver.show(separation_page.storm_table(study, 10), text_columns=1)
    say("\n".join(["For a catchment:", *study.case_lines, ""]))
    deliver.name_files(page, None)
