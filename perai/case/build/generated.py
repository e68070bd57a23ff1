"""Synthetic rain for the length of a run."""

from datetime import datetime

from perai.case.build.context import Context
from perai.case.pattern_files import read_pattern
from perai.case.rain_models import read_rain_model
from perai.case.schema.storm import GeneratedTable
from perai.rainfall.splitting import split_days
from perai.records.daily import DAY
from perai.records.series import Rain

_MOST_YEARS = 1002  # a longer run is refused for its length


def generated_rain(context: Context, table: GeneratedTable) -> Rain:
    """The years that `perai rain generate` gives with the same seed, from the run's first year."""
    model = read_rain_model(context.path(table.model))
    patterns = []
    for index, name in enumerate(table.patterns):
        with context.at("patterns", index):
            patterns.append(read_pattern(context.path(name)))
    new_year = context.seconds(datetime(context.start.year, 1, 1))
    years = min(int((context.duration - new_year) // (365 * DAY)) + 1, _MOST_YEARS)
    rain = split_days(
        model.generate(context.start.year, years, table.seed).depths, patterns, table.seed
    )
    if not table.patterns:
        context.warn("with no patterns, each day's rain falls evenly, which understates floods.")
    for name, catchment in context.document.catchments.items():
        if catchment.loss is not None and getattr(catchment.loss, "recovery", 1) is None:
            context.warn(f"the loss of {name} never recovers between storms. Give it a recovery.")
    return Rain(rain.times + new_year, rain.totals)
