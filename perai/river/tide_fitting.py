"""Tidal constituents from a gauge's record, by UTide's least squares."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from perai.records.errors import Fault, InputError
from perai.records.gauge_record import GaugeRecord
from perai.records.series import Floats
from perai.river.tide import predict_tide, usable_latitude

_MOST_VALUES = 50_000  # the fit holds a few kB for each
_LEAST_SPACING, _WIDEST_SPACING = 1800, 3 * 3600
_SHORTEST_DAYS = 1.1
_LEAST_EXPLAINED = 0.5


@dataclass(frozen=True)
class TideFit:
    """`seconds` count from `start`, and `predicted` uses only the constituents that are kept."""

    mean: float
    latitude: float | None
    constituents: dict[str, tuple[float, float]]
    start: datetime
    seconds: Floats
    observed: Floats
    predicted: Floats
    warnings: list[str]

    @property
    def residual_rms(self) -> float:
        return float(np.sqrt(np.mean((self.observed - self.predicted) ** 2)))

    @property
    def explained(self) -> float:
        return 1 - self.residual_rms**2 / float(np.var(self.observed))


def fit_tide(
    record: GaugeRecord, offset: timedelta, latitude: float | None, least: float
) -> TideFit:
    """`offset` is that of the record's clock from UTC. Amplitudes below `least` m are dropped."""
    import utide

    times, levels, warnings = _usable(record, offset)
    fitted = utide.solve(
        times, levels, lat=usable_latitude(latitude), trend=False, conf_int="none", verbose=False
    )
    constituents = {
        str(name): (round(float(size), 4), round(float(lag), 2))
        for name, size, lag in zip(fitted.name, fitted.A, fitted.g, strict=True)
        if size >= least
    }
    if not constituents or max(fitted.A) > 2 * np.ptp(levels):
        message = (
            "no tide can be told from this record. "
            "Check the column, and that it is not mostly gaps."
        )
        raise InputError(Fault(message, record.file))
    start, mean = times[0].astype(datetime).replace(tzinfo=UTC), round(float(fitted.mean), 4)
    seconds = (times - times[0]).astype(float)
    predicted = predict_tide(start, mean, constituents, latitude).at(seconds)
    fit = TideFit(mean, latitude, constituents, start, seconds, levels, predicted, warnings)
    if fit.explained < _LEAST_EXPLAINED:
        fit.warnings.append(
            f"the tide explains only {100 * max(fit.explained, 0):.0f} % of the variance. Look for "
            "false values, floods or a change of datum with perai records check --quantity level."
        )
    return fit


def _usable(record: GaugeRecord, offset: timedelta) -> tuple[np.ndarray, Floats, list[str]]:
    is_known = ~np.isnan(record.values)
    if record.times is None or is_known.sum() < 12 or np.ptp(record.values[is_known]) == 0:
        raise InputError(
            Fault(
                "a tide needs dated levels that rise and fall. Give a gauge's record.", record.file
            )
        )
    times, levels = (
        record.times[is_known] - np.timedelta64(int(offset.total_seconds()), "s"),
        record.values[is_known],
    )
    spacing, warnings = float(np.median(np.diff(times).astype(float))), []
    every = max(int(_LEAST_SPACING // spacing), 1)
    if len(times) > every * _MOST_VALUES:
        warnings.append(
            f"the record is long, so only its last {_MOST_VALUES * every:,} values are used."
        )
    times, levels = times[::every][-_MOST_VALUES:], levels[::every][-_MOST_VALUES:]
    days = float((times[-1] - times[0]).astype(float)) / 86400
    if days < _SHORTEST_DAYS or spacing > _WIDEST_SPACING:
        message = (
            f"this has a level every {spacing / 3600:g} h for {days:.1f} days. "
            "Give one at least every "
            "3 h, for over a day; a month or more is better."
        )
        raise InputError(Fault(message, record.file))
    for needed, pair in (
        (14.8, "M2 from S2, so there are no springs and neaps"),
        (183, "S2 from K2"),
    ):
        if days < needed:
            warnings.append(
                f"{days:.0f} days cannot separate {pair}. The fit will drift in other seasons."
            )
            break
    return times, levels, warnings
