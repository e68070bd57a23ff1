"""The report of a comparison."""

from pathlib import Path

from perai.report import compare_figures as figures
from perai.report import compare_tables as tables
from perai.report.compare_data import CompareData
from perai.report.compare_heat_map import heat_map
from perai.report.compare_wording import headlines, value_text
from perai.report.page import Block, Headline, Notice, Page, Section, number, table
from perai.report.style import house_style
from perai.report.wording import counted, listed, source_groups
from perai.study.compare_criteria import PEAK_LEVEL

_MOST_WARNINGS = 20


@house_style()
def write_compare_report(folder: Path) -> None:
    """Write report.html, which opens offline, from the other files of a comparison's folder."""
    data = CompareData(folder)
    summary = data.summary
    footer = {"Version": f"perai {summary['perai_version']}", "Inputs hash": summary["inputs_hash"]}
    title, description = summary["title"] or "Untitled case", summary.get("description", "")
    Page("Comparison", title, description, _sections(data), footer).write(folder / "report.html")


def _sections(data: CompareData) -> list[Section]:
    findings: list[Block | None] = [
        Headline(headlines(data.summary)),
        _policies(data),
        tables.best_table(data),
        tables.policy_table(data, "mean"),
        tables.policy_table(data, "worst"),
        _varied(data),
        _sources(data),
        _warnings(data),
    ]
    worst = [name + PEAK_LEVEL for name in data.stations] or filter(None, [data.lead])
    period = figures.storm_figure(data, "return_period", "Return period of the rain (years)")
    return [
        Section("Findings", findings),
        Section(
            "Worst scenarios",
            [tables.worst_table(data, name) for name in worst if data.scenario_axes],
        ),
        Section("Return period", [period]),
        Section("Hydrographs", [figures.hydrograph_figure(data)]),
        Section("Heat map", [heat_map(data)]),
        Section("Critical duration", _durations(data)),
        Section("Flood frequency", _frequency(data)),
        Section("Yearly floods", _yearly(data)),
        Section("Failed members", [tables.failure_table(data)]),
        Section("Members", [tables.member_table(data)]),
    ]


def _policies(data: CompareData) -> Notice | None:
    """A policy's label tends to be a sentence, so it is given once and its name is used."""
    labels = data.summary.get("policy_labels", {})
    lines = [f"{name}: {labels[name]}" for name in data.policies if name in labels]
    return Notice("The policies", {"": lines}) if lines else None


def _sources(data: CompareData) -> Notice | None:
    sources = data.summary.get("sources", {})
    groups = source_groups(sources)
    return Notice("Where the inputs come from", groups) if groups else None


def _varied(data: CompareData) -> Notice | None:
    lines = [
        f"{data.heading(axis['name'])}: {listed(list(map(value_text, axis['values'])), 8)}"
        for axis in data.summary["axes"]
    ]
    title = f"{counted(len(data.table), 'member')}: every combination of"
    return Notice(title, {"": lines}) if lines else None


def _warnings(data: CompareData) -> Notice | None:
    warnings = data.summary["warnings"]
    lines = [str(each) for each in warnings[:_MOST_WARNINGS]]
    if len(warnings) > len(lines):
        lines.append(f"summary.json has {len(warnings) - len(lines):,} more.")
    if len(data.failed):
        total = counted(len(data.table), "member")
        lines.insert(0, f"{len(data.failed):,} of {total} failed; see “Failed members” below.")
    return Notice("Warnings", {"": lines}, warning=True) if lines else None


def _durations(data: CompareData) -> list[Block | None]:
    if not data.summary["critical_durations"]:
        return []
    figure = figures.storm_figure(data, "duration", "Storm duration (h)")
    return [figure, *(tables.duration_table(data, name) for name in data.stations)]


def _yearly(data: CompareData) -> list[Block | None]:
    blocks: list[Block | None] = [figures.yearly_figure(data)]
    for name in data.stations:
        levels = figures.yearly_levels(data, name)
        headings = ["Policy", *(f"{period} years | m" for period in levels.columns)]
        rows = [[policy, *(number(z, 2) for z in own)] for policy, own in levels.iterrows()]
        blocks.append(table(data.label(name), headings, rows))
    return blocks


def _frequency(data: CompareData) -> list[Block | None]:
    frequency = data.summary["flood_frequency"]
    if not frequency or not data.stations:
        return []
    figure = figures.frequency_figure(data)
    if figure is None:
        return ["No curve can be drawn, because each has a member that failed."]
    method = (
        "A T-year rain does not give the T-year level, because it may meet any tide. These levels"
        f" combine the return periods run with {counted(frequency['tide_times'], 'time')} of the"
        f" tide. {frequency['assumption']}"
    )
    return [method, figure, *(tables.frequency_table(data, name) for name in data.stations)]
