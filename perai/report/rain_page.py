"""The page of a rain generator: how like the record its years are."""

import numpy as np

from perai.report.analysis_parts import Summary, analysis_page, column, labelled_chart, rows_table
from perai.report.page import Cell, Figure, Page, Section, Table, number, table
from perai.report.storm_figures import return_period_chart
from perai.report.style import BLUE, INK, WATER, Chart, house_style
from perai.report.wording import brief, fixed

_CLOSE = 0.1  # of an extreme


def _percent(ours: float, theirs: float) -> str:
    gap = ours / theirs - 1 if theirs else 0.0
    return f"{fixed(100 * abs(gap), 1)} % {'above' if gap > 0 else 'below'}"


def _sentences(summary: Summary) -> list[str]:
    model, annual = summary["model"], summary["annual"]
    theirs, ours = annual["recorded"], annual["generated"]
    against = (
        f"{model['test_years']} years kept out of the fit" if model["test_years"] else "the record"
    )
    said = [
        f"{model['years']:,} synthetic years from the {model['kind']} "
        f"model are set beside {against}."
    ]
    if theirs["mean"]:
        said.append(
            f"They average {brief(ours['mean'])} mm, {_percent(ours['mean'], theirs['mean'])} "
            f"its {brief(theirs['mean'])} mm."
        )
    gap = np.abs(
        column(summary["periods"], "generated_wet") - column(summary["periods"], "recorded_wet")
    )
    said.append(
        f"The share of wet {'weeks' if model['kind'] == 'weekly' else 'days'} "
        f"differs by at most {gap.max():.3f}."
    )
    if theirs["sd"] and ours["sd"] and abs(ours["sd"] / theirs["sd"] - 1) > _CLOSE:
        said.append(
            f"Their spread from year to year is {_percent(ours['sd'], theirs['sd'])} the record's."
        )
    gaps = [
        (abs(made / seen - 1), f"{period}-year {each['name'].lower()}", made, seen)
        for each in summary["extremes"]
        for period, (seen, made) in each["quantiles"].items()
        if seen and made
    ]
    if gaps:
        worst, name, made, seen = max(gaps)
        advice = " Allow for that in any flood or drought drawn from them." * (worst > _CLOSE)
        said.append(
            f"Of the extremes, the {name} is furthest off: "
            f"{_percent(made, seen)} the record's.{advice}"
        )
    return said


def _extreme_table(summary: Summary) -> Table | None:
    rows = [
        {"name": each["name"], "period": period, "unit": each["unit"], "seen": seen, "made": made}
        | {"gap": 100 * (made / seen - 1)}
        for each in summary["extremes"]
        for period, (seen, made) in each["quantiles"].items()
        if seen and made
    ]
    columns = {"name": "Extreme", "period": "Years", "unit": "Unit"}
    numbers = {"seen": ("Recorded", 0), "made": ("Generated", 0), "gap": ("Difference | %", 0)}
    return rows_table(
        "Extremes", rows, columns | numbers, "Read between the ranked yearly extremes."
    )


def _extreme_figure(summary: Summary) -> Figure | None:
    panels = []
    for each in summary["extremes"]:
        made, seen = each["generated"], each["recorded"]
        longest = max(made["return_periods"][0], seen["return_periods"][0])
        chart = return_period_chart(f"{each['name']} ({each['unit']})", longest, half=True)
        chart.line(made["return_periods"], made["values"], "Generated", BLUE)
        chart.points(seen["return_periods"], seen["values"], "Recorded", INK)
        panels.append(chart.panel())
    caption = "Each year's extreme, at Gringorten's positions."
    return Figure("", caption, panels, grid=True) if panels else None


def _period_figure(summary: Summary) -> Figure:
    rows, is_weekly = summary["periods"], summary["model"]["kind"] == "weekly"
    labels, x = [row["period"].removeprefix("Week ") for row in rows], np.arange(len(rows))
    charts: list[Chart] = []
    for key, name in (
        ("mm", "Mean rain (mm)"),
        ("wet", f"Share of {'weeks' if is_weekly else 'days'} wet"),
    ):
        chart, made = (
            labelled_chart(labels, "Week" if is_weekly else "Month", name, half=True),
            column(rows, f"generated_{key}"),
        )
        if key == "mm":
            band = column(rows, "band_mm")
            chart.area(x, np.maximum(made - band, 0), made + band, "95 % band", WATER)
        chart.line(x, made, "Generated", BLUE)
        chart.points(x, column(rows, f"recorded_{key}"), "Recorded", INK)
        charts.append(chart)
    caption = "The band is where the mean of a generated record as long as this one would lie."
    return Figure("", caption, [chart.panel() for chart in charts], grid=True)


def _annual_table(summary: Summary) -> Table | None:
    keys = {"years": 0, "mean": 0, "sd": 0, "least": 0, "most": 0, "lag_1": 2}
    rows: list[list[Cell | str]] = [
        [source.title(), *(number(summary["annual"][source][k], d) for k, d in keys.items())]
        for source in ("recorded", "generated")
    ]
    headings = [
        "Rain",
        "Years",
        "Mean | mm",
        "SD | mm",
        "Least | mm",
        "Most | mm",
        "Lag-1 correlation",
    ]
    return table(
        "Yearly totals",
        headings,
        rows,
        f"A t-test of the means gives p = {fixed(summary['annual']['p_mean'])}.",
    )


@house_style()
def rain_page(summary: Summary) -> Page:
    periods = rows_table(
        "",
        summary["periods"],
        {
            "period": "Period",
            "recorded_mm": ("Recorded | mm", 1),
            "generated_mm": ("Generated | mm", 1),
        }
        | {"recorded_wet": ("Wet, recorded", 3), "generated_wet": ("Wet, generated", 3)}
        | {"p_mean": ("Mean | p", 2), "p_distribution": ("Totals | p", 2), "p_wet": ("Wet | p", 2)}
        | {"p_heavy": ("150 mm or more | p", 2), "p_light": ("Under 10 mm | p", 2)},
        "By t-test, Kolmogorov–Smirnov and χ². Where p is below 0.05, the two differ.",
    )
    orders = rows_table(
        "Is the first order enough?",
        summary["order_tests"],
        {"block": "Block", "passed_5": ("Tests passed at 5 %", 2), "passed_10": ("At 10 %", 2)}
        | {"years_passed": ("Single years passed", 2)},
        "Shares of the χ² tests on runs of three and four steps. If few pass, try --order 2.",
    )
    chances = {
        f"wet_after_{h}": (f"Wet after {h.upper()}", 3) for h in ("d", "w", "dd", "dw", "wd", "ww")
    }
    parameters = rows_table(
        "Parameters",
        summary["parameters"],
        {"period": "Period"}
        | chances
        | {
            "a_per_day": ("Wet spells end | per day", 2),
            "b_per_day": ("Dry spells end | per day", 2),
        }
        | {"mean_duration_days": ("Event | days", 2), "mean_gap_days": ("Gap | days", 1)}
        | {"p_three": ("Runs of 3 | p", 2), "family": "Amounts", "scale": ("Scale | mm", 2)}
        | {"shape": ("Shape", 3), "anderson_darling": ("A–D", 2), "chi_square_p": ("χ² | p", 2)},
        "In a history, the latest step comes last. A–D is the Anderson–Darling statistic.",
    )
    sections = [
        Section("Extremes", [_extreme_figure(summary)]),
        Section("Through the year", [_period_figure(summary), periods]),
        Section("The model", [orders, parameters]),
    ]
    first = [_annual_table(summary), _extreme_table(summary)]
    return analysis_page(
        "Synthetic rain", summary["record"], summary, _sentences(summary), first, sections
    )
