"""perai tide"""

import re
from datetime import timedelta
from pathlib import Path
from typing import Annotated

import typer

from perai.cli import delivering as deliver
from perai.cli import reading
from perai.cli.terminal import say, warn
from perai.records.errors import Fault, InputError


def tide(
    file: Annotated[Path, typer.Argument(help="A tide gauge's levels.")],
    latitude: Annotated[float | None, typer.Option(min=-90, max=90, help="Degrees north.")] = None,
    utc_offset: Annotated[
        str | None,
        typer.Option(metavar="HOURS", help="The file's clock ahead of UTC, as in 8 or +08:00."),
    ] = None,
    least: Annotated[
        float, typer.Option(min=0, help="The smallest amplitude to keep, in m.")
    ] = 0.01,
    node: Annotated[str, typer.Option(help="The node to write the tide for.")] = "sea",
    out: deliver.OutPage = None,
    csv: deliver.CsvFile = None,
    as_json: deliver.AsJson = False,
    column: reading.Column = None,
    unit: reading.UnitOption = None,
    day_first: reading.DayFirst = None,
    sheet: reading.Sheet = None,
    missing: reading.Missing = None,
) -> None:
    """Fit tidal constituents to a gauge's record, and write them in a case's form."""
    from perai.rainfall.plausibility import explained_by, vet
    from perai.records.gauges import read_record
    from perai.report import tide_page
    from perai.river.tide_fitting import fit_tide

    record = read_record(
        file, reading.read_options(column, unit, None, None, day_first, sheet, missing), "level"
    )
    reading.show_notes(record)
    offset = record.utc_offset if utc_offset is None else _offset(utc_offset)
    if offset is None or record.utc_offset not in (None, offset):
        message = (
            "its times have no offset, and phases depend on it. "
            "Give --utc-offset, such as 8 or +08:00, or 0 for UTC."
        )
        raise InputError(
            Fault(
                message
                if offset is None
                else "its times have another offset. Leave out --utc-offset.",
                str(file),
            )
        )
    suspects = vet(record, "level")
    with explained_by(suspects):
        fit = fit_tide(record, offset, latitude, least)
    fit.warnings[:0] = suspects
    warn(fit.warnings)
    if csv:
        deliver.write_csv(
            csv,
            ["constituent", "amplitude_m", "phase_deg"],
            ((n, *c) for n, c in fit.constituents.items()),
        )
    if page := deliver.page_path(out, as_json, file, "tide"):
        tide_page.tide_page(file.name, fit, node).write(page)
    if as_json:
        facts = {"mean": fit.mean, "latitude": latitude, "constituents": fit.constituents}
        return deliver.print_json(
            facts
            | {
                "residual_rms_m": fit.residual_rms,
                "explained": fit.explained,
                "warnings": fit.warnings,
            }
        )
    say("\n".join(tide_page.findings(fit)))
    say(f"\n{tide_page.as_toml(fit, node)}\n")
    deliver.name_files(page, csv)


def _offset(text: str) -> timedelta:
    match = re.fullmatch(r"\s*([-+]?)(?:(\d\d?(?=:)|\d\d):?([0-5]\d)|(\d\d?(?:\.\d+)?))\s*", text)
    hours = float(match[4] or int(match[2]) + int(match[3]) / 60) if match else 0.0
    if match is None or hours > 14:
        raise InputError(f"--utc-offset {text}: give -14 to 14 hours, as in 8, 5.5 or +08:00.")
    return timedelta(hours=-hours if match[1] == "-" else hours)
