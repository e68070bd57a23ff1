"""Recorded storms, their separated hydrographs and the loss curve."""

from pathlib import Path

import numpy as np

from perai.records.dates import DAY
from perai.report.page import (
    Cell,
    Code,
    Figure,
    Headline,
    Notice,
    Page,
    Panel,
    Section,
    Table,
    number,
    table,
)
from perai.report.style import BLUE, DASHED, DOTTED, GREY, INK, VERMILION, WATER, Chart, house_style
from perai.report.wording import brief, counted
from perai.runoff.separation import Storm
from perai.study.runoff_storms import StormStudy, count_flaws

_DRAWN, _LISTED = 6, 100


def findings(study: StormStudy) -> list[str]:
    loss, curve = study.quadratic, study.curve_number
    error = loss.standard_error
    spread = "" if error is None else f", with a standard error of {brief(error)} mm"
    sentences = [
        f"The maximum loss is {brief(loss.value)} mm{spread}, from "
        f"{counted(len(study.storms), 'storm')}.",
        f"That curve typically misses a storm's effective rain by {brief(loss.rms_error)} mm. "
        f"The best curve number, {curve.value:.1f}, misses by {brief(curve.rms_error)} mm.",
        count_flaws(study.left_out),
    ]
    return list(filter(None, sentences))


def _largest(study: StormStudy, most: int) -> list[Storm]:
    return sorted(study.storms, key=lambda storm: -storm.rain)[:most]


def storm_table(study: StormStudy, most: int) -> Table | None:
    storms = _largest(study, most)
    fitted = study.quadratic.effective(np.array([each.rain for each in storms]))
    rows = [
        [
            Cell(study.start_of(storm), storm.start),
            number(storm.rain, 1),
            *(number(depth, 2) for depth in (storm.surface, on_curve)),
            number(100 * storm.surface / storm.rain, 1),
        ]
        for storm, on_curve in zip(storms, fitted, strict=True)
    ]
    headings = ["Start", "Rain | mm", "Effective | mm", "On the curve | mm", "Ran off | %"]
    return table("The largest storms", headings, rows)


def _loss_panel(study: StormStudy) -> Panel:
    chart = Chart("Total rain (mm)", "Effective rain (mm)", height=3.6)
    total, effective = np.array([(each.rain, each.surface) for each in study.storms]).T
    along = np.linspace(0, 1.08 * total.max(), 200)
    loss, curve = study.quadratic, study.curve_number
    if (error := loss.standard_error) is not None and 2 * error < loss.value:
        low, high = (loss.curve(along, loss.value + each * error) for each in (2, -2))
        chart.area(along, low, high, "Two standard errors", WATER)
    chart.line(along, loss.effective(along), f"Maximum loss {brief(loss.value)} mm")
    chart.line(along, curve.effective(along), f"Curve number {curve.value:.1f}", VERMILION, DASHED)
    chart.points(total, effective, "Storms")
    chart.axes.set(xlim=(0, along[-1]), ylim=(0, None))
    return chart.panel()


def _storm_panel(study: StormStudy, storm: Storm) -> Panel:
    record = study.record
    unit, per_step = ("day", 1.0) if record.step == DAY else ("h", record.step / 3600)
    x_label = f"Time from the start of rain ({'days' if unit == 'day' else unit})"
    chart = Chart(x_label, f"Flow (mm/{unit})", half=True)
    margin = max(len(storm.line) // 8, 1)
    shown = np.arange(
        max(storm.start - margin, 0), min(storm.steps.stop + margin, len(record.flow))
    )
    x, flow = (shown - storm.start - 0.5) * per_step, record.flow[shown] / per_step
    under, line = (np.arange(len(storm.line)) - 0.5) * per_step, storm.line / per_step
    over = np.maximum(record.flow[storm.steps] / per_step, line)
    chart.area(under, line, over, "Surface flow", WATER)
    chart.line(x, flow, "Recorded flow", BLUE)
    chart.line(under, line, "Separation", INK, DOTTED)
    rain, top = np.nan_to_num(record.rain[shown]), 1.45 * (np.nanmax(flow) or 1)
    chart.area(x, top * (1 - 0.25 * rain / rain.max()), top, "Rain", GREY, step="mid")
    chart.axes.set(xlim=(x[0], x[-1]), ylim=(0, top))
    depths = f"{brief(storm.surface)} of {brief(storm.rain)} mm"
    return chart.panel(f"{study.start_of(storm)}: {depths}")


@house_style()
def separation_page(study: StormStudy) -> Page:
    warnings = Notice("Warnings", {"": study.warnings}, warning=True) if study.warnings else None
    first, *others = findings(study)
    lines = Code("\n".join(study.case_lines))
    curve = Figure(
        "",
        "Effective rain is the volume of a storm's surface flow, as a depth over the catchment.",
        [_loss_panel(study)],
    )
    hydrographs = Figure(
        "",
        "The largest storms. Rain hangs from the top, scaled to each storm's wettest step.",
        [_storm_panel(study, storm) for storm in _largest(study, _DRAWN)],
        grid=True,
    )
    sections = [
        Section("Findings", [Headline([first]), *others, warnings, "For a catchment:", lines]),
        Section("Loss curve", [curve]),
        Section("Hydrographs", [hydrographs, storm_table(study, _LISTED)]),
    ]
    return Page("Recorded storms", Path(study.record.file).name, "", sections)
