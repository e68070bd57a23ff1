"""The page of drainage coefficients, design seasons and maps."""

import numpy as np
from matplotlib.ticker import MaxNLocator

from perai.report.analysis_parts import Summary, analysis_page, column, labelled_chart, rows_table
from perai.report.maps import station_map
from perai.report.page import Figure, Key, Page, Section
from perai.report.style import BLUE, GREY, SERIES, Chart, house_style
from perai.report.wording import brief, counted, fixed

_BLUES = ("#f1f7fc", "#d6eaf7", "#b3d6ee", "#8cbfe3", "#65a6d6", "#4590c8", "#2f7bb8", "#2469a3")
_MOST_MAPS = 3
_COLUMNS = {
    "return_period": "Return period",
    "design_rain_mm": ("Design rain | mm", 1),
    "coefficient_mm_per_day": ("Coefficient | mm/day", 1),
    "coefficient_l_per_s_per_ha": ("Coefficient | L/s/ha", 2),
}


def _rate_figure(summary: Summary) -> Figure:
    chart, rates = (
        Chart("Infiltration (mm/h)", "Coefficient (mm/day)", height=2.8),
        summary["by_infiltration"],
    )
    for index, (period, style) in enumerate(
        zip(summary["coefficients_mm_per_day"], SERIES, strict=False)
    ):
        chart.line(
            list(map(float, rates)),
            [each[index] for each in rates.values()],
            f"T = {period}",
            *style,
        )
    chart.axes.set_ylim(bottom=0)
    return Figure("", "The coefficient on other soils.", [chart.panel()])


def _season_figure(summary: Summary) -> Figure:
    labels, panels = [row["block"].split(" to ")[0] for row in summary["blocks"]], []
    for kind in ("wet", "normal", "dry"):
        chart = labelled_chart(labels, "5-day block from", "Recharge (mm)")
        chart.level(0, "", GREY, ())
        own = (row for row in summary["design_seasons"] if row["kind"] == kind)
        for row, style in zip(own, SERIES, strict=False):
            chart.line(
                np.arange(len(labels)),
                row["blocks"]["recharge_mm"],
                f"T = {row['return_period']:g}",
                *style,
            )
        panels.append(chart.panel(f"{kind.title()} seasons"))
    return Figure("", "Effective rain less the crops' use, in each block.", panels)


def _farm_sentences(summary: Summary) -> list[str]:
    if not (seasons := summary.get("design_seasons")):
        return []
    worst = max(seasons, key=lambda row: row["peak_mm_per_day"])
    said = [
        f"In the design seasons, recharge peaks at {fixed(worst['peak_mm_per_day'], 1)} mm a day, "
        f"in the {worst['return_period']:g}-year {worst['kind']} one."
    ]
    if salt := summary.get("salinity"):
        said.append(
            f"A leaching fraction of {salt['leaching_fraction']:.3f} "
            f"takes {brief(salt['applied_mm'])} mm "
            "of irrigation a year, and holds the soil water at "
            f"{brief(salt['mean_root_zone_ds_per_m'])} dS/m."
        )
    return said


def _basis(summary: Summary) -> str:
    span = f"{summary['days']}-day"
    if summary["normal"]:
        what = f"{span} {'events' if summary['normal'] == 'event' else 'totals'}"
        return f"{summary['fit']}, on all {summary['values']:,} {what}: T counts those, not years."
    taken = (
        f"values, taken as yearly {span} maxima"
        if summary["taken_as_maxima"]
        else f"yearly {span} maxima"
    )
    return f"{summary['fit']}, on {summary['values']:,} {taken}."


def _soil(summary: Summary) -> str:
    return (
        f"{counted(summary['days'], 'day')} of ponding and "
        f"{summary['infiltration_mm_per_h']:g} mm/h of infiltration"
    )


@house_style()
def drainage_page(summary: Summary, name: str) -> Page:
    row = min(summary["rows"], key=lambda each: abs(each["return_period"] - 5))
    need = f"the drains must carry {fixed(row['coefficient_mm_per_day'], 1)} mm a day"
    need = need if row["coefficient_mm_per_day"] else "no drainage is needed"
    sentences = [
        f"With {_soil(summary)}, {need} at T = {row['return_period']:g}.",
        _basis(summary),
        *_farm_sentences(summary),
    ]
    depths = {
        "rain_mm": "Rain",
        "effective_mm": "Effective",
        "crop_et_mm": "Crop use",
        "drainage_mm": "To drain",
    }
    seasons = rows_table(
        "Design seasons",
        summary.get("design_seasons", []),
        {"kind": "Season", "return_period": "Years"}
        | {key: (f"{title} | mm", 0) for key, title in depths.items()}
        | {"volume_m3": ("Volume | m³", 0), "peak_mm_per_day": ("Peak | mm/day", 1)},
        "A negative depth to drain is a shortage.",
    )
    sections = [Section("Infiltration", [_rate_figure(summary)])]
    if seasons:
        blocks = {
            "block": "Block",
            "wet_share": ("Share of days wet", 2),
            "rain_days": ("Rain days", 0),
            "crop_et_mm": ("Crop use | mm", 1),
        }
        sections.append(
            Section(
                "Design seasons",
                [_season_figure(summary), rows_table("", summary["blocks"], blocks)],
            )
        )
    if salt := summary.get("salinity"):
        chart = Chart("Depth in the root zone (%)", "Soil water (dS/m)")
        chart.line(np.linspace(0, 100, 5), salt["root_zone_ds_per_m"], "", BLUE)
        sections.append(
            Section(
                "Salinity",
                [Figure("", "At the least leaching that the crop needs.", [chart.panel()])],
            )
        )
    return analysis_page(
        "Drainage",
        name,
        summary,
        sentences,
        [rows_table("", summary["rows"], _COLUMNS), seasons],
        sections,
    )


def _map(summary: Summary, period: str) -> Figure:
    stations = [row for row in summary["stations"] if f"{row['return_period']:.12g}" == period]
    own, grid = column(stations, "coefficient_mm_per_day"), summary["map"]
    chart = station_map(
        stations,
        [f"{row['station']} {value:.0f}" for row, value in zip(stations, own, strict=True)],
    )
    edges = MaxNLocator(len(_BLUES) - 2).tick_values(own.min(), max(own.max(), own.min() + 1))
    values = np.ma.masked_invalid(np.array(grid["mm_per_day"][period], float))
    chart.axes.contourf(grid["longitudes"], grid["latitudes"], values, edges, colors=_BLUES)
    for low, high, colour in zip(edges, edges[1:], _BLUES, strict=False):
        chart.key(Key(f"{low:g} to {high:g}", colour, "area"))
    caption = (
        "In mm a day, inferred between the stations by inverse "
        f"distance to the power {grid['power']:g}."
    )
    return Figure(f"T = {period}", caption, [chart.panel()])


@house_style()
def map_page(summary: Summary, name: str) -> Page:
    means = summary["coefficients_mm_per_day"]
    listed = ", ".join(
        f"{fixed(value, 1)} mm a day at T = {period}" for period, value in means.items()
    )
    sentences = [f"With {_soil(summary)}, the map averages {listed}."]
    first = [rows_table("", summary["stations"], {"station": "Station"} | _COLUMNS)]
    maps = [_map(summary, period) for period in list(means)[:_MOST_MAPS]]
    return analysis_page("Drainage", name, summary, sentences, first, [Section("Maps", maps)])
