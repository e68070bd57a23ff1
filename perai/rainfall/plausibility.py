"""What a record is held to before anything is fitted to it. The record check goes further."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from perai.rainfall import screening
from perai.rainfall.screening import Mask
from perai.records.errors import Fault, InputError
from perai.records.gauge_record import GaugeRecord, Quantity
from perai.records.series import Floats

_YEAR = 8766.0  # hours
_MOST_NAMED = 5
_NINES = re.compile(r"-99|-?(?:9{3,}(?:\.9+)?|99\.9+)")


def vet(record: GaugeRecord, quantity: Quantity) -> list[str]:
    """Refuses what cannot be, and returns warnings of what is unlikely to have been measured."""
    step = record.step
    hours = {"month": _YEAR / 12, "year": _YEAR}[step] if isinstance(step, str) else None
    hours = step / 3600 if isinstance(step, float | int) else hours
    is_impossible, what = screening.impossible(record.values, quantity, hours)
    if faults := _faults(record, is_impossible, f"is {what}"):
        raise InputError(*faults)
    is_code = _like_codes(record)
    is_far = screening.beyond_tail(np.where(is_code, np.nan, record.values), quantity, hours)
    doubts = [
        *_faults(record, is_code, "looks like a code for no value, but is used as it stands"),
        *_faults(record, is_far, "is far beyond the rest of the record, but is used as it stands"),
    ]
    if quantity == "rain" and hours and hours < _YEAR:
        doubts += list(_dry_years(record, hours))[:_MOST_NAMED]
    return [str(doubt) for doubt in doubts]


@contextmanager
def explained_by(doubts: list[str]) -> Iterator[None]:
    """A fit that fails shows no warnings, though they are the likely reason."""
    try:
        yield
    except InputError as error:
        raise InputError(*doubts, *error.faults) from None


def _like_codes(record: GaugeRecord) -> Mask:
    """Numbers written as nines, such as 999.9, that lie outside the range of all the others."""
    written: Floats = np.round(record.values / (record.factor or 1), 6)
    large = np.unique(written[np.abs(written) >= 99])
    # Nines fall short of a power of ten by 1 at most, which spares printing every value.
    near = large[10 ** np.ceil(np.log10(np.abs(large))) - np.abs(large) <= 1]
    is_nines = np.isin(written, [each for each in near if _NINES.fullmatch(f"{each:.10g}")])
    rest = written[~is_nines & ~np.isnan(written)]
    if not len(rest):
        return is_nines
    return np.asarray(is_nines & ((written > rest.max()) | (written < rest.min())))


def _faults(record: GaugeRecord, chosen: Mask, what: str) -> list[Fault]:
    """One for each different value, at its first line."""
    values, lines = record.values[chosen], record.lines[chosen]
    firsts = np.sort(np.unique(values, return_index=True)[1])
    faults = []
    for first in firsts[:_MOST_NAMED]:
        value, others = values[first], int(np.sum(values == values[first])) - 1
        shown, remedy = f"{value:g} {record.unit}".strip(), "Correct it, or leave it blank."
        if record.factor is not None:
            code = f"{value / record.factor:.10g}"
            shown = shown if record.factor == 1 else f"{code} ({shown})"
            remedy = (
                f"Correct it, or if it means missing give --missing {code} "
                f"(missing = [{code}] in a case)."
            )
        shown += f", here and on {others:,} more line{'s' * (others > 1)}," if others else ""
        faults.append(Fault(f"{shown} {what}. {remedy}", record.file, int(lines[first])))
    if len(firsts) > _MOST_NAMED:
        faults.append(Fault("there are more like these; see perai records check.", record.file))
    return faults


def _dry_years(record: GaugeRecord, hours: float) -> Iterator[Fault]:
    """Zeros for nine tenths of a year, which is what a year needs to count as recorded."""
    assert record.times is not None
    known = np.flatnonzero(~np.isnan(record.values))
    starts, lengths = screening.runs(record.values[known])
    is_dry = (record.values[known[starts]] == 0) & (lengths * hours >= 0.9 * _YEAR)
    for start, length in zip(starts[is_dry], lengths[is_dry], strict=True):
        ends = known[[start, start + length - 1]]
        first, last = record.times[ends].astype("datetime64[D]")
        message = (
            f"every value from {first} to {last} (line {record.lines[ends[1]]}) is 0, which is "
            "taken as no rain. If the gauge was not read, leave those values blank."
        )
        yield Fault(message, record.file, int(record.lines[ends[0]]))
