"""The page of rain at an ungauged place."""

from perai.report.analysis_parts import Summary, analysis_page, rows_table
from perai.report.maps import station_map
from perai.report.page import Figure, Page, Section
from perai.report.style import VERMILION, house_style
from perai.report.wording import brief

_USEFUL = 0.7


@house_style()
def ungauged_page(summary: Summary, name: str) -> Page:
    (latitude, longitude), stations = summary["target"], summary["stations"]
    tried = [row for row in summary["methods"] if row["rmse_mm"] is not None]
    own = next((row["correlation"] for row in tried if row["method"] == summary["method"]), None)
    sentences = [
        f"By {summary['method']}, the inferred rain at {latitude:g}°, {longitude:g}° averages "
        f"{brief(summary['mean_mm'])} mm over {summary['steps']:,} steps."
    ]
    if tried:
        best = min(tried, key=lambda row: row["rmse_mm"])
        sentences.append(f"With each gauge left out in turn, {best['method']} comes closest.")
    if own is not None and own < _USEFUL:
        sentences.append(
            f"The correlation is only {own:.2f}, so single values are not to be trusted."
        )
    errors = {"rmse_mm": ("RMS error | mm", 2), "correlation": ("Correlation", 2)}
    first = [
        rows_table(
            "Gauges",
            stations,
            {
                "station": "Station",
                "distance_km": ("Distance | km", 1),
                "weight": ("Weight", 3),
                "mean_mm": ("Mean | mm", 2),
            },
        ),
        rows_table("Cross-validation", summary["methods"], {"method": "Method"} | errors),
    ]
    chart = station_map(stations, [row["station"] for row in stations])
    chart.points([longitude], [latitude], "The ungauged place", VERMILION, "diamond")
    moments = {
        f"{who}_{key}_mm": (f"{title}, {who} | mm", 2)
        for key, title in (("mean", "Mean"), ("sd", "SD"))
        for who in ("recorded", "estimated")
    }
    each = rows_table(
        "",
        summary["cross_validation"],
        {"method": "Method", "station": "Left out"} | errors | moments,
    )
    sections = [
        Section("Map", [Figure("", "The gauges and the place.", [chart.panel()])]),
        Section("Gauge by gauge", [each]),
    ]
    return analysis_page("Ungauged rain", name, summary, sentences, first, sections)
