"""The headline of a run, in plain sentences."""

from perai.report.page import Headline, Notice
from perai.report.run_data import RunData
from perai.report.salt_parts import salt_sentence
from perai.report.steady_parts import is_only_steady, steady_sentence
from perai.report.units import quantity, shown
from perai.report.wording import brief, counted, duration, fixed, listed, source_groups

_MOST_NAMED, _MOST_WARNINGS = 4, 50


def headline(run: RunData) -> Headline:
    failure = run.summary.get("failure")
    sentences = [
        f"The run stopped early, and these results are incomplete. {failure}" if failure else "",
        steady_sentence(run),
    ]
    if not is_only_steady(run):
        sentences += [_storm(run), _flooding(run) or _highest_level(run), salt_sentence(run)]
        sentences.append(_structures(run) or _runoff(run))
    if warnings := run.summary["warnings"]:
        sentences.append(f"The run gave {counted(len(warnings), 'warning')}, listed below.")
    return Headline([each for each in sentences if each])


def sources(run: RunData) -> Notice:
    groups = source_groups(run.case["sources"])
    unstated = {"": ["The case does not say which inputs are real, inferred or illustrative."]}
    return Notice("Where the inputs come from", groups or unstated)


def warnings(run: RunData) -> Notice | None:
    first = run.summary["warnings"][:_MOST_WARNINGS]
    if more := len(run.summary["warnings"]) - len(first):
        first.append(f"summary.json lists {more:,} more.")
    return Notice("Warnings", {"": first}, warning=True) if first else None


def _storm(run: RunData) -> str:
    storm, span = run.case["storm"], duration(run.case["duration_h"])
    if own := [
        each["storm"]["rain_mm"] for each in run.case["catchments"].values() if "storm" in each
    ]:
        own += [storm.get("rain_mm", 0)] * (len(own) < len(run.case["catchments"]))
        period = f" {brief(storm['return_period'])}-year" if "return_period" in storm else ""
        return (
            f"The{period} storm brings {quantity(min(own), 'mm').split()[0]} to "
            f"{quantity(max(own), 'mm')} of rain, by "
            f"catchment. The run covers {span}."
        )
    if "return_period" in storm:
        period, depth = brief(storm["return_period"]), quantity(storm["depth_mm"], "mm")
        return f"The {period}-year storm brings {depth} of rain. The run covers {span}."
    if storm:
        return (
            f"The storm brings {quantity(storm['rain_mm'], 'mm')} of rain. The run covers {span}."
        )
    return f"The run covers {span}."


def _height(metres: float) -> str:
    if shown("m")[1] != 1:
        return quantity(metres, "m", 2 if metres >= 0.003 else 3)
    if metres < 0.0005:
        return "less than 1 mm"
    return f"{fixed(metres * 1000, 0)} mm" if metres < 0.01 else f"{fixed(metres)} m"


def _flooding(run: RunData) -> str:
    freeboards = {
        name: run.indicators[f"{name}.freeboard_m"]
        for name in run.case["stations"]
        if f"{name}.freeboard_m" in run.indicators
    }
    if not freeboards:
        return ""
    names = sorted(freeboards, key=freeboards.__getitem__)
    flooded = [name for name in names if freeboards[name] < 0]
    if not flooded:
        least = f"{_height(freeboards[names[0]])}, at {run.label(names[0])}"
        return f"No station floods. The least freeboard is {least}."
    details = [
        f"{run.label(name)}{' floods' * (len(names) == 1)} by {_height(-freeboards[name])}"
        f" for {duration(run.indicators[f'{name}.hours_flooded'])}"
        for name in flooded
    ]
    if len(names) == 1:
        return f"{details[0]}."
    among = "stations" if len(names) == len(run.case["stations"]) else "stations with a flood level"
    verb = "floods" if len(flooded) == 1 else "flood"
    return f"{len(flooded):,} of {len(names):,} {among} {verb}: {listed(details, _MOST_NAMED)}."


def _highest_level(run: RunData) -> str:
    """With no flood level to judge by, the place where the water varies most says the most."""
    names = run.case["stations"] or run.case["nodes"]
    peaks = {name: run.peaks[f"{name}.level_m"] for name in names if f"{name}.level_m" in run.peaks}
    if not peaks:
        return ""
    name = max(peaks, key=lambda each: peaks[each]["max"] - peaks[each]["min"])
    low, high = (quantity(peaks[name][end], "m", run.level_decimals) for end in ("min", "max"))
    if low == high:
        found = f"Levels are steady, at {high} at {run.label(name)}."
    else:
        most = ", the widest range" * (len(peaks) > 1)
        found = f"The level at {run.label(name)} is between {low} and {high}{most}."
    return f"{found} The case gives no flood levels to judge by."


def _peak_flows(run: RunData, group: str) -> dict[str, float]:
    keys = {name: f"{name}.peak_flow_m3s" for name in run.case[group]}
    return {name: run.indicators[key] for name, key in keys.items() if key in run.indicators}


def _structures(run: RunData) -> str:
    if not (flows := _peak_flows(run, "structures")):
        return ""
    name = max(flows, key=flows.__getitem__)
    text = f"The flow through {run.label(name)} peaks at {quantity(flows[name], 'm³/s')}"
    text += f", the most of the {len(flows):,} structures." if len(flows) > 1 else "."
    moves = [run.indicators[key] for n in flows if (key := f"{n}.movements") in run.indicators]
    if not moves:
        return text
    if not sum(moves):
        return f"{text} No gate moves."
    return f"{text} The gate log has {counted(int(sum(moves)), 'movement')}."


def _runoff(run: RunData) -> str:
    if not (flows := _peak_flows(run, "catchments")):
        return ""
    name = max(flows, key=flows.__getitem__)
    most = f", the most of the {len(flows):,} catchments" if len(flows) > 1 else ""
    return f"Runoff from {run.label(name)} peaks at {quantity(flows[name], 'm³/s')}{most}."
