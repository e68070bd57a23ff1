"""The page of growing seasons, ENSO and irrigation charts."""

from collections.abc import Sequence

import numpy as np

from perai.records.periods import WEEKS
from perai.report.analysis_parts import Summary, analysis_page, column, labelled_chart, rows_table
from perai.report.page import Block, Figure, Page, Panel, Section, Table
from perai.report.style import DOTTED, GREY, SERIES, Chart, house_style
from perai.report.wording import fixed

_WEATHERS = {"hot_and_dry": "Hot and dry", "dry": "Dry", "normal": "Normal", "wet": "Wet"}
_LONGEST_INTERVAL = 60


def _week(value: float | None) -> float | None:
    return None if value is None else (value - 0.5) % WEEKS + 0.5


def _sentence(season: Summary) -> str:
    if season["onset"]["mean"] is None or season["p_absent"] == 1:
        return f"The {season['name']} season never comes."
    said = (
        f"The {season['name']} season begins about week {fixed(_week(season['onset']['mean']), 0)} "
        f"and lasts {fixed(season['length']['mean'], 0)} weeks; it is "
        f"absent in {season['p_absent']:.0%} of years"
    )
    failure = season.get("crop_failure")
    return f"{said}, and the crop fails in {failure['mean']:.0%}." if failure else f"{said}."


def _season_table(summary: Summary) -> Table | None:
    rows = [
        {"season": season["name"], "what": title}
        | {
            k: _week(v) if key in ("onset", "end") and k in ("mean", "least", "most") else v
            for k, v in season[key].items()
        }
        | ({"cv": None} if key in ("onset", "end") else {})
        for season in summary["seasons"]
        for key, title in (
            ("onset", "Onset (week)"),
            ("end", "End (week)"),
            ("length", "Length (weeks)"),
            ("rain", "Rain (mm)"),
        )
    ]
    numbers = {
        "mean": ("Mean", 1),
        "sd": ("SD", 1),
        "cv": ("CV", 2),
        "least": ("From", 0),
        "most": ("To", 0),
    }
    absent = "counts as zeros, as published" if summary["is_legacy"] else "is left out"
    return rows_table(
        "Year by year",
        rows,
        {"season": "Season", "what": "Measure"} | numbers,
        f"A year with no season {absent}.",
    )


def _weekly(rows: Sequence[Summary], y_label: str, lines: dict[str, str]) -> Chart:
    chart = Chart("Week", y_label, height=2.3)
    for (key, label), style in zip(lines.items(), SERIES, strict=False):
        if key in rows[0]:
            chart.line(column(rows, "week"), column(rows, key), label, *style)
    chart.axes.set_xlim(1, WEEKS)
    return chart


def _week_figure(summary: Summary) -> Figure:
    rows = summary["weeks"]
    depths = {
        "rain_mm": "Rain",
        "dependable_mm": "Rain in three years of four",
        "pet_mm": "Potential ET",
        "aet_mm": "Actual ET",
    }
    chances = {
        "p_under_7": "Under 7 mm",
        "p_under_20": "Under 20 mm",
        "p_two_dry": "Two dry weeks",
        "p_soil_dry": "Soil too dry",
    }
    charts = [_weekly(rows, "Depth (mm)", depths), _weekly(rows, "Chance", chances)]
    if soil := summary["soil_mm"]:
        charts.append(_weekly(rows, "Soil water (mm)", {"storage_mm": "Mean storage"}))
        for key, label, style in (
            ("capacity", "Field capacity", SERIES[2]),
            ("failure", "Crop failure", SERIES[1]),
            ("wilting", "Wilting", (GREY, DOTTED)),
        ):
            charts[-1].level(soil[key], label, *style)
        charts.append(
            _weekly(rows, "Index", {"mai": "MAI", "aet_pet": "AET / PET", "cwsi": "CWSI"})
        )
    return Figure(
        "", "Means and chances over the synthetic years.", [chart.panel() for chart in charts]
    )


def _onset_blocks(summary: Summary) -> list[Block | None]:
    chart = Chart("Week", "Chance of the onset")
    for season, style in zip(summary["seasons"], SERIES, strict=False):
        chart.line(
            np.arange(1, WEEKS + 1),
            season["onset_chances"],
            season["name"],
            *style,
            drawstyle="steps-mid",
        )
    chart.axes.set_xlim(1, WEEKS)
    rows = [
        fit
        | {
            "season": season["name"],
            "what": key.replace("_", " ") + " mm" * key[-1].isdigit(),
            "use": "yes" if fit["is_useful"] else "no",
        }
        for season in summary["seasons"]
        for key, fit in season["on_onset"].items()
    ]
    columns = {"intercept": ("Intercept", 1), "slope": ("Per week of onset", 2), "r": ("r", 2)}
    fits = rows_table(
        "What the onset foretells",
        rows,
        {"season": "Season", "what": "Measure", **columns, "use": "Useful"},
        "A fit is useful where |r| is above 0.7.",
    )
    return [Figure("", "When each season begins.", [chart.panel()]), fits]


def _enso_blocks(enso: Summary) -> list[Block | None]:
    figure = None
    if enso["anomalies"]:
        chart = labelled_chart(enso["months"], "Month", "Standardised rain")
        for row, style in zip(enso["anomalies"], SERIES, strict=False):
            chart.line(np.arange(12), np.array(row["mean_scores"], float), row["years"], *style)
        figure = Figure(
            "",
            "The record's monthly rain, against the mean and SD of neutral years.",
            [chart.panel()],
        )
    counts = {key: (key.title(), 0) for key in ("early", "normal", "late")}
    return [
        rows_table(
            "Rain and the SOI before it",
            enso["soi"],
            {"lag_months": ("Lag | months", 0), "r": ("Correlation", 2), "months": ("Months", 0)},
        ),
        figure,
        rows_table(
            "Months above and below normal",
            enso["anomalies"],
            {"years": "Years", "above": ("Above", 0), "below": ("Below", 0)},
        ),
        rows_table(
            "Recorded seasons and their onsets",
            enso["seasons"],
            {
                "season": "Season",
                "years": "Years",
                "count": ("Count", 0),
                "rain_mm": ("Rain | mm", 0),
                "p_mean": ("Against neutral | p", 2),
            }
            | counts,
        ),
    ]


def _irrigation_panel(crop: str, rows: Sequence[Summary]) -> Panel:
    chart = labelled_chart(
        [row["period"].split(" to ")[0] for row in rows], "10 days from", "Interval (days)"
    )
    for (key, label), style in zip(
        _WEATHERS.items(), (SERIES[1], SERIES[4], SERIES[2], SERIES[0]), strict=True
    ):
        days = column(rows, key)
        chart.line(np.arange(len(rows)), days, label, *style)
        chart.points(np.arange(len(rows)), days, "", style[0])
    chart.axes.set_ylim(0, min(max(chart.axes.get_ylim()[1], 1), _LONGEST_INTERVAL))
    return chart.panel(crop)


def _irrigation_blocks(charts: Summary, depth: float | None) -> list[Block | None]:
    if not charts:
        return []
    caption = (
        f"Days between irrigations of {depth:g} mm. Where there is no value, the rain is enough."
    )
    columns = {"period": "Period", "kc": ("Kc", 2)} | {
        k: (f"{t} | days", 0) for k, t in _WEATHERS.items()
    }
    figure = Figure("", caption, [_irrigation_panel(*each) for each in charts.items()])
    return [figure, *(rows_table(crop, rows, columns) for crop, rows in charts.items())]


@house_style()
def seasons_page(summary: Summary, name: str) -> Page:
    variant = ", by the published program's rules" * summary["is_legacy"]
    basis = (
        f"From {summary['years']:,} synthetic years{variant}. A season is three weeks running with "
        f"{summary['index']} of {summary['threshold']:g} or more, "
        f"sought from week {summary['from_week']}."
    )
    weeks = {
        key: (f"{key.title()} | week{'s' * (key == 'length')}", 0)
        for key in ("onset", "end", "length")
    }
    mean_year = rows_table(
        "The mean year, by each index",
        summary["mean_year"],
        {"index": "Index", "season": "Season", "threshold": ("Threshold", 2)} | weeks,
    )
    sections = [
        Section("Weeks", [_week_figure(summary)]),
        Section("Onset", _onset_blocks(summary)),
        Section("ENSO", _enso_blocks(summary["enso"]) if "enso" in summary else []),
        Section(
            "Irrigation",
            _irrigation_blocks(summary.get("irrigation", {}), summary.get("irrigation_depth_mm")),
        ),
    ]
    sentences = [*map(_sentence, summary["seasons"]), basis]
    return analysis_page(
        "Growing seasons", name, summary, sentences, [_season_table(summary), mean_year], sections
    )
