"""One gauge's stamps and values: put in order, screened, and described."""

from collections.abc import Iterator

import numpy as np

from perai.rainfall import screening
from perai.rainfall.screening import Mask
from perai.records.gauge_record import GaugeRecord, Quantity, Stamps
from perai.records.series import Floats, Integers
from perai.study.record_check_types import Finding, Severity, Timeline

MOST_LISTED = 10  # findings of one kind for one gauge; the rest are summed up in one more
_LIKELY_CODES = (-99.0, -99.9, -99.99, -999.0, -999.9, -9999.0, -99999.0)
_CORRECT = "Correct it from the source, or mark it missing."


def put_in_order(record: GaugeRecord, quantity: Quantity) -> tuple[Timeline, list[Finding]]:
    """Of rows with one stamp, the first that has a value is kept."""
    raw = Timeline(record, quantity, record.times, record.values, record.lines)
    if record.times is None:
        return raw, []
    findings = _grouped(
        raw,
        ("out_of_order", "suspect", "Sort the rows, after checking that the date is typed right."),
        _against_the_order(record.times),
        "stamped out of order",
    )
    order = np.lexsort((np.isnan(record.values), record.times))
    times, values, lines = record.times[order], record.values[order], record.lines[order]
    is_first = np.r_[True, times[1:] != times[:-1]]
    differs = np.isfinite(values) & (values != values[is_first][np.cumsum(is_first) - 1])
    ordered = Timeline(record, quantity, times, values, lines)
    findings += _grouped(
        ordered,
        ("duplicate", "fault", "Keep the right row. A change of the clocks can cause this."),
        ~is_first & differs,
        "under a stamp that already has a different value",
    )
    findings += _grouped(
        ordered,
        ("duplicate", "suspect", "Delete the repeated rows."),
        ~is_first & ~differs,
        "under a stamp that is already there",
    )
    times, values, lines = times[is_first], values[is_first], lines[is_first]
    if record.step is not None:
        following = _after(times[:-1], record.step)
        holes = np.flatnonzero(following < times[1:])
        times = np.insert(times, holes + 1, following[holes])
        values, lines = np.insert(values, holes + 1, np.nan), np.insert(lines, holes + 1, 0)
    return Timeline(record, quantity, times, values, lines), findings


def _against_the_order(times: Stamps) -> Mask:
    """A file that runs from newest to oldest is in order too."""
    steps = np.diff(times.astype(np.int64))
    return np.r_[False, steps > 0 if (steps < 0).sum() > len(steps) / 2 else steps < 0]


def _after(times: Stamps, step: float | str, count: int = 1) -> Stamps:
    if isinstance(step, str):
        months = np.timedelta64(count * (12 if step == "year" else 1), "M")
        return (times.astype("datetime64[M]") + months).astype("datetime64[s]")
    return times + np.timedelta64(count * round(step), "s")


def gaps(timeline: Timeline) -> list[Finding]:
    """The longest gaps between the first value and the last."""
    times, step, hours = timeline.times, timeline.record.step, timeline.hours
    known = np.flatnonzero(np.isfinite(timeline.values))
    if times is None or step is None or hours is None:
        return []
    places = np.flatnonzero(np.diff(known) > 1)
    before, after = known[places], known[places + 1]
    starts, ends = times[before + 1], _after(times[after], step, -1)
    sizes = np.maximum(np.rint((ends - starts).astype(float) / 3600 / hours).astype(int) + 1, 1)
    longest = np.argsort(-sizes, kind="stable")
    place = timeline.record.file, timeline.record.name
    remedy = "Fill it from the source or leave it missing; do not enter zeros."

    def describe(chosen: Integers) -> Finding:
        first, last, count = chosen.min(), chosen.max(), int(sizes[chosen].sum())
        start, end = timeline.dates(starts[first], ends[last])
        what = f"{start if start == end else f'{start} to {end}'}: {_values(count)} missing"
        what += f" in {len(chosen):,} more gaps." if len(chosen) > 1 else "."
        lines = (
            int(timeline.lines[before[first] + 1] or timeline.lines[after[first]]),
            int(timeline.lines[after[last] - 1] or timeline.lines[after[last]]),
        )
        return Finding("gap", "note", *place, what, remedy, *lines, start, end, count)

    groups = [*np.sort(longest[:3])[:, None], longest[3:]]
    return [describe(group) for group in groups if len(group)]


def screen(timeline: Timeline) -> tuple[Floats, list[Finding]]:
    """The values that pass, with NaN for the others. Each rule sees what the last one left."""
    usable, findings = timeline.values.copy(), []
    for code in _LIKELY_CODES:
        if len(coded := np.flatnonzero(usable == code)):
            what = f"{_values(len(coded))} of {code:g}, a usual code for no value"
            remedy = f"If that is its meaning, give --missing {code:g}."
            findings.append(timeline.finding("missing_code", "suspect", coded, what, remedy))
            usable[coded] = np.nan
    for kind, mask, what in _single_values(timeline, usable):
        findings += _grouped(timeline, kind, mask, what)
        usable[mask] = np.nan
    for check, remedy, stretches in _stretches(timeline, usable):
        rows = [np.arange(*span) for span, _ in stretches]
        for each, (_, what) in zip(rows[:MOST_LISTED], stretches, strict=False):
            findings.append(timeline.finding(check, "suspect", each, what, remedy))
        if rest := rows[MOST_LISTED:]:
            what = f"more such stretches, {len(rest):,} in all"
            findings.append(timeline.finding(check, "suspect", np.concatenate(rest), what, remedy))
        for each in rows:
            usable[each] = np.nan
    return usable, findings


def _single_values(
    timeline: Timeline, usable: Floats
) -> Iterator[tuple[tuple[str, Severity, str], Mask, str]]:
    quantity, hours, unit = timeline.quantity, timeline.hours, timeline.record.unit
    remedy = "Correct it, or name it with --missing if it is a code for no value."
    impossible: tuple[str, Severity, str] = ("impossible", "fault", f"Check the unit. {remedy}")
    if quantity == "rain":
        yield ("negative", "fault", remedy), usable < 0, "below zero"
    # Where flow reverses often, the gauge is tidal.
    elif quantity == "flow" and (
        (usable < 0).sum() < 0.1 * np.isfinite(usable).sum() or np.ptp(usable[usable < 0]) == 0
    ):
        yield ("negative", "suspect", f"Does flow reverse here? {remedy}"), usable < 0, "below zero"
    if (quantity, unit) != ("flow", "mm"):
        yield impossible, *screening.impossible(usable, quantity, hours)
    far = screening.beyond_tail(usable, quantity, hours)
    rest = usable[~far & np.isfinite(usable)]
    if far.any():
        what = f"far beyond the rest of the record, which reaches {timeline.amount(rest.max())}"
        remedy = "Compare with a nearby gauge, and mark it missing if it is false."
        yield ("outlier", "suspect", remedy), far, what


def _stretches(
    timeline: Timeline, usable: Floats
) -> Iterator[tuple[str, str, list[tuple[screening.Span, str]]]]:
    quantity, hours = timeline.quantity, timeline.hours
    yield (
        "constant",
        "A stuck gauge, a total spread evenly, or a code for no value? Name a code with --missing.",
        [
            (span, _constant(timeline, span))
            for span in screening.constant_spans(usable, quantity, hours)
        ],
    )
    if quantity == "rain" and hours:
        yield (
            "dry_spell",
            "If the gauge was not read, mark these values missing.",
            [
                (span, f"{span.stop - span.start:,} zeros in a row, an unlikely dry spell")
                for span in screening.dry_spans(usable, hours)
            ],
        )
    yield (
        "copied",
        f"One of the two stretches is probably a copy. {_CORRECT}",
        [(each.copy, _copy(timeline, each)) for each in screening.copied_spans(usable, hours)],
    )


def _constant(timeline: Timeline, span: screening.Span) -> str:
    value = timeline.values[span.start]
    what = f"{span.stop - span.start:,} values in a row are {timeline.amount(value)}"
    if f"{value:g}".replace(".", "").startswith("99"):
        what += f", like the missing code -{value:g} without its minus sign"
    return what


def _copy(timeline: Timeline, found: screening.Copy) -> str:
    start, times = found.original.start, timeline.times
    date = "" if times is None else f"{timeline.date(times[start])}, "
    count = found.copy.stop - found.copy.start
    return f"{count:,} values repeat those from {date}line {timeline.lines[start]}"


def _grouped(
    timeline: Timeline, kind: tuple[str, Severity, str], mask: Mask, what: str
) -> list[Finding]:
    """One finding for each cluster of rows that lie within a day of one another."""
    rows = np.flatnonzero(mask)
    if not len(rows):
        return []
    reach = max(24 / (timeline.hours or 24), 1)
    groups = np.split(rows, np.flatnonzero(np.diff(rows) > reach)[:MOST_LISTED] + 1)
    check, severity, remedy = kind
    findings = []
    for group in groups:
        known = timeline.values[group][np.isfinite(timeline.values[group])]
        sizes = ""
        if len(known):
            low, high = known.min(), known.max()
            sizes = f" of {'' if low == high else f'{low:.6g} to '}{timeline.amount(high)}"
        text = f"{_values(len(group))}{sizes} {'is' if len(group) == 1 else 'are'} {what}"
        findings.append(timeline.finding(check, severity, group, text, remedy))
    return findings


def _values(count: int) -> str:
    return f"{count:,} value{'' if count == 1 else 's'}"
