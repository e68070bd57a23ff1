"""A storm's pattern, from a file with the columns hour and fraction."""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from perai.rainfall.patterns import pattern_storm
from perai.records.errors import InputError
from perai.records.reuse import reused
from perai.records.series import Rain
from perai.records.tables import read_table
from perai.records.times import read_times


def read_pattern(path: Path, depth: float = 1.0) -> Rain:
    rows = reused(path, lambda: read_table(path))
    times = read_times(rows, datetime(2000, 1, 1, tzinfo=UTC))
    try:
        if times.dated:
            raise InputError(
                "a pattern has no dates. "
                "Give the columns hour and fraction, or use recorded_pattern."
            )
        return pattern_storm(
            depth, times.seconds, rows.numbers(rows.require("fraction"))[times.rows]
        )
    except InputError as error:
        raise InputError(
            *(replace(each, file=each.file or str(path)) for each in error.faults)
        ) from None
