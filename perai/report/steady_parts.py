"""Steady profiles in a run's report."""

import numpy as np

from perai.report.page import Block, Cell, Figure, number, table
from perai.report.profile_figures import steady_panel
from perai.report.river_figures import places
from perai.report.run_data import RunData
from perai.report.style import SERIES, house_style
from perai.report.units import quantity
from perai.report.wording import counted


def is_only_steady(run: RunData) -> bool:
    """Whether the run through time has nothing to add to its profiles."""
    levels = [peak for name, peak in run.peaks.items() if name.endswith(".level_m")]
    return run.has("steady_level") and all(peak["max"] - peak["min"] < 0.005 for peak in levels)


def steady_sentence(run: RunData) -> str:
    if not run.has("steady_level"):
        return ""
    profiles = run.results.profiles
    name = max(places(run), key=lambda each: profiles[f"{each}.level_m"].max())
    levels = profiles[f"{name}.level_m"]
    low, high = (quantity(level, "m", 2) for level in (levels.min(), levels.max()))
    reached = f"is {low}" if low == high else f"runs from {low} to {high}"
    among = counted(len(profiles), "steady profile")
    return f"In {among}, the highest level, at {run.label(name)}, {reached}."


@house_style()
def steady_blocks(run: RunData) -> list[Block | None]:
    if not run.has("steady_level"):
        return []
    profiles = run.results.profiles
    count = min(len(profiles), len(SERIES))
    chosen = np.linspace(0, len(profiles) - 1, count).round().astype(int).tolist()
    rest = f" Of {len(profiles)} profiles, {count} are shown." * (count < len(profiles))
    panel = steady_panel(run, {str(profiles.index[index]): index for index in chosen})
    caption = f"The water surface along the main stem.{rest}"
    names = [" ".join(str(profiles.index[index]).replace("|", "/").split()) for index in chosen]
    blocks: list[Block | None] = [Figure("", caption, [panel]) if panel else None]
    for title, suffix, unit, decimals in (
        ("Levels", "level_m", "m", 2),
        ("Flows", "flow_m3s", "m³/s", None),
    ):
        rows: list[list[Cell | str]] = [
            [
                run.label(name),
                run.label(run.case["stations"].get(name, {}).get("reach", "")),
                *(number(value, decimals) for value in profiles[column].to_numpy()[chosen]),
            ]
            for name in (*places(run), *run.case["structures"])
            if (column := f"{name}.{suffix}") in profiles
        ]
        headings = ["Place", "Reach", *(f"{name} | {unit}" for name in names)]
        blocks.append(table(title, headings, rows, f"profiles.csv has every profile.{rest}"))
    return blocks
