"""A calibration's findings in words and tables, for the page and the terminal."""

import math
from typing import Any

from perai.report.page import Cell, Table, number, table
from perai.report.wording import ABSENT, counted, listed, significant

Summary = dict[str, Any]
_DOUBTS = {"on_bound": "on a bound"}


def unit_text(unit: str) -> str:
    return unit.replace("m3", "m³").replace("m2", "m²")


def findings(summary: Summary) -> list[str]:
    parameters, gauges = summary["parameters"], summary["gauges"]
    readings = sum(each.get("calibration", {}).get("readings", 0) for each in gauges.values())
    before, after = (significant(summary["misfit"][when]) for when in ("before", "after"))
    sentences = [
        f"Fitting {counted(len(parameters), 'parameter')} to {counted(readings, 'reading')} took "
        f"the misfit from {before} to {after} times the gauges' error."
    ]
    if held := [each for each in gauges.values() if "validation" in each]:
        before, after = (significant(_held_misfit(held, when)) for when in ("before", "after"))
        sentences.append(f"On the readings held back, it went from {before} to {after}.")
    if doubted := [name for name, each in parameters.items() if each["doubts"]]:
        sentences.append(f"Do not rely on {listed(doubted)}: see the warnings.")
    return sentences


def _held_misfit(gauges: list[Summary], when: str) -> float:
    parts = [(each["validation"], each["error"]) for each in gauges]
    squares = sum(part["readings"] * (part[when]["rmse"] / error) ** 2 for part, error in parts)
    return math.sqrt(squares / sum(part["readings"] for part, _ in parts))


def _with_unit(name: str, entry: Summary) -> str:
    return f"{entry['label'] or name} ({unit_text(entry['unit'])})".removesuffix(" ()")


def _plain(value: float) -> str:
    return f"{value:.6g}".replace("-", "−")


def parameter_table(summary: Summary, *, with_keys: bool = True) -> Table | None:
    rows = []
    for name, each in summary["parameters"].items():
        (low, high), error, before = each["bounds"], each["standard_error"], each["before"]
        # As many decimals as give the standard error two digits.
        finest = max(error, (high - low) * 1e-5) if error else (high - low) / 100
        decimals = max(1 - math.floor(math.log10(finest)), 0)
        doubts = ", ".join(_DOUBTS.get(doubt, doubt) for doubt in each["doubts"])
        rows.append(
            [
                Cell(_with_unit(name, each)),
                Cell(ABSENT if before is None else _plain(before), before),
                number(each["value"], decimals),
                number(error, decimals),
                Cell(f"{_plain(low)} to {_plain(high)}"),
                Cell(doubts, alert=True),
                Cell(listed(each["keys"], 3) if with_keys else ""),
            ]
        )
    headings = ["Parameter", "Before", "Fitted", "Standard error", "Bounds", "Doubt", "Key"]
    note = (
        "Standard errors allow for residuals that persist in time. They assume that the rest of "
        "the case is right, so the true uncertainty is greater."
    )
    return table("Parameters", headings, rows, note)


def score_table(summary: Summary, period: str) -> Table | None:
    rows = []
    for name, gauge in summary["gauges"].items():
        decimals = min(max(1 - math.floor(math.log10(gauge["error"])), 0), 6)
        for when in ("before", "after") if period in gauge else ():
            scores = gauge[period][when]
            rows.append(
                [
                    Cell(_with_unit(name, gauge)),
                    Cell(when),
                    *(number(scores[key], decimals) for key in ("rmse", "bias", "peak_error")),
                    number(scores["nse"], 3),
                    number(gauge[period]["readings"], 0),
                ]
            )
    headings = ["Gauge", "Run", "RMSE", "Bias", "Peak error", "NSE", "Readings"]
    if period == "validation":
        return table("Validation: readings held back", headings, rows)
    note = (
        "Errors are positive where the run is too high. "
        "A Nash–Sutcliffe efficiency (NSE) of 1 is perfect."
    )
    return table("Calibration: readings fitted", headings, rows, note)


def correlation_table(summary: Summary) -> Table | None:
    parameters = summary["parameters"]
    order = list(parameters)
    pairs = [
        (first, second, correlation)
        for first, each in parameters.items()
        for second, correlation in each["correlations"].items()
        if order.index(first) < order.index(second)
    ]
    rows = [
        [*(Cell(parameters[name]["label"] or name) for name in names), number(correlation, 2)]
        for *names, correlation in sorted(pairs, key=lambda pair: -abs(pair[2]))[:10]
    ]
    note = "The strongest, up to ten. Near ±1, a change in one parameter makes up for the other."
    return table("Correlations", ["Parameter", "With", "Correlation"], rows, note)
