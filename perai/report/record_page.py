"""The page of a record check."""

from pathlib import Path

from perai.report import record_figures as figures
from perai.report.page import Figure, Headline, Notice, Page, Section, Table, number, table
from perai.report.style import house_style
from perai.report.wording import counted, listed
from perai.study.record_check_types import SEVERITIES, GaugeCheck, RecordCheck

_HEADINGS = {"fault": "Faults", "suspect": "Suspect", "note": "Notes"}
_MOST_PAIRS = 12


@house_style()
def record_page(check: RecordCheck) -> Page:
    files = list(dict.fromkeys(Path(gauge.timeline.record.file).name for gauge in check.gauges))
    notices = [
        Notice(_HEADINGS[severity], {"": found}, warning=severity != "note")
        for severity in SEVERITIES
        if (found := [str(each) for each in check.summary if each.severity == severity])
    ]
    sections = [
        Section("Findings", [Headline([check.verdict]), *notices]),
        Section("Gauges", [_overview(check), _tests(check)]),
        *(_gauge_section(check, index) for index in range(len(check.gauges))),
        Section("Day offsets", [_lags(check)]),
    ]
    description = f"{check.quantity.capitalize()} at {counted(len(check.gauges), 'gauge')}."
    return Page("Record check", listed(files, 2), description, sections)


def _overview(check: RecordCheck) -> Table | None:
    return table(
        "",
        ["Gauge", "From", "To", "Values", "Flagged", "Complete years"],
        (
            [
                gauge.label,
                *(gauge.period or ("", "")),
                number(gauge.value_count, 0),
                number(len(gauge.flagged), 0, alert=len(gauge.flagged) > 0),
                number(len(gauge.complete_years), 0),
            ]
            for gauge in check.gauges
        ),
        "A complete year has 95 % of its values, without those flagged. The tests need 10 of them.",
    )


def _tests(check: RecordCheck) -> Table | None:
    unit = check.gauges[0].timeline.record.unit
    return table(
        "Homogeneity and trend",
        ["Gauge", "Q/√n", "R/√n", "Likeliest split", f"Sen's slope | {unit}/year", "Trend's p"],
        (
            [
                gauge.label,
                number(test.q, 2, alert=(test.q_level or 0) >= 95),
                number(test.r, 2, alert=(test.r_level or 0) >= 95),
                str(gauge.complete_years[test.split]),
                number(trend.slope),
                number(trend.p_value, 3, alert=trend.p_value < 0.05),
            ]
            for gauge in check.gauges
            if (test := gauge.buishand) and (trend := gauge.trend)
        ),
        "Marked values are significant at 95 %. One sound record in 20 fails each test by chance.",
    )


def _gauge_section(check: RecordCheck, index: int) -> Section:
    gauge: GaugeCheck = check.gauges[index]
    drawn = [
        figures.coverage_panel(gauge),
        figures.annual_panel(gauge),
        figures.buishand_panel(gauge),
        *(figures.double_mass_panel(c, gauge) for c in check.double_mass if c.gauge == index),
    ]
    panels = [panel for panel in drawn if panel]
    caption = "Annual values and tests leave out flagged values and incomplete years."
    return Section(
        gauge.label,
        [
            " ".join(gauge.timeline.record.notes),
            Figure(
                "The record",
                "Each stroke shows the extremes within its width.",
                [figures.series_panel(gauge)],
            ),
            Figure("Year by year", caption, panels, grid=True) if panels else None,
        ],
    )


def _lags(check: RecordCheck) -> Figure | None:
    pairs = sorted(check.lags, key=lambda pair: (not pair.lag, -pair.correlations.max()))
    labels = [gauge.label for gauge in check.gauges]
    panels = [figures.lag_panel(p, labels[p.first], labels[p.second]) for p in pairs[:_MOST_PAIRS]]
    caption = "Gauges that book their rain on the same day agree best with no shift."
    if len(pairs) > _MOST_PAIRS:
        caption += f" These are {_MOST_PAIRS} of {len(pairs)} pairs; --json gives them all."
    return Figure("", caption, panels, grid=True) if panels else None
