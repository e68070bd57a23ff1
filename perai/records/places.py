"""Gauges' places, from a table of names, latitudes and longitudes."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from perai.records.errors import suggest
from perai.records.labels import parse_label, squash
from perai.records.series import Floats
from perai.records.tables import Table, read_table


def _coordinates(table: Table) -> Floats:
    columns = []
    for start, limit in (("lat", 90), ("lon", 360)):
        found = [n for n, name in enumerate(table.names) if squash(name).startswith(start)]
        column = (
            found[0]
            if len(found) == 1
            else table.require(f"{start}{'' if start == 'lat' else 'g'}itude")
        )
        columns.append(table.numbers(column))
        wrong = np.flatnonzero(np.abs(columns[-1]) > limit)
        table.refuse(
            (row, f"{table.names[column]} is out of range. Give degrees.") for row in wrong
        )
    return np.transpose(columns)


def read_outline(path: Path) -> Floats:
    table = read_table(path)
    if len(table) < 3:
        raise table.header_error("an outline needs three corners or more. Add them.")
    return _coordinates(table)


def read_places(path: Path, gauges: Sequence[str]) -> tuple[list[str], Floats]:
    """The name, latitude and longitude of the station of each of these column headings."""
    table = read_table(path)
    names = table.texts(table.require("station", "name", "gauge"))
    keys, rows = [squash(name) for name in names], []
    for gauge in gauges:
        key = squash(gauge) if squash(gauge) in keys else parse_label(gauge).stem
        if keys.count(key) != 1:
            raise table.header_error(
                f'several stations are named "{gauge[:60]}". Keep one.'
                if key in keys
                else f'no station is named "{gauge[:60]}", as a column of the rain is. '
                f"Add it, or rename one. {suggest(gauge, names)}"
            )
        rows.append(keys.index(key))
    return [names[row] for row in rows], _coordinates(table)[rows]
