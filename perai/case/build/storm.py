"""The rain of a run."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import partial

import numpy as np

from perai.case.build.context import Context, shared_builder
from perai.case.build.design_depth import DAY, DesignDepth, build_curves, design_depth
from perai.case.build.generated import generated_rain
from perai.case.build.series import build_rain
from perai.case.pattern_files import read_pattern
from perai.case.schema.storm import GaugeTable, RecordedPatternTable, StormTable, TimingTable
from perai.rainfall.areal import thiessen_weights, weighted_rain
from perai.rainfall.idf import DepthCurve, mononobe_depth
from perai.rainfall.patterns import alternating_blocks, pattern_storm, peak_time, scaled
from perai.records.errors import InputError, suggest
from perai.records.reuse import reusable
from perai.records.series import Floats, Rain, Series, Signal
from perai.river.surges import HALF_CYCLE, find_high_water

_ROUND_BLOCKS = (3600, 1800, 900, 600, 300, 60)
_ANY_TIME = 3e10  # s either side of the start


@dataclass(frozen=True)
class Storm:
    rain: Rain
    design: DesignDepth | None = None
    factor: float = 1.0
    weights: list[float] = field(default_factory=list)
    note: str = ""
    """What was assumed, which is no cause for a warning."""


@reusable
def dry_weather(duration: float) -> Rain:
    return Rain(np.array([0.0, duration]), np.zeros(2))


def build_storms(
    context: Context, tides: dict[str, Signal]
) -> tuple[Storm | None, dict[str, Storm]]:
    """The case's storm, and that of each catchment which has its own."""
    shared, own = None, {}
    if context.document.storm is not None:
        with context.at("storm"):
            table = context.document.storm
            shared = _storm(context, table, tides if table.timing else {})
    for name, catchment in context.document.catchments.items():
        if catchment.storm is not None:
            with context.at("catchments", name, "storm"):
                own[name] = _storm(
                    context, catchment.storm, tides if catchment.storm.timing else {}
                )
    return shared, own


@shared_builder
def _storm(context: Context, table: StormTable, tides: dict[str, Signal]) -> Storm:
    rain, design, weights = dry_weather(context.duration), None, np.empty(0)
    note = ""
    if table.generated is not None:
        with context.at("generated"):
            rain = generated_rain(context, table.generated)
    elif table.given("rain", "gauges"):
        with context.at("rain" if table.rain else "gauges"):
            if table.rain is not None:
                rain = build_rain(context, table.rain)
            else:
                rain, weights = _areal(context, table, table.gauges or [])
            _check_coverage(context, rain)
    else:
        rain, design = _design_storm(context, table)
        if design is not None and table.annual_maxima is not None:
            note = _span_of_maxima(context, table, design, float(rain.times[-1]))
        start = context.seconds(table.start or 0.0)
        if table.timing is not None:
            with context.at("timing"):
                start = _timed_start(context, table.timing, rain, tides)
        rain = Rain(rain.times + start, rain.totals)
    rain = Rain(rain.times, rain.totals * table.factor)
    within = rain.between(0, context.duration)
    if within.depth < rain.depth - 1e-6 and not table.given("rain", "gauges", "generated"):
        context.warn(
            f"only {within.depth:.1f} of the storm's {rain.depth:.1f} mm falls within the run."
        )
    return Storm(within, design, table.factor, weights.tolist(), note)


def _span_of_maxima(context: Context, table: StormTable, design: DesignDepth, length: float) -> str:
    """A list of maxima does not say how long each took to fall, so the assumption is stated."""
    hours = f"{length / 3600:g} h"
    if table.pattern == "mononobe":
        return "" if design.window else "The annual maxima are taken to be daily depths."
    if design.window is None:
        note = f"The annual maxima are taken to be depths in {hours}, the storm's duration."
        return note + ' If they are daily, use the pattern "mononobe".' * (length < DAY)
    if not np.isclose(design.window, length):
        context.warn(
            f"the record's {design.window / 3600:g} h maxima are made to fall in {hours}. "
            'Give the storm a duration, or use pattern = "mononobe".'
        )
    return ""


def _check_coverage(context: Context, rain: Rain) -> None:
    if context.has_clock and (rain.times[-1] <= 0 or rain.times[0] >= context.duration):
        raise InputError("the record lies wholly outside the run. Set time.start within it.")
    if rain.times[0] > 0 or rain.times[-1] < context.duration:
        context.warn(
            f"the record covers {rain.times[0] / 3600:g} to {rain.times[-1] / 3600:g} h "
            "of the run, which is taken as dry outside it."
        )


def _areal(context: Context, table: StormTable, gauges: list[GaugeTable]) -> tuple[Rain, Floats]:
    rains = []
    for index, gauge in enumerate(gauges):
        with context.at(index):
            rains.append(build_rain(context, gauge))
    given = {tuple(gauge.given("weight", "x", "y")) for gauge in gauges}
    if table.boundary is not None and given == {("x", "y")}:
        weights = thiessen_weights(
            np.array([(gauge.x, gauge.y) for gauge in gauges]), np.array(table.boundary)
        )
    elif table.boundary is None and given in ({("weight",)}, {()}):
        weights = np.array([1.0 if gauge.weight is None else gauge.weight for gauge in gauges])
    else:
        raise InputError(
            "give every gauge a weight, or none; or give each an x and y, and the storm a boundary."
        )
    if not weights.any():
        raise InputError("every weight is 0. Give one above it.")
    is_whole = len(rains) == len(gauges)
    return weighted_rain(rains, weights) if is_whole else dry_weather(
        context.duration
    ), weights / weights.sum()


def _design_storm(context: Context, table: StormTable) -> tuple[Rain, DesignDepth | None]:
    """From time 0."""
    rain, design, curves = dry_weather(1.0), None, None
    if table.annual_maxima is not None:
        with context.at("annual_maxima"):
            fitting = table.model_dump_json(exclude={"start", "timing"})
            design = context.reuse(
                fitting, partial(design_depth, context, table, table.annual_maxima), design_depth
            )
    if table.idf is not None and table.return_period and table.duration:
        with context.at("idf"):
            curves, method = build_curves(context, table, table.idf)
            hours = 24 if table.pattern == "mononobe" else table.duration / 3600
            design = DesignDepth(
                float(curves.depth(hours, table.return_period)), table.return_period, method
            )
    depth = design.depth if design else table.depth or 0.0
    with context.at("recorded_pattern" if table.recorded_pattern else "pattern"):
        rain = _spread(context, table, depth, curves)
    return Rain(
        rain.times * ((table.duration or rain.times[-1]) / rain.times[-1]), rain.totals
    ), design


def _spread(context: Context, table: StormTable, depth: float, curves: DepthCurve | None) -> Rain:
    duration = table.duration or DAY
    fitting = (each for each in _ROUND_BLOCKS if duration % each == 0 and duration >= 12 * each)
    blocks = (
        duration,
        table.block or next(fitting, duration / 12),
        0.5 if table.peak_at is None else table.peak_at,
    )
    if table.recorded_pattern is not None:
        return scaled(_recorded(context, table.recorded_pattern), depth)
    if table.pattern == "mononobe":
        return alternating_blocks(lambda hours: mononobe_depth(hours, depth), *blocks)
    if curves is not None and table.pattern in (None, "blocks"):
        return alternating_blocks(
            lambda hours: curves.depth(hours, table.return_period or 0), *blocks
        )
    if table.pattern in (None, "blocks", "uniform"):
        return Rain(np.array([0, duration]), np.array([0, depth]))
    if not isinstance(table.pattern, str):
        return pattern_storm(depth, *np.array(table.pattern, dtype=float).reshape(-1, 2).T)
    return read_pattern(context.path(table.pattern), depth)


def _recorded(context: Context, table: RecordedPatternTable) -> Rain:
    def seconds(moment: float | datetime | None, default: float) -> float:
        return default if moment is None else context.seconds(moment)

    start, end = seconds(table.start, -_ANY_TIME), seconds(table.end, _ANY_TIME)
    if end <= start:
        raise InputError("to must be later than from. Correct them.")
    # The reader keeps what falls within a run, so the storm is moved to the start of one.
    moved = table.model_copy(update={"delay": table.delay - start})
    return build_rain(context, moved, end - start).between(0, end - start)


def _timed_start(
    context: Context, timing: TimingTable, rain: Rain, tides: dict[str, Signal]
) -> float:
    """So that the heaviest rain falls `offset` after the chosen high water."""
    if timing.tide not in tides:
        if context.is_damaged("nodes", timing.tide):
            return 0.0
        raise InputError(
            f'there is no tide or boundary level "{timing.tide}". {suggest(timing.tide, tides)}'
        )
    tide, lead = tides[timing.tide], peak_time(rain) - timing.offset
    last = min(context.duration - rain.times[-1] + lead, max(lead, 0) + 50 * HALF_CYCLE)
    moment = find_high_water(tide, timing.at, max(lead, 0), last)
    if timing.at != "next" and not isinstance(tide, Series):
        true = find_high_water(tide, timing.at, moment - HALF_CYCLE, moment + HALF_CYCLE)
        if abs(true - moment) > 1.1 * DAY:
            context.warn(
                f"the {timing.at} tide falls outside the run. "
                f"Move time.start by {round((true - moment) / DAY):+} days to meet it."
            )
    return moment - lead
