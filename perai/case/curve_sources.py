"""The file behind a set of IDF curves, for a case or a command."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from perai.rainfall.duration_tables import DurationMaxima, from_record, from_table, lists_durations
from perai.records.errors import InputError
from perai.records.gauge_record import ReadOptions
from perai.records.gauges import read_record
from perai.records.tables import read_table

_LARGEST_TABLE = 200_000  # bytes; a larger file is a raw record, and is not read twice


def read_duration_maxima(
    path: Path,
    options: ReadOptions,
    *,
    duration_unit: str | None = None,
    durations: Sequence[float] | None = None,
    year_start: int = 1,
    completeness: float = 0.9,
    keep_suspect: bool = False,
) -> DurationMaxima:
    table = None
    if path.is_file() and path.stat().st_size < _LARGEST_TABLE:
        with suppress(InputError):  # the record's reader will explain
            table = read_table(path, sheet=options.sheet)
    if table is not None and lists_durations(table):
        if durations:
            raise InputError(f"{path}: this table has its own durations. Leave out --durations.")
        return from_table(table, duration_unit, options)
    return from_record(
        read_record(path, options), durations, year_start, completeness, keep_suspect
    )
