"""A comparison's findings as sentences."""

from collections.abc import Mapping
from typing import Any

from perai.report.wording import brief, counted, duration, fixed, listed, significant
from perai.study.compare_criteria import PEAK_LEVEL
from perai.study.flood_years import LEVEL_KINDS

Summary = Mapping[str, Any]

MOST_RANKED = 6
# What each indicator is called, and its unit.
_KINDS = {
    "peak_level_m": ("Peak level at {}", "m"),
    "freeboard_m": ("Freeboard at {}", "m"),
    "hours_flooded": ("Time flooded at {}", "h"),
    "hours_outside_band": ("Time outside the target band at {}", "h"),
    "hours_salty": ("Time too salty at {}", "h"),
    "peak_salinity_psu": ("Peak salinity at {}", "psu"),
    "peak_flow_m3s": ("Peak flow of {}", "m³/s"),
    "energy_kwh": ("Energy used by {}", "kWh"),
    "movements": ("Movements of {}", ""),
    "travel_m": ("Gate travel of {}", "m"),
    "years_flooded": ("Years flooded at {}", ""),
    **{kind: (f"{period}-year level at {{}}", "m") for kind, period in LEVEL_KINDS.items()},
}


def label(summary: Summary, name: Any) -> str:
    return str(summary.get("labels", {}).get(str(name)) or name)


def indicator_title(summary: Summary, indicator: str) -> str:
    name, _, kind = indicator.rpartition(".")
    return _KINDS[kind][0].format(label(summary, name))


def unit(indicator: str) -> str:
    return _KINDS[indicator.rpartition(".")[2]][1]


def figure_of(indicator: str, value: float | None) -> str:
    if indicator.endswith((PEAK_LEVEL, ".freeboard_m", *LEVEL_KINDS)):
        return fixed(value, 3)
    return brief(value) if value is not None and not unit(indicator) else significant(value)


def amount(indicator: str, value: float) -> str:
    return f"{figure_of(indicator, value)} {unit(indicator)}".strip()


def axis_title(summary: Summary, axis: str) -> str:
    """'structures.barrage.policy' reads 'barrage policy'."""
    if axis == summary.get("random_tide_axis"):
        return "tide shift (h)"
    parts = axis.split(".")
    is_plain = axis == "storm.return_period" or (len(parts) > 2 and parts[0] != "storm")
    words = parts[1:] if is_plain else parts
    return " ".join(words).replace("_", " ")


def value_text(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def scenario_text(summary: Summary, where: Mapping[str, Any]) -> str:
    return ", ".join(
        value_text(value)
        if axis == summary["policy_axis"]
        else f"{axis_title(summary, axis)} {value_text(value)}"
        for axis, value in where.items()
    )


def telling_indicators(summary: Summary) -> list[str]:
    """Those on which policies differ. Freeboard says the same as the peak level."""
    return [
        indicator
        for indicator, ranking in summary["rankings"].items()
        if not indicator.endswith(".freeboard_m")
        and any(ranking[by]["margin"] is not None for by in ("by_mean", "by_worst"))
    ]


def assorted(indicators: list[str], most: int) -> list[str]:
    """One of each kind before a second of any, so that stations do not crowd out the gates."""
    kinds = [name.rpartition(".")[2] for name in indicators]
    turns = {name: kinds[:i].count(kinds[i]) for i, name in enumerate(indicators)}
    chosen = sorted(indicators, key=turns.__getitem__)[:most]
    return [name for name in indicators if name in chosen]


def headlines(summary: Summary) -> list[str]:
    """Which policy is best at what, and by how much."""
    rankings = summary["rankings"]
    if not rankings:
        return ["No member gave an indicator to compare."]
    policies = next(iter(rankings.values()))["policies"]
    sentences = _verdicts(summary) if len(policies) > 1 else _ranges(summary)
    return sentences + _frequency(summary) + _duration(summary)


def _names(summary: Summary, policies: list[Any]) -> str:
    return listed([f"“{value_text(policy)}”" for policy in policies], 3)


def _verdicts(summary: Summary) -> list[str]:
    rankings, telling = summary["rankings"], telling_indicators(summary)
    sentences = [_verdict(summary, name) for name in assorted(telling, MOST_RANKED)]
    policies = min(
        (ranking["policies"] for ranking in rankings.values()),
        key=lambda entries: sum(entry["failed"] for entry in entries),
    )
    sound = [entry["policy"] for entry in policies if not entry["failed"]]
    failed = [entry["policy"] for entry in policies if entry["failed"]]
    if not sound:
        return ["No policy is ranked, because each has a member that failed."]
    if len(sound) == 1:
        sentences.append(f"Only {_names(summary, sound)} completed every scenario.")
    elif not telling:
        sentences.append(f"{_names(summary, sound)} tie on every indicator.")
    if failed:
        verb = "has a failed member, and is" if len(failed) == 1 else "have failed members, and are"
        sentences.append(f"{_names(summary, failed)} {verb} not ranked.")
    return sentences


def _verdict(summary: Summary, indicator: str) -> str:
    ranking = summary["rankings"][indicator]

    def clause(by: str, when: str, subject_known: bool = False) -> str:
        verdict = ranking[f"by_{by}"]
        if verdict["margin"] is None:
            return f"all tie{when}"
        best = verdict["best"]
        value = min(each[by] for each in ranking["policies"] if each[f"{by}_rank"] == 1)
        subject = f"{_names(summary, best)} {'is' if len(best) == 1 else 'tie for'} best"
        return (
            f"{'and' if subject_known else subject}{when} ({amount(indicator, value)};"
            f" {amount(indicator, verdict['margin'])} less than"
            f" {_names(summary, [verdict['next']])})"
        )

    title = indicator_title(summary, indicator)
    if ranking["scenarios"] == 1:
        return f"{title}: {clause('mean', '')}."
    same = ranking["by_mean"]["best"] == ranking["by_worst"]["best"]
    worst = clause("worst", " in the worst case", same)
    return f"{title}: {clause('mean', ' on average')}{' ' if same else '; '}{worst}."


def _ranges(summary: Summary) -> list[str]:
    """With one policy there is nothing to rank, so say how bad it gets."""
    sentences = []
    for indicator, ranking in summary["rankings"].items():
        (entry,) = ranking["policies"]
        if indicator.endswith(".freeboard_m") or not (entry["worst"] or PEAK_LEVEL in indicator):
            continue
        text = f"{indicator_title(summary, indicator)}: {amount(indicator, entry['worst'])}"
        if ranking["scenarios"] > 1:
            text += f" at worst ({scenario_text(summary, entry['worst_scenario'])}),"
            text += f" and {amount(indicator, entry['mean'])} on average"
        sentences.append(text + (", leaving out members that failed." if entry["failed"] else "."))
    return sentences[:MOST_RANKED] or ["Every indicator is zero in every member."]


def _frequency(summary: Summary) -> list[str]:
    frequency = summary.get("flood_frequency") or {"stations": {}}
    for name, station in frequency["stations"].items():
        period = frequency["return_periods"][-1]
        curves = [each for each in station["curves"] if each["levels_m"][-1] is not None]
        if not curves or station["left_out"]:
            continue
        ends = [pick(curves, key=lambda each: each["levels_m"][-1]) for pick in (min, max)]
        levels = [
            f"{fixed(each['levels_m'][-1])} m"
            + (f" ({scenario_text(summary, each['where'])})" if each["where"] else "")
            for each in ends
        ]
        span = levels[0] if ends[0] is ends[1] else f"from {levels[0]} to {levels[1]}"
        return [
            f"With storms at any time of the tide, the {period:,g}-year level at"
            f" {label(summary, name)} is {span}."
        ]
    return []


def _duration(summary: Summary) -> list[str]:
    durations = summary.get("critical_durations") or {"stations": {}}
    for name, station in durations["stations"].items():
        if not station["highest"] or (case := station["highest"][0])["duration_h"] is None:
            continue
        text = f"The highest level at {label(summary, name)} comes from a storm of"
        text += f" {duration(case['duration_h'])}"
        if case["at_end"]:
            end = "short" if case["duration_h"] == durations["durations_h"][0] else "long"
            text += f", the {end}est tried, so try {end}er ones"
        if station["failed"]:
            text += f", leaving out {counted(station['failed'], 'case')} with a failed member"
        return [text + "."]
    return []
