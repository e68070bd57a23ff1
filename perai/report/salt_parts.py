"""Salinity in a run's report."""

from perai.report.page import Cell, Figure, Table, number, table
from perai.report.run_data import RunData, Trace
from perai.report.style import FLOODED, GREEN, VERMILION, house_style
from perai.report.time_charts import draw, left_out_note, thinning_note, time_chart
from perai.report.wording import brief, duration, listed

_MOST_STATIONS = 12


def _stations(run: RunData) -> list[str]:
    return [name for name in run.case["stations"] if f"{name}.peak_salinity_psu" in run.indicators]


def drawn_stations(run: RunData) -> list[str]:
    """Those with a limit first."""
    names = sorted(_stations(run), key=lambda name: f"{name}.hours_salty" not in run.indicators)
    return names[:_MOST_STATIONS]


def salt_sentence(run: RunData) -> str:
    hours = {
        n: run.indicators[key]
        for n in _stations(run)
        if (key := f"{n}.hours_salty") in run.indicators
    }
    salty = [
        f"{run.label(name)} for {duration(time)}, reaching "
        f"{brief(run.indicators[f'{name}.peak_salinity_psu'])} psu"
        for name, time in hours.items()
        if time > 0
    ]
    if not salty:
        return "Salinity stays within its limits." if hours else ""
    return f"Salinity is above its limit at {listed(salty, 4)}."


def salt_table(run: RunData) -> Table | None:
    rows: list[list[Cell | str]] = []
    for name in _stations(run):
        hours = run.indicators.get(f"{name}.hours_salty")
        rows.append(
            [
                Cell(run.label(name), alert=bool(hours)),
                number(run.indicators[f"{name}.peak_salinity_psu"], 2),
                number(run.case["stations"][name].get("salinity_limit"), 2),
                number(hours, 1, alert=bool(hours)),
            ]
        )
    error = run.summary.get("salt_balance", {}).get("relative_error", 0.0)
    note = f"The salt balance closes to {max(100 * error, 1e-4):.4f}% of the salt moved, or better."
    return table("Salinity", ["Station", "Peak | psu", "Limit | psu", "Time above | h"], rows, note)


@house_style()
def salt_figure(run: RunData, traces: dict[str, Trace]) -> Figure | None:
    names, panels = drawn_stations(run), []
    for name in names:
        trace = traces[f"{name}.salinity_psu"]
        chart = time_chart(run, "Salinity (psu)", height=2.0, half=len(names) > 1)
        draw(chart, trace, "Salinity", GREEN)
        if (limit := run.case["stations"][name].get("salinity_limit")) is not None:
            chart.level(limit, "Limit", VERMILION)
            if (above := trace.high > limit).any():
                chart.area(
                    trace.times,
                    limit,
                    trace.high,
                    "Too salty",
                    FLOODED,
                    where=above,
                    interpolate=True,
                )
        top = max(chart.axes.get_ylim()[1], 0.1)
        chart.axes.set_ylim(-0.04 * top, top)
        panels.append(chart.panel(run.label(name)))
    caption = (
        f"The mean salinity over the section. Each panel has its own scale.{thinning_note(run)}"
    )
    caption += left_out_note(len(_stations(run)), len(names), "station", "that come first")
    return Figure("Salinity at stations", caption, panels, grid=len(names) > 1) if names else None
