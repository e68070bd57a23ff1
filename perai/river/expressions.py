"""Rule expressions, parsed into steps for the engine's stack machine. Nothing is ever run as code.

condition  = both {"or" both}
both       = negation {"and" negation}
negation   = "not" negation | comparison
comparison = sum {("<" | "<=" | ">" | ">=") sum}
sum        = product {("+" | "-") product}
product    = factor {("*" | "/") factor}
factor     = "-" factor | number [unit] | parameter | "elapsed" | call | "(" condition ")"
"""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn

from perai.records.errors import InputError, suggest
from perai.records.units import Unit, describe_dimension, parse_quantity, parse_unit
from perai.river.calendar import parse_period
from perai.river.engine.layout import Op
from perai.river.measures import MEASURES, Measure

LONGEST = 2000
DEEPEST = 32

Step = float | Measure | Op
_NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_UNIT = r"(?!(?i:and|or|not)\b)[A-Za-z][A-Za-z0-9²³]*(?:/[A-Za-z][A-Za-z0-9²³]*)*"
_TOKEN = re.compile(
    rf"\s*(?:(?P<number>{_NUMBER})(?:\s*(?P<unit>{_UNIT}))?|(?P<word>\w+)|[<>=!]=|\S)"
)
_PERIOD = re.compile(r"([^,()]*),([^,()]*)")
_LONGEST_SPAN = 366 * 86400.0
_SI = {(1, 0, 0): "m", (1, -1, 0): "m/s", (3, -1, 0): "m3/s", (0, 1, 0): "s", (0, 0, 1): "psu"}
_NAME = re.compile(r"\s*(\w+)")
_COMPARISONS = {">": Op.ABOVE, ">=": Op.AT_LEAST, "<": Op.BELOW, "<=": Op.AT_MOST}
_COMPARISONS |= {"≥": Op.AT_LEAST, "≤": Op.AT_MOST}
_FUNCTIONS = {"abs": Op.ABS, "min": Op.MIN, "max": Op.MAX}
_HINTS = {
    **dict.fromkeys(["=", "==", "!="], "Quantities are never exactly equal; use <, <=, > or >=."),
    "&": 'Write "and".',
    "|": 'Write "or".',
    "!": 'Write "not".',
    ":": "For clock times write during(06:00, 18:00).",
    "%": "Give an opening in metres here.",
    ",": "Numbers take a decimal point.",
}


@dataclass(frozen=True)
class Expression:
    text: str
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class Vocabulary:
    """The names that an expression may use: parameters, and the things of each sort."""

    things: Mapping[str, Collection[str]] = field(default_factory=dict)
    parameters: Mapping[str, float | str] = field(default_factory=dict)
    bays: Mapping[str, int] = field(default_factory=dict)


class _Value(NamedTuple):
    """Steps that leave a value in SI. A bare number beside it is in `unit`; None means bare."""

    steps: tuple[Step, ...]
    start: int
    unit: Unit | None = None
    is_truth: bool = False


def parse_condition(text: str, vocabulary: Vocabulary) -> Expression:
    parser = _Parser(text, vocabulary)
    return Expression(text, parser.truth(parser.whole()).steps)


def parse_reading(text: str, vocabulary: Vocabulary) -> tuple[Expression, tuple[str, str]]:
    """A quantity, with the unit of a bare number beside it and the unit that it is computed in."""
    parser = _Parser(text, vocabulary)
    value = parser.quantity(parser.whole())
    if value.unit is None or value.unit.dimension not in _SI:
        parser.fail("this must be a reading, such as level(pool) or head(gate).", 0)
    computed = _SI[value.unit.dimension]
    usual = next(
        (kind.unit for kind in MEASURES.values() if parse_unit(kind.unit) == value.unit), computed
    )
    return Expression(text, value.steps), (usual, computed)


class _Parser:
    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        if len(text) > LONGEST:
            raise InputError(
                f"this is over {LONGEST} characters long. Split it into several rules."
            )
        self.text, self.vocabulary = re.sub(r"\s", " ", text).replace("−", "-"), vocabulary
        self.position = self.depth = 0

    def fail(self, message: str, position: int) -> NoReturn:
        first = max(position - 50, 0)
        shown = self.text[first : position + 30]
        raise InputError(f"{message}\n    {shown}\n    {' ' * (position - first)}^")

    def peek(self) -> tuple[str, int]:
        match = _TOKEN.match(self.text, self.position)
        token = match[0].lstrip() if match else ""
        return token, match.end() - len(token) if match else len(self.text)

    def accept(self, tokens: Collection[str]) -> str:
        token, start = self.peek()
        if token.lower() not in tokens:
            return ""
        self.position = start + len(token)
        return token.lower()

    def expect(self, wanted: str, description: str) -> None:
        token, start = self.peek()
        if token != wanted:
            self.unexpected(description)
        self.position = start + len(token)

    def unexpected(self, wanted: str) -> NoReturn:
        token, start = self.peek()
        found = f'found "{token}"' if token else "the text ends"
        self.fail(f"{wanted} should come here, but {found}. {_HINTS.get(token, '')}".strip(), start)

    def truth(self, value: _Value) -> _Value:
        if not value.is_truth:
            self.fail(
                'this is a quantity, not a condition. Compare it, as in "> 1.5".', value.start
            )
        return value

    def quantity(self, value: _Value) -> _Value:
        if value.is_truth:
            self.fail(
                'this is a condition, not a quantity. Join it with "and" or "or".', value.start
            )
        return value

    def nested(self, parse: Callable[[], _Value]) -> _Value:
        self.depth += 1
        if self.depth > DEEPEST:
            self.fail(f"this is nested more than {DEEPEST} deep. Simplify it.", self.position)
        value = parse()
        self.depth -= 1
        return value

    def whole(self) -> _Value:
        value = self.condition()
        self.expect("", '"and", "or", a comparison or the end')
        return value

    def condition(self) -> _Value:
        return self.joined("or", Op.OR, lambda: self.joined("and", Op.AND, self.negation))

    def joined(self, word: str, op: Op, part: Callable[[], _Value]) -> _Value:
        value = part()
        while self.accept([word]):
            value = value._replace(steps=(*self.truth(value).steps, *self.truth(part()).steps, op))
        return value

    def negation(self) -> _Value:
        if not self.accept(["not"]):
            return self.comparison()
        value = self.truth(self.nested(self.negation))
        return value._replace(steps=(*value.steps, Op.NOT))

    def comparison(self) -> _Value:
        left = first = self.sum()
        steps: tuple[Step, ...] = ()
        while sign := self.accept(_COMPARISONS):
            right = self.sum()
            compared = self.alike(left, right, _COMPARISONS[sign]).steps
            steps, left = (*steps, *compared, Op.AND) if steps else compared, right
        return _Value(steps, first.start, is_truth=True) if steps else first

    def alike(self, left: _Value, right: _Value, op: Op) -> _Value:
        """Combine two quantities of one kind."""
        unit = self.quantity(left).unit or self.quantity(right).unit
        steps: list[Step] = []
        for side in (left, self.quantity(right)):
            steps += side.steps
            if unit is None:
                continue
            if side.unit is None and unit.dimension == (0, 1, 0):
                self.fail('a duration needs a unit, as in "2 h".', side.start)
            if side.unit is None and unit.size != 1:
                steps += [float(unit.size), Op.MULTIPLY]
            elif side.unit is not None and side.unit.dimension != unit.dimension:
                kinds = [describe_dimension(each.dimension) for each in (side.unit, unit)]
                self.fail(f"this is {kinds[0]}, but it is set against {kinds[1]}.", side.start)
        return _Value((*steps, op), left.start, unit)

    def sum(self) -> _Value:
        value = self.product()
        while sign := self.accept(["+", "-"]):
            value = self.alike(value, self.product(), Op.ADD if sign == "+" else Op.SUBTRACT)
        return value

    def product(self) -> _Value:
        value = self.factor()
        while sign := self.accept(["*", "/"]):
            left, right = self.quantity(value), self.quantity(self.factor())
            if sign == "/" and right.steps == (0.0,):
                self.fail("this divides by zero.", right.start)
            unit = left.unit
            if right.unit is not None:
                power = 1 if sign == "*" else -1
                powers = zip((unit or Unit(1)).dimension, right.unit.dimension, strict=True)
                size = right.unit.size if unit is None and sign == "*" else 1.0
                unit = Unit(size, *(own + power * other for own, other in powers))
            op = Op.MULTIPLY if sign == "*" else Op.DIVIDE
            value = _Value((*left.steps, *right.steps, op), left.start, unit)
        return value

    def factor(self) -> _Value:
        token, start = self.peek()
        if sign := self.accept(["-", "+"]):
            value = self.quantity(self.nested(self.factor))
            return _Value(
                (*value.steps, Op.NEGATE) if sign == "-" else value.steps, start, value.unit
            )
        if self.accept(["("]):
            value = self.nested(self.condition)
            self.expect(")", 'a closing ")"')
            return value._replace(start=start)
        match = _TOKEN.match(self.text, self.position)
        if match is None or not (match["number"] or match["word"]):
            self.unexpected("a number, a parameter or a reading such as level(pool)")
        self.position = match.end()
        if match["number"]:
            return self.literal(token, start)
        if self.accept(["("]):
            value = self.call(token, start)
            self.expect(")", 'a closing ")"')
            return value
        return self.word(token, start)

    def literal(self, written: float | str, start: int) -> _Value:
        try:
            unit = (
                re.sub(rf"^\s*[-+−]?{_NUMBER}\s*", "", written) if isinstance(written, str) else ""
            )
            if not unit:
                return _Value((parse_quantity(written, "m"),), start)
            size, *dimension = parse_unit(unit)
            return _Value(
                (parse_quantity(written, unit) * size,), start, Unit(1, *map(int, dimension))
            )
        except InputError as error:
            self.fail(str(error), start)

    def word(self, name: str, start: int) -> _Value:
        if name in self.vocabulary.parameters:
            return self.literal(self.vocabulary.parameters[name], start)
        if name == "elapsed":
            return _Value((Measure("elapsed"),), start, parse_unit("s"))
        if name in ("time", "time_of_day", "hour", "date", "month", "season"):
            self.fail(
                "for times and seasons write during(06:00, 18:00) or during(1 Nov, 31 Mar).", start
            )
        for reading, kind in MEASURES.items():
            if any(name in self.vocabulary.things.get(sort, ()) for sort in kind.sorts):
                self.fail(f'say what to read from "{name}", as in {reading}({name}).', start)
        self.fail(
            f'there is no parameter "{name}". {suggest(name, self.vocabulary.parameters)}', start
        )

    def call(self, name: str, start: int) -> _Value:
        if name in MEASURES:
            return _Value((self.measure(name),), start, parse_unit(MEASURES[name].unit))
        if name == "during":
            return _Value((self.period(),), start, is_truth=True)
        if name == "is_open":
            return _Value((self.measure("opening"), 0.0, Op.ABOVE), start, is_truth=True)
        if name not in _FUNCTIONS:
            self.fail(
                f'there is no function "{name}". '
                f"{suggest(name, [*MEASURES, *_FUNCTIONS, 'during', 'is_open'])}",
                start,
            )
        value = self.quantity(self.nested(self.sum))
        if name == "abs":
            return _Value((*value.steps, Op.ABS), start, value.unit)
        self.expect(",", "a comma and a second quantity")
        value = self.alike(value, self.nested(self.sum), _FUNCTIONS[name])
        while self.accept([","]):
            value = self.alike(value, self.nested(self.sum), _FUNCTIONS[name])
        return value._replace(start=start)

    def period(self) -> Measure:
        match = _PERIOD.match(self.text, self.position)
        try:
            if match is None:
                raise InputError("this needs a start and an end, as in during(1 Nov, 31 Mar).")
            period = parse_period(match[1], match[2])
        except InputError as error:
            self.fail(str(error), self.position)
        self.position = match.end()
        return Measure("during", period=period)

    def measure(self, reading: str) -> Measure:
        kind = MEASURES[reading]
        if not kind.sorts:
            if not self.vocabulary.things.get("storm"):
                self.fail("this case has no rain. Add a [storm].", self.position)
            return Measure(reading, span=self.span())
        name = self.thing(kind.sorts)
        if kind.second == "duration":
            self.expect(",", 'a comma and a duration such as "3 h"')
        elif kind.second is None or not self.accept([","]):
            return Measure(reading, name, kind.second if isinstance(kind.second, float) else 0.0)
        if kind.second != "bay":
            return Measure(reading, name, self.span())
        token, start = self.peek()
        bays = self.vocabulary.bays.get(name, 1)
        if not self.accept([str(bay + 1) for bay in range(bays)]):
            self.fail(f"a bay's number, from 1 to {bays}, should come here.", start)
        return Measure(reading, name, bay=int(token))

    def thing(self, sorts: tuple[str, ...]) -> str:
        match = _NAME.match(self.text, self.position)
        if match is None:
            self.unexpected(f"the name of a {' or '.join(sorts)}")
        known = [name for sort in sorts for name in self.vocabulary.things.get(sort, ())]
        if match[1] not in known:
            message = f'there is no {" or ".join(sorts)} "{match[1]}". {suggest(match[1], known)}'
            self.fail(message, match.start(1))
        self.position = match.end()
        return match[1]

    def span(self) -> float:
        value = self.nested(self.factor)
        seconds = value.steps[0]
        is_duration = value.unit is not None and value.unit.dimension == (0, 1, 0)
        if not (
            is_duration
            and len(value.steps) == 1
            and isinstance(seconds, float)
            and 1 <= seconds <= _LONGEST_SPAN
        ):
            self.fail(
                'a duration from 1 s to a year, such as "3 h", should come here.', value.start
            )
        return seconds
