"""One clause of a SWMM rule, in perai's own grammar."""

from typing import NamedTuple

from perai.exchange.measures import hours, short
from perai.exchange.swmm_import.lines import Line
from perai.exchange.swmm_import.setting import Link, Setting
from perai.exchange.swmm_import.structures import depth_holding
from perai.records.periods import MONTHS

_RELATIONS = ("=", "<>", "<", "<=", ">", ">=")
_LINKS = ("LINK", "CONDUIT", "PUMP", "ORIFICE", "WEIR", "OUTLET")
_WORDS = {"ON": 1.0, "OPEN": 1.0, "OFF": 0.0, "CLOSED": 0.0}
_NEAR = 1e-6  # what counts as equal


class Untranslatable(Exception):
    """perai has no such reading or action."""


class Reading(NamedTuple):
    """perai's `text` is `origin` + `scale` × SWMM's number, in `unit`."""

    text: str
    unit: str
    origin: float = 0.0
    scale: float = 1.0

    def value(self, number: float) -> str:
        return f"{short(self.origin + self.scale * number)} {self.unit}".strip()


class Clause(NamedTuple):
    """A clause on how long a link has been open or closed has `timers`."""

    text: str
    reading: Reading | None = None
    timers: dict[str, str] | None = None


def link_of(setting: Setting, line: Line, index: int) -> Link:
    if (link := setting.links.get(line.keyword(index))) is None:
        raise line.error(f'there is no link "{line.text(index)[:40]}". Correct the rule.')
    return link


def _reading(setting: Setting, line: Line, at: int) -> Reading:
    thing, attribute, measures = line.keyword(at), line.keyword(at + 2, ""), setting.measures
    unit = measures.length_unit
    if thing == "NODE" and attribute in ("HEAD", "DEPTH", "VOLUME"):
        node = setting.node(line, at + 1)
        return Reading(f"level({node.name})", unit, node.invert * (attribute != "HEAD"))
    if thing not in _LINKS:
        raise Untranslatable
    link = link_of(setting, line, at + 1)
    if attribute == "FLOW":
        return Reading(f"flow({link.name})", measures.flow_unit, scale=setting.flow_factor)
    if link.kind == "CONDUIT" and attribute == "DEPTH":
        return Reading(f"level({link.name})", unit, link.bed)
    if link.kind not in ("CONDUIT", "DUMMY") and attribute in ("SETTING", "STATUS"):
        table = setting.draft.data["structures"][link.name]
        if table.keys() & {"opening", "initial_opening"}:
            return Reading(
                f"opening({link.name})", unit * ("max_opening" in table), scale=link.full
            )
    raise Untranslatable


def _compared(left: str, relation: str, right: str) -> str:
    if relation in ("=", "<>"):
        return f"abs({left} - ({right})) {'<' if relation == '=' else '>'} {_NEAR:f}"
    return f"{left} {relation} {right}"


def _within(relation: str, at: str, before: str, after: str) -> str:
    """From the conditions for being at a time, before it, and after it."""
    forms = {"=": at, "<": before, ">": after, "<>": f"not ({at})"}
    return (forms | {"<=": f"not ({after})", ">=": f"not ({before})"})[relation]


def _clock(seconds: float) -> str:
    whole = int(seconds) % 86400
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}"


def _timed(setting: Setting, line: Line) -> Clause:
    attribute, relation, never = line.keyword(2), line.text(3), "elapsed < 0 s"
    if attribute in ("TIME", "DATE"):
        is_date = attribute == "DATE"
        start = (line.date(4) - setting.start).total_seconds() if is_date else line.seconds(4)
        first, last = hours(start), hours(start + (86400 if is_date else 1))
        after = f"elapsed >= {last if is_date else first}"
        at = f"elapsed >= {first} and elapsed < {last}"
        text = (
            after
            if relation == ">=" and not is_date
            else _within(relation, at, f"elapsed < {first}", after)
        )
        return Clause(f"({text})" if " and " in text else text, Reading("elapsed", "h"))
    if attribute == "CLOCKTIME" and 0 <= (time := line.seconds(4)) < 86400:
        before = f"during(00:00, {_clock(time)})" if time >= 1 else never
        at = f"during({_clock(time)}, {_clock(time + 1)})"
        return Clause(_within(relation, at, before, f"not {before}"))
    if attribute == "MONTH" and (month := int(line.number(4))) in range(1, 13):
        before = f"during(Jan, {MONTHS[month - 2]})" if month > 1 else never
        after = f"during({MONTHS[month]}, Dec)" if month < len(MONTHS) else never
        return Clause(
            _within(relation, f"during({MONTHS[month - 1]}, {MONTHS[month - 1]})", before, after)
        )
    raise Untranslatable


def read_clause(setting: Setting, line: Line) -> Clause:
    is_timed = line.keyword(1) == "SIMULATION"
    if line.text(3 if is_timed else 4, "") not in _RELATIONS:
        raise Untranslatable
    if is_timed:
        return _timed(setting, line)
    attribute, relation = line.keyword(3), line.text(4)
    if attribute in ("TIMEOPEN", "TIMECLOSED") and relation in ("=", ">", ">="):
        opening = _reading(setting, Line([*line.words[1:3], "SETTING"], line.file, line.place), 0)
        timers = {"for_at_least": hours(line.seconds(5))} | (
            {"hold_for": "1 s"} if relation == "=" else {}
        )
        is_open = opening.text.replace("opening", "is_open", 1)
        return Clause(is_open if attribute == "TIMEOPEN" else f"not {is_open}", timers=timers)
    left = _reading(setting, line, 1)
    if len(line.words) > 6:
        right = _reading(setting, line, 5)
        if (
            left.unit != right.unit
            or left.scale != right.scale
            or "VOLUME" in map(str.upper, line.words)
        ):
            raise Untranslatable
        gap = left.origin - right.origin
        other = right.text + (f" + {short(gap)} {left.unit}" if gap else "")
        return Clause(_compared(left.text, relation, other), left)
    if line.keyword(5) not in _WORDS and line.text(5)[:1].isalpha():
        raise Untranslatable
    number = _WORDS[line.keyword(5)] if line.keyword(5) in _WORDS else line.number(5)
    if attribute == "STATUS":
        return Clause(f"{left.text} {'>' if (relation == '=') == bool(number) else '<='} 0")
    if attribute == "VOLUME":
        if not (node := setting.node(line, 2)).areas:
            raise Untranslatable
        return Clause(_compared(left.text, relation, left.value(depth_holding(node, number))))
    return Clause(_compared(left.text, relation, left.value(number)), left)
