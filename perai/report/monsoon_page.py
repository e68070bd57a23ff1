"""The page of a record's monsoons and events."""

import numpy as np

from perai.report.analysis_parts import Summary, analysis_page, column, labelled_chart, rows_table
from perai.report.page import Figure, Page, Section, Table, number, table
from perai.report.style import BLUE, GREY, INK, SERIES, Chart, house_style
from perai.report.wording import brief

_STATISTICS = {
    "length_days": "Length | days",
    "rain_mm": "Rain | mm",
    "wet_days": "Wet days",
    "events": "Events",
    "longest_dry_days": "Longest dry spell | days",
    "since_last_onset_days": "Since the last onset | days",
}


def _departure_figure(summary: Summary) -> Figure:
    chart = Chart("Season", "Sum of departures (mm)")
    years = [int(row["onset"][:4]) for row in summary["seasons"]]
    chart.level(0, "", GREY, ())
    chart.line(years, column(summary["seasons"], "cumulative_departure_mm"))
    chart.axes.xaxis.set_major_formatter("{x:.0f}")
    return Figure(
        "", "The line rises through wet years and falls through dry ones.", [chart.panel()]
    )


def _event_figure(summary: Summary) -> Figure:
    counts, durations = summary["counts"], summary["durations"]
    first = Chart("Events in a season", "Share of seasons", height=2.5, half=True)
    second = labelled_chart(
        [row["days"].replace(" or more", "+") for row in durations],
        "Days in an event",
        "Share of events",
        half=True,
    )
    for chart, rows, law in ((first, counts, "poisson"), (second, durations, "geometric")):
        chart.line(np.arange(len(rows)), column(rows, law), "Model", BLUE)
        chart.points(np.arange(len(rows)), column(rows, "recorded"), "Recorded", INK)
    caption = "The model of the count is Poisson, and that of the duration geometric."
    return Figure("", caption, [first.panel(), second.panel()], grid=True)


def _totals_figure(summary: Summary) -> Figure:
    panels = []
    for month in summary["months"]:
        chart = Chart("Total (mm)", "Share of totals", height=2.0, half=True)
        for (days, counts), style in zip(month["total_counts"].items(), SERIES, strict=False):
            shares = np.array(counts) / max(sum(counts), 1)
            chart.line(10 * np.arange(len(counts)) + 5, shares, f"{days}-day", *style)
        panels.append(chart.panel(month["month"]))
    caption = (
        "Moving totals above 0, in classes of 10 mm. The last class holds all that are greater."
    )
    return Figure("", caption, panels, grid=True)


def _class_table(summary: Summary) -> Table | None:
    rows = [
        [
            row["depth_mm"],
            *(number(p, 3) for p in row["given_duration"]),
            number(sum(row["joint"]), 3),
        ]
        for row in summary["depth_classes"]
        if any(row["joint"])
    ]
    headings = [
        "Depth | mm",
        *(f"{row['days']} | days" for row in summary["durations"]),
        "All events",
    ]
    return table("The chance of each depth, given the duration", headings, rows)


@house_style()
def monsoon_page(summary: Summary) -> Page:
    found = summary["statistics"]
    sentences = [
        f"In {len(summary['seasons'])} years, the monsoon sets in about {summary['mean_onset']}, "
        f"lasts {brief(found['length_days']['mean'])} days and brings "
        f"{brief(found['rain_mm']['mean'])} mm.",
        f"Its longest dry spell averages {brief(found['longest_dry_days']['mean'])} days, and has "
        f"reached {brief(found['longest_dry_days']['most'])}.",
    ]
    statistics = rows_table(
        "",
        [
            {"name": name.replace(" | ", " (") + ")" * ("|" in name)} | found[key]
            for key, name in _STATISTICS.items()
        ],
        {
            "name": "Each season",
            "mean": ("Mean", 1),
            "sd": ("SD", 1),
            "least": ("Least", 0),
            "most": ("Most", 0),
        },
        f"A wet day has {summary['threshold_mm']:g} mm or more. The "
        "monsoon ends at 90 % of the year's rain.",
    )
    gaps = rows_table(
        "Dry spells",
        summary["months"],
        {"month": "Month", "gaps": ("Spells", 0), "mean_gap_days": ("Mean | days", 1)}
        | {
            "wetting_interval_days": ("70th percentile | days", 1),
            "longest_gap_days": ("Longest | days", 0),
        },
        "The 70th percentile is the wetting interval for FAO-24's initial crop coefficient.",
    )
    seasons = rows_table(
        "",
        summary["seasons"],
        {"onset": "Onset", "end": "End"} | {k: (h, 0) for k, h in _STATISTICS.items()},
    )
    links = [{"pair": pair.capitalize(), "r": r} for pair, r in summary["correlations"].items()]
    independence = rows_table("Independence", links, {"pair": "Between", "r": ("Correlation", 2)})
    sections = [
        Section("Seasons", [_departure_figure(summary), seasons]),
        Section("Events", [_event_figure(summary), _class_table(summary), independence]),
        Section("Daily totals", [_totals_figure(summary)]),
    ]
    return analysis_page(
        "Monsoon", summary["record"], summary, sentences, [statistics, gaps], sections
    )
