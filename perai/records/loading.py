"""From a path to the wanted columns of a gauge's file, by the quick way if the file is long."""

from dataclasses import replace
from pathlib import Path

from perai.records.bulk import Bulk, read_bulk
from perai.records.errors import InputError
from perai.records.formats import read_layout, read_text_layout
from perai.records.gauge_record import Quantity, ReadOptions
from perai.records.grid import MAX_LINES
from perai.records.rain import check_options
from perai.records.readings import Readings, choose_columns, read_column
from perai.records.tables import Table
from perai.records.text import MAX_BYTES, decode, read_bytes
from perai.records.timelines import read_timeline, with_true_period
from perai.records.workbooks import is_workbook

MAX_RECORD_BYTES = 300_000_000


def load_columns(
    path: Path, options: ReadOptions, quantity: Quantity, *, every: bool
) -> tuple[list[Readings], ReadOptions]:
    """The columns, and the options with whatever the format itself settles."""
    check_options(options.kind or "depth", options.stamp or "end")
    source = _open(Path(path), options)
    if isinstance(source, Bulk):
        return _bulk_columns(source, options, quantity, every), options
    options = replace(options, stamp=source.source.stamp or options.stamp)
    chosen = choose_columns(source, options, quantity, every=every)
    timeline = read_timeline(source, options.day_first)
    timeline = timeline and with_true_period(timeline, options.stamp)
    return [read_column(source, n, timeline, options, quantity) for n in chosen], options


def _open(path: Path, options: ReadOptions) -> Table | Bulk:
    data, file = read_bytes(path, limit=MAX_RECORD_BYTES), str(path)
    if is_workbook(data):
        return Table(file, read_layout(data, file, options.sheet, options.column))
    text = decode(data, file)
    del data
    try:
        if bulk := read_bulk(text, file):
            return bulk
    except InputError:
        # The ordinary way is more forgiving, and its messages are better.
        if text.count("\n") > MAX_LINES or len(text) > MAX_BYTES:
            raise
    return Table(file, read_text_layout(text, file, options.column))


def _bulk_columns(
    bulk: Bulk, options: ReadOptions, quantity: Quantity, every: bool
) -> list[Readings]:
    chosen = choose_columns(bulk.sample, options, quantity, every=every)
    timeline = with_true_period(bulk.timeline(options.day_first), options.stamp)
    columns = []
    for column in chosen:
        layout, codes = bulk.distinct([column])
        readings = read_column(Table(bulk.sample.file, layout), 0, timeline, options, quantity)
        name = bulk.sample.names[column]
        columns.append(
            replace(readings, name=name, values=readings.values[codes], lines=bulk.lines)
        )
    return columns
