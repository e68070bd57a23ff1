"""A tide fitted to a gauge's record."""

from datetime import timedelta

import numpy as np

from perai.report.page import Cell, Code, Figure, Headline, Notice, Page, Section, number, table
from perai.report.style import BLUE, DASHED, GREY, VERMILION, Chart, house_style
from perai.river.tide_fitting import TideFit

_DAY, _DAYS_SHOWN, _BUCKETS = 86400, 15, 800


def findings(fit: TideFit) -> list[str]:
    surges = fit.observed - fit.predicted
    when = fit.start + timedelta(seconds=fit.seconds[surges.argmax()])
    return [
        f"{len(fit.constituents)} constituents explain {fit.explained:.1%} of the variance, "
        f"and leave {fit.residual_rms:.3f} m RMS.",
        f"The largest surge is {surges.max():.2f} m, on {when:%Y-%m-%d %H:%M} UTC.",
    ]


def as_toml(fit: TideFit, node: str) -> str:
    lines = [f"[nodes.{node}.tide]", f"mean = {fit.mean}"]
    lines += [] if fit.latitude is None else [f"latitude = {fit.latitude}"]
    lines += ["", f"[nodes.{node}.tide.constituents]  # amplitude (m), Greenwich phase (degrees)"]
    return "\n".join(
        [*lines, *(f"{name} = [{size}, {lag}]" for name, (size, lag) in fit.constituents.items())]
    )


@house_style()
def tide_page(name: str, fit: TideFit, node: str) -> Page:
    days, axis = fit.seconds / _DAY, f"Days from {fit.start:%Y-%m-%d %H:%M} UTC"
    levels, first = Chart(axis, "Level (m)", height=2.8), days <= _DAYS_SHOWN
    levels.line(days[first], fit.observed[first], "Observed", BLUE)
    levels.line(days[first], fit.predicted[first], "Predicted", VERMILION, DASHED, linewidth=1.0)
    residuals, surges = (
        Chart(axis, "Observed − predicted (m)", height=2.4),
        fit.observed - fit.predicted,
    )
    starts = np.arange(0, len(days), len(days) // _BUCKETS + 1)
    residuals.level(0, "", GREY, ())
    for extreme in (np.minimum, np.maximum):
        residuals.line(days[starts], extreme.reduceat(surges, starts), "", BLUE, linewidth=0.7)
    rows: list[list[Cell | str]] = [
        [n, number(size, 3), number(lag, 1)] for n, (size, lag) in fit.constituents.items()
    ]
    warnings = Notice("Warnings", {"": fit.warnings}, warning=True) if fit.warnings else None
    figures = [
        Figure(
            "Observed and predicted",
            f"The first {min(_DAYS_SHOWN, days[-1]):.0f} days.",
            [levels.panel()],
        ),
        Figure(
            "What the tide leaves",
            "Surges and river floods, over the whole record.",
            [residuals.panel()],
        ),
    ]
    sections = [
        Section("Findings", [Headline(findings(fit)), warnings, *figures]),
        Section(
            "Constituents",
            [table("", ["Constituent", "Amplitude | m", "Greenwich phase | °"], rows)],
        ),
        Section("For a case", [Code(as_toml(fit, node))]),
    ]
    return Page("Tidal analysis", name, "", sections)
