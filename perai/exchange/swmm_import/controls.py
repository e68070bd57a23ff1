"""SWMM's rules, which each set several links, as a policy for each link."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from perai.exchange.measures import hours, short
from perai.exchange.swmm_import.conditions import Clause, Untranslatable, link_of, read_clause
from perai.exchange.swmm_import.lines import Line
from perai.exchange.swmm_import.series import read_series
from perai.exchange.swmm_import.setting import Link, Setting

_MOST_ROWS = 1000
_LOOKUP_INTERVAL = 10  # s; SWMM reads its tables at every step


@dataclass
class Rule:
    name: str
    clauses: list[Line] = field(default_factory=list)
    actions: list[Line] = field(default_factory=list)
    otherwise: list[Line] = field(default_factory=list)
    priority: float = 0.0


def read_rules(setting: Setting) -> list[Rule]:
    rules: list[Rule] = []
    part: list[Line] = []
    for line in setting.inp["CONTROLS"]:
        word = line.keyword(0)
        if word == "RULE":
            rules.append(Rule(line.text(1)))
        elif word in ("VARIABLE", "EXPRESSION"):
            continue  # the rules that use them are listed as left out
        elif not rules or word not in ("IF", "AND", "OR", "THEN", "ELSE", "PRIORITY"):
            raise line.error("a rule is RULE, IF, AND, OR, THEN, ELSE and PRIORITY. Correct it.")
        elif word == "PRIORITY":
            rules[-1].priority = line.number(1)
        else:
            own = {"IF": rules[-1].clauses, "THEN": rules[-1].actions, "ELSE": rules[-1].otherwise}
            part = own.get(word, part)
            part.append(line)
    for rule in rules:
        if not (rule.clauses and rule.actions):
            raise setting.inp["CONTROLS"][-1].error(
                f"rule {rule.name[:40]} has no IF or no THEN, so the file may be cut short. Add it."
            )
    return rules


def controlled_links(rules: list[Rule]) -> set[str]:
    return {line.keyword(2) for rule in rules for line in (*rule.actions, *rule.otherwise)}


def _share(setting: float) -> str:
    return f"{round(100 * min(max(setting, 0), 1), 6):f}".rstrip("0").rstrip(".") + "%"


def _target(setting: Setting, line: Line, link: Link, last: Clause) -> dict[str, Any]:
    """A curve or a PID follows the reading of the rule's `last` clause."""
    kind = line.keyword(5)
    if link.kind in ("CONDUIT", "DUMMY") or kind == "PID":
        raise Untranslatable
    if line.keyword(3) == "STATUS":
        return link.when_on if kind == "ON" else {"opening": "off"}
    if kind == "TIMESERIES":
        series = read_series(setting, line, 6).window(0, setting.duration)
        by, rows = "elapsed", list(zip(map(hours, series.times), series.values, strict=True))
    elif kind == "CURVE" and last.reading:
        points = setting.inp.curve(line, 6)[1]
        by, rows = last.reading.text, [(last.reading.value(x), y) for x, y in points]
    elif kind == "CURVE":
        raise Untranslatable
    else:
        if line.number(5) > 1 or (line.number(5) and "lookup" in link.when_on):
            what = "A setting is a share of the greatest flow or opening, and is at most 1."
            setting.notes.approximate(what, line.text(2))
        return {"opening": _share(line.number(5))}
    if len(rows) == 1:
        return {"opening": _share(rows[0][1])}
    if len(rows) > _MOST_ROWS:
        setting.notes.leave_out(f"Settings from tables of over {_MOST_ROWS} rows.", line.text(2))
        raise Untranslatable
    return {"lookup": {"by": by, "table": [[x, _share(y)] for x, y in rows]}}


def _translated(setting: Setting, rule: Rule) -> list[tuple[Link, dict[str, Any]]]:
    clauses = [read_clause(setting, line) for line in rule.clauses]
    timers = clauses[0].timers or {}
    if any(each.timers for each in clauses) and (len(clauses) > 1 or rule.otherwise):
        raise Untranslatable
    # In SWMM, OR binds more tightly than AND.
    groups: list[list[str]] = []
    for line, clause in zip(rule.clauses, clauses, strict=True):
        if line.keyword(0) != "OR" or not groups:
            groups.append([])
        groups[-1].append(clause.text)
    when = " and ".join(f"({' or '.join(g)})" if len(g) > 1 else g[0] for g in groups)
    made = []
    for lines, condition in ((rule.actions, when), (rule.otherwise, f"not ({when})")):
        for line in lines:
            link = link_of(setting, line, 2)
            target = _target(setting, line, link, clauses[-1])
            made.append((link, {"when": condition, **timers, **target, "label": rule.name}))
    return made


def add_policies(setting: Setting, rules: list[Rule]) -> None:
    by_link: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for rule in sorted(rules, key=lambda each: -each.priority):
        try:
            for link, table in _translated(setting, rule):
                by_link[link.name].append(table)
        except Untranslatable:
            what = "Rules that read or set what perai's cannot. Write each again as a policy."
            setting.notes.leave_out(what, rule.name)
    step = line.seconds(1, bare=1) if (line := setting.inp.option("RULE_STEP")) else 0
    for name, own in by_link.items():
        policy = setting.draft.data["policies"].setdefault(name, {"rules": []})
        policy["rules"] = own + policy["rules"]
        if step >= 1 or any("lookup" in table for table in own):
            policy["interval"] = f"{short(max(step, 0) // 1 or _LOOKUP_INTERVAL)} s"
        setting.draft.data["structures"][name]["policy"] = name
