"""Charts of a run against time."""

from perai.report.run_data import RunData, Trace
from perai.report.style import BLUE, SOLID, Chart
from perai.report.wording import counted

LEAST_LEVEL_RANGE, LEAST_FLOW_RANGE = 0.01, 1e-4


def time_chart(
    run: RunData, y_label: str, *, height: float = 2.4, half: bool = False, last: bool = True
) -> Chart:
    """In a stack, only the `last` chart labels the time axis."""
    x_label = f"Time from the start ({run.unit.symbol})" if last else ""
    chart = Chart(x_label, y_label, height=height, half=half)
    span = run.case["duration_h"] / run.unit.hours
    chart.axes.set_xlim(0, span or 1)
    if run.unit.symbol == "h" and span >= 24:  # ticks that divide a day
        step = next(s for s in (3, 6, 12, 24, 48, 72) if span / s <= (5 if half else 8))
        chart.axes.set_xticks(range(0, int(span) + 1, step))
    return chart


def draw(
    chart: Chart, trace: Trace, label: str, colour: str = BLUE, dashes: tuple[float, ...] = SOLID
) -> None:
    """A line, or the band between its extremes where it has been thinned."""
    if trace.thinned:
        chart.area(trace.times, trace.low, trace.high, "", colour, alpha=0.25)
        chart.line(trace.times, trace.low, "", colour, dashes, linewidth=0.8)
    chart.line(trace.times, trace.high, label, colour, dashes, linewidth=1.4 - 0.6 * trace.thinned)


def thinning_note(run: RunData) -> str:
    if run.bucket == 1:
        return ""
    return f" Each band spans the lowest and highest of every {run.bucket:,} output rows."


def left_out_note(total: int, shown: int, noun: str, choice: str) -> str:
    """`choice` says how those shown were picked, as in "with the largest flows"."""
    if total <= shown:
        return ""
    return (
        f" Of {counted(total, noun)}, the {shown} {choice} are drawn;"
        f" series.csv has the other {total - shown:,}."
    )
