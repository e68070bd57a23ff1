"""perai idf"""

from pathlib import Path
from typing import Annotated

import typer

from perai.cli import delivering as deliver
from perai.cli import reading
from perai.cli.terminal import console, printable, say, warn
from perai.records.errors import Fault, InputError


def idf(
    file: Annotated[Path, typer.Argument(help="A rain record, or annual maxima by duration.")],
    durations: Annotated[
        str | None, typer.Option(metavar="LIST", help='As in "30 min,1 h,6 h".')
    ] = None,
    return_periods: Annotated[
        str, typer.Option(metavar="LIST", help="In years.")
    ] = "2,5,10,20,50,100",
    method: Annotated[str, typer.Option(help="The distribution, as for perai frequency.")] = "gev",
    estimator: Annotated[str | None, typer.Option(help="As for perai frequency.")] = None,
    duration_unit: Annotated[str | None, typer.Option(help="Of a table's duration column.")] = None,
    year_start: Annotated[int, typer.Option(help="The first month of the year.")] = 1,
    completeness: Annotated[float, typer.Option(help="How much of a year must be recorded.")] = 0.9,
    keep_suspect: Annotated[
        bool, typer.Option("--keep-suspect", help="Use implausible values too.")
    ] = False,
    out: deliver.OutPage = None,
    csv: deliver.CsvFile = None,
    as_json: deliver.AsJson = False,
    column: reading.Column = None,
    unit: reading.UnitOption = None,
    kind: reading.KindOption = None,
    stamp: reading.StampOption = None,
    day_first: reading.DayFirst = None,
    sheet: reading.Sheet = None,
    missing: reading.Missing = None,
) -> None:
    """Fit curves of rain depth and intensity by duration and return period."""
    from perai.case.curve_sources import read_duration_maxima
    from perai.report import idf_page
    from perai.study.curves import study_curves

    periods = sorted(deliver.numbers("--return-periods", return_periods, 1, 1e6))
    maxima = read_duration_maxima(
        file,
        reading.read_options(column, unit, kind, stamp, day_first, sheet, missing),
        duration_unit=duration_unit,
        durations=[
            deliver.seconds("--durations", each)
            for each in (durations or "").split(",")[:100]
            if each
        ],
        year_start=year_start,
        completeness=completeness,
        keep_suspect=keep_suspect,
    )
    for note in maxima.notes:
        console(stderr=True).print(printable(note), style="dim", soft_wrap=True)
    try:
        study = study_curves(file.name, maxima, periods, method, estimator)
    except InputError as error:
        warn(maxima.warnings)
        raise InputError(Fault(str(error), str(file))) from None
    warn(study.warnings)
    if csv:
        header = ["duration_h", *(f"{period:g}_year_mm" for period in periods)]
        deliver.write_csv(
            csv, header, ([d, *row] for d, row in zip(study.hours, study.depths, strict=True))
        )
    if page := deliver.page_path(out, as_json, file, "idf"):
        idf_page.idf_page(study).write(page)
    if as_json:
        return deliver.print_json(study.summary())
    deliver.show(idf_page.depth_table(study), text_columns=1)
    say("\n".join(idf_page.findings(study)[1:]))
    deliver.name_files(page, csv)
