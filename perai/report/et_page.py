"""The page of reference evapotranspiration and crops' water use."""

import numpy as np

from perai.records.periods import MONTHS
from perai.report.analysis_parts import Summary, analysis_page, labelled_chart, rows_table
from perai.report.page import Block, Figure, Page, Section, number, table
from perai.report.style import BLUE, house_style
from perai.report.wording import brief, fixed

_OTHERS = "#c3c9d0"


def _figure(summary: Summary) -> Figure:
    chart = labelled_chart(MONTHS, "Month", "Grass ET (mm/day)")
    for row in sorted(summary["methods"], key=lambda each: each["method"] != summary["method"]):
        values, is_chosen = (
            np.array(row["monthly_mm_per_day"], float),
            row["method"] == summary["method"],
        )
        style = (row["title"], BLUE) if is_chosen else ("The other methods", _OTHERS)
        chart.line(np.arange(12), values, *style, zorder=2 + is_chosen, linewidth=1 + is_chosen)
    chart.axes.set_ylim(bottom=0)
    return Figure("", "Monthly means. A method for alfalfa is multiplied by 0.85.", [chart.panel()])


def _crop_blocks(summary: Summary) -> list[Block | None]:
    crops = [
        row | {"days": ", ".join(map(str, row["days"])), "kc": ", ".join(map(fixed, row["kc"]))}
        for row in summary.get("crops", [])
    ]
    used = {"share": ("Share", 2), "use_mm": ("Use | mm", 0), "lysimeter_mm": ("Lysimeter | mm", 0)}
    ranking = summary.get("ranking", [])
    groups = list(ranking[0]["by_crop"]) if ranking else []
    rows = [
        [
            row["method"],
            *(number(row[key], 2) for key in ("mean_error", "mean_ratio", "weighted_ratio")),
        ]
        + [number(value, 2) for value in (*row["by_season"].values(), *row["by_crop"].values())]
        for row in ranking
    ]
    names = [
        name.replace("|", "/") for name in (*(ranking[0]["by_season"] if ranking else ()), *groups)
    ]
    return [
        rows_table(
            "Crops", crops, {"crop": "Crop", "days": "Days by stage", "kc": "Coefficients"} | used
        ),
        table(
            "Methods against the lysimeters",
            ["Method", "Mean error", "Mean ratio", "By area", *names],
            rows,
            "Ratios of a crop's use to its lysimeter's; the error is the mean of |ratio − 1|.",
        ),
    ]


@house_style()
def et_page(summary: Summary, name: str) -> Page:
    title = next(row["title"] for row in summary["methods"] if row["method"] == summary["method"])
    yearly = f", or {brief(summary['annual_mm'])} mm a year" if summary["annual_mm"] else ""
    sentences = [f"By {title}, grass uses {fixed(summary['mean_mm_per_day'])} mm a day{yearly}."]
    if summary.get("farm_use_mm"):
        sentences.append(
            f"The farm's crops and fallow use {brief(summary['farm_use_mm'])} mm a year."
        )
    if (ranking := summary.get("ranking")) and ranking[0]["mean_error"] is not None:
        sentences.append(
            f"{ranking[0]['method']} is closest to the lysimeters, "
            f"{100 * ranking[0]['mean_error']:.0f} % off on average."
        )
    if local := summary.get("local_pan"):
        sentences.append(
            f"The farm's pan factors differ from {summary['method']} by "
            f"{fixed(local['bias_mm_per_day'])} mm a day "
            f"(paired t-test: p = {fixed(local['p_paired'])})."
        )
    months = [
        {"month": month, "et": et, "pan": factor}
        for (month, et), factor in zip(
            summary["monthly_mm_per_day"].items(),
            summary.get("pan_factors", [None] * 12),
            strict=True,
        )
    ]
    first = [
        rows_table(
            "", months, {"month": "Month", "et": ("Grass ET | mm/day", 2), "pan": ("ET / pan", 2)}
        ),
        *_crop_blocks(summary),
    ]
    methods = rows_table(
        "",
        summary["methods"],
        {
            "method": "Method",
            "title": "Name",
            "mean_mm_per_day": ("Mean | mm/day", 2),
            "window_days": ("Window | days", 0),
        }
        | {
            "windows_correlation": ("Correlation", 3),
            "windows_difference_pct": ("Difference | %", 1),
        },
        "Where a method is meant for means of several days, fixed and moving windows are compared.",
    )
    lacking = [{"method": key, "needs": needs} for key, needs in summary["not_possible"].items()]
    blocks = [
        _figure(summary),
        methods,
        rows_table("Not possible", lacking, {"method": "Method", "needs": "Needs"}),
    ]
    return analysis_page(
        "Evapotranspiration", name, summary, sentences, first, [Section("Methods", blocks)]
    )
