"""The report of a search for a better policy."""

from perai.report import optimize_figures as figures
from perai.report import optimize_tables as tables
from perai.report.page import Block, Code, Headline, Notice, Page, Section
from perai.report.style import house_style
from perai.report.wording import counted, source_groups
from perai.study.optimize import Search
from perai.study.optimize_results import Optimization

_MOST_WARNINGS = 20


@house_style()
def optimize_page(search: Search, results: Optimization) -> Page:
    summary, document = results.summary, search.plan.prepared.document
    warnings = summary["warnings"][:_MOST_WARNINGS]
    sources = source_groups(summary["case"]["sources"])
    findings: list[Block | None] = [
        Headline(summary["verdict"]),
        Notice("Warnings", {"": warnings}, warning=True) if warnings else None,
        tables.variable_table(summary),
        tables.policy_table(summary, "unseen" if search.unseen else "searched"),
        figures.example_figure(search),
    ]
    sections = [
        Section("Findings", findings),
        Section("Policy", [Code(results.policy) if results.policy else None]),
        Section("Front", _front(search, results)),
        Section("Unseen scenarios", _unseen(search, results)),
        Section("Search", _search(search, results)),
        Section("Inputs", [Notice("Where the inputs come from", sources) if sources else None]),
    ]
    footer = {"Version": f"perai {summary['perai_version']}", "Inputs hash": summary["inputs_hash"]}
    title = document.title or "Untitled case"
    return Page("Policy search", title, document.description, sections, footer)


def _front(search: Search, results: Optimization) -> list[Block | None]:
    if len(search.plan.goals.objectives) == 1 or not search.front:
        return []
    return [figures.front_figure(search), tables.front_table(results.summary, results.front)]


def _unseen(search: Search, results: Optimization) -> list[Block | None]:
    if search.unseen is None:
        return []
    origin = "The search never ran these, and they played no part in its choice."
    if search.plan.table.unseen is None:
        origin += " They lie halfway between the searched ones, so they do not test beyond those."
    return [
        origin,
        figures.check_figure(search, search.unseen),
        tables.scenario_table(results.summary, "unseen"),
    ]


def _search(search: Search, results: Optimization) -> list[Block | None]:
    facts, is_front = results.summary["search"], len(search.plan.goals.objectives) > 1
    account = (
        f"{'NSGA-II' if is_front else 'Differential evolution'} with seed {facts['seed']} tried "
        f"{counted(facts['candidates'], 'candidate')} in "
        f"{counted(facts['generations'], 'generation')}, each in "
        f"{counted(len(search.plan.scenarios), 'scenario')}. Of these, {facts['feasible']:,} kept "
        f"the constraints and {facts['failed']:,} failed. No such search proves that there is "
        "nothing better: another seed shows how firm the answer is."
    )
    return [
        account,
        figures.progress_figure(search),
        figures.variables_figure(search),
        tables.policy_table(results.summary, "searched") if search.unseen else None,
        tables.scenario_table(results.summary, "searched"),
    ]
