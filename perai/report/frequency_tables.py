"""The sentences and tables of a frequency analysis, which the terminal and the page share."""

import calendar
import math

import numpy as np

from perai.frequency.choosing import SLSC_LIMIT
from perai.frequency.fitted import LONGEST_PERIOD
from perai.rainfall.dependable import KINDS_OF_YEAR
from perai.report.page import Cell, Table, number, table
from perai.report.wording import brief, counted, fixed, listed
from perai.study.frequency import COMPARED_PERIOD, FrequencyStudy
from perai.study.frequency_dependable import DependableStudy


def _decimals(study: FrequencyStudy) -> int:
    """Enough for three digits of the sample's range, and for a tenth of a millimetre of rain."""
    size = math.floor(math.log10(np.ptp(study.sample.values)))
    return min(max(2 - size, 1 if size == 2 else 0), 8)


def _amount(study: FrequencyStudy, value: float) -> str:
    return f"{fixed(value, _decimals(study))} {study.record.unit}".strip()


def _whole(value: float) -> Cell:
    return Cell(f"{value:.10g}", value)


def _span(seconds: float) -> str:
    units = (("day", 86400), ("hour", 3600), ("minute", 60), ("second", 1))
    name, size = next((unit for unit in units if seconds % unit[1] == 0), units[-1])
    return f"{seconds / size:g}-{name}"


def sample_name(study: FrequencyStudy) -> str:
    """Such as "3-day annual maxima"."""
    sampling, duration = study.sampling, study.sample.duration
    kind = "annual minima" if sampling.minima else "annual maxima"
    if sampling.threshold is not None:
        kind = f"peaks over {sampling.threshold:g} {study.record.unit}".strip()
    elif duration is None and study.record.step == "month":
        kind = f"1-month {kind}"
    elif duration is None and not sampling.minima:
        kind = "annual values"
    return f"{_span(duration)} {kind}" if duration else kind


def basis(study: FrequencyStudy) -> str:
    sample = study.sample
    count, name = len(sample.values), sample_name(study)
    text = f"{study.fit.label}, fitted to {count:,} {name}"
    if sample.starts is not None:
        noun = "event" if sample.events_per_year else "year"
        text = f"{study.fit.label}, fitted to {counted(count, noun)} of {name}"
    if sample.years is not None:
        text += f", {sample.years.min()} to {sample.years.max()}"
    if sample.events_per_year:
        text += f" ({brief(sample.events_per_year)} a year)"
    elif study.sampling.year_start != 1 and sample.starts is not None:
        text += f" (from {calendar.month_name[study.sampling.year_start]})"
    if study.fit.r_squared is not None:
        text += f"; R² = {study.fit.r_squared:.3f}"
    return f"{text}."


def longest_quantile(study: FrequencyStudy) -> str:
    period, value, low, high = (column[-1] for column in study.quantiles)
    return (
        f"The {period:,.10g}-year {'low' if study.fit.minima else 'value'} is "
        f"{_amount(study, value)}, with a {100 * study.questions.confidence:g} % interval of "
        f"{fixed(low, _decimals(study))} to {_amount(study, high)}."
    )


def recommendation(study: FrequencyStudy) -> str:
    best = study.comparison.recommended
    if best.label == study.fit.label:
        return study.comparison.reason
    return (
        f"{study.comparison.reason} Its {COMPARED_PERIOD}-year value is "
        f"{_amount(study, float(best.quantile(COMPARED_PERIOD)))}; --method best takes it."
    )


def rarities(study: FrequencyStudy) -> list[str]:
    sentences = []
    for value, (period, tail, words) in study.rarities.items():
        given = f"{value:g} {study.record.unit}".strip()
        if period >= 0.999 * LONGEST_PERIOD:
            sentences.append(f"{given} is {tail}er than this fit reaches: {words}.")
        else:
            sentences.append(
                f"{given} or {'more' if tail == 'high' else 'less'} comes once in "
                f"{brief(period)} years on average: {words}."
            )
    return sentences


def years_left_out(left_out: dict[int, str]) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for year, reason in left_out.items():
        by_reason.setdefault(reason, []).append(str(year))
    return [f"Left out {listed(years)}: {reason}." for reason, years in by_reason.items()]


def quantile_table(study: FrequencyStudy) -> Table | None:
    unit, level = study.record.unit, f"{100 * study.questions.confidence:g} %"
    rows = [
        [_whole(period), *(number(value, _decimals(study)) for value in values)]
        for period, *values in zip(*study.quantiles, strict=True)
    ]
    names = ("Value", f"{level} from", f"{level} to")
    note = "The intervals assume that the distribution is the right one."
    return table("", ["Return period | years", *(f"{n} | {unit}" for n in names)], rows, note)


def exceedance_table(study: FrequencyStudy) -> Table | None:
    rows = [[_whole(p), number(value, _decimals(study))] for p, value in study.exceeded.items()]
    headings = ["Exceeded in | % of years", f"Value | {study.record.unit}"]
    return table("By probability of exceedance", headings, rows)


def comparison_table(study: FrequencyStudy) -> Table | None:
    rows, decimals, unit = [], _decimals(study), study.record.unit
    for fit, scores in study.comparison.rows:
        roles = {"used": study.fit, "recommended": study.comparison.recommended}
        role = ", ".join(name for name, each in roles.items() if each.label == fit.label)
        rows.append(
            [
                Cell(f"{fit.label} ({role})" if role else fit.label),
                number(float(fit.quantile(COMPARED_PERIOD)), decimals),
                number(scores.jackknife_error, decimals),
                number(scores.slsc, 3, alert=scores.slsc > SLSC_LIMIT),
                number(scores.ks, 3, alert=scores.ks > scores.ks_critical),
                number(scores.anderson_darling, 2),
                number(scores.chi_square, 2),
            ]
        )
    headings = ["Fit", f"{COMPARED_PERIOD}-year | {unit}", f"Jackknife error | {unit}"]
    note = (
        f"Smaller scores are better. A marked SLSC is above {SLSC_LIMIT}, and a marked "
        "Kolmogorov–Smirnov distance (KS) fails at 5 %. AD is Anderson–Darling. χ² is the "
        "distance from the square-root frequency line: a ranking, not a test."
    )
    return table("", [*headings, "SLSC", "KS", "AD", "χ²"], rows, note)


def sample_table(study: FrequencyStudy) -> Table | None:
    sample, rows = study.sample, []
    is_daily = isinstance(study.record.step, str) or (study.record.step or 0) >= 86400
    for index, value in enumerate(sample.values):
        year = "" if sample.years is None else _whole(int(sample.years[index]))
        start = "" if sample.starts is None else str(sample.starts[index]).replace("T", " ")
        rows.append([year, start[: 10 if is_daily else 16], number(value, _decimals(study))])
    return table("The values fitted", ["Year", "Start", f"Value | {study.record.unit}"], rows)


def year_kind(percent: float) -> str:
    kind = KINDS_OF_YEAR.get(percent)
    return f"{kind.capitalize()}, {percent:g} %" if kind else f"{percent:g} %"


def dependable_table(study: DependableStudy) -> Table | None:
    rows = []
    for place, row in enumerate(study.rows):
        depths = [None] * len(study.exceedances) if row.depths is None else row.depths.tolist()
        numbers = [number(value, 1) for value in (row.mean, *depths)]
        rows.append([Cell(row.label, place), Cell(row.basis), _whole(row.years), *numbers])
    kinds = [f"{year_kind(percent)} | mm" for percent in study.exceedances]
    note = "Each period stands alone: twelve dry months do not add up to a dry year."
    return table("", ["Period", "From", "Years", "Mean | mm", *kinds], rows, note)
