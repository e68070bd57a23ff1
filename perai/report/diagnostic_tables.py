"""How the solver fared."""

from perai.report.page import Cell, Table, number, table
from perai.report.run_data import RunData

_MOST_REACHES = 30


def reach_table(run: RunData) -> Table | None:
    found = run.summary["diagnostics"]
    fastest = sorted(found["froude"].items(), key=lambda item: -item[1]["max"])[:_MOST_REACHES]
    rows: list[list[Cell | str]] = [
        [
            run.label(name),
            number(froude["max"], 2),
            number(froude["chainage_m"]),
            number(froude["at_h"] / run.unit.hours, 1),
            number(len(found["overtopped"].get(name, [])), 0, alert=name in found["overtopped"]),
        ]
        for name, froude in fastest
    ]
    headings = [
        "Reach",
        "Highest Froude number",
        "At chainage | m",
        f"At time | {run.unit.symbol}",
        "Sections overtopped",
    ]
    note = (
        "Flow is supercritical where the Froude number is above 1. "
        "summary.json lists every reach and section."
    )
    return table("Reaches", headings, rows, note)


def step_table(run: RunData) -> Table | None:
    rows: list[list[Cell | str]] = [
        [
            run.label(cut["name"]),
            number(cut.get("chainage_m")),
            number(cut["steps_shortened"], 0),
            number(cut["steps_repeated"], 0),
            number(cut["shortest_step_s"]),
            number(cut["shortest_at_h"] / run.unit.hours, 1),
        ]
        for cut in run.summary["diagnostics"]["step_cuts"][:5]
    ]
    headings = [
        "Place",
        "Chainage | m",
        "Steps shortened",
        "Steps repeated",
        "Shortest | s",
        f"At time | {run.unit.symbol}",
    ]
    note = (
        f"The longest step was {run.summary['solver']['longest_step_s']:g} s. Fast water and "
        "sudden changes shorten it, which costs time but not accuracy."
    )
    return table("Where the step was cut", headings, rows, note)
