"""An .inp file as lines of words under headings.

The parsers on PyPI keep no line numbers for messages, and one passes the file's text to eval.
"""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from perai.records.errors import Fault, InputError, suggest
from perai.records.periods import MONTHS
from perai.records.text import read_text

STEADY_START = ";; The initial depths are those of steady flow"
_WORD = re.compile(r'"([^"]*)"?|([^\s"]\S*)')


@dataclass(frozen=True)
class Line:
    words: list[str]
    file: str
    place: int

    @property
    def name(self) -> str:
        return self.words[0]

    def error(self, message: str) -> InputError:
        return InputError(Fault(f"{self.name[:40]}: {message}", self.file, self.place))

    def text(self, index: int, default: str | None = None) -> str:
        if index < len(self.words):
            return self.words[index]
        if default is None:
            raise self.error(f"value {index + 1} is missing, so the file may be cut short. Add it.")
        return default

    def keyword(self, index: int, default: str | None = None) -> str:
        return self.text(index, default).upper()

    def number(self, index: int, default: float | None = None) -> float:
        if default is not None and self.text(index, "*") in ("*", ""):
            return default
        try:
            value = float(self.text(index))
        except ValueError:
            value = math.nan
        if not abs(value) < 1e12:
            raise self.error(f'"{self.text(index)[:30]}" is not a usable number. Correct it.')
        return value

    def positive(self, index: int) -> float:
        if (value := self.number(index)) <= 1e-9:
            raise self.error(f"value {index + 1} is {value:g}. Give one above 0.")
        return value

    def seconds(self, index: int, bare: float = 3600) -> float:
        """From 6:30, 6:30:15, or a number of `bare` seconds."""
        if ":" not in self.text(index):
            return round(self.number(index) * bare, 3)
        if not re.fullmatch(r"\d{1,7}:\d{1,4}(:\d{1,4}(\.\d*)?)?", self.text(index)):
            raise self.error(f'"{self.text(index)[:30]}" is not a time. Write it like 6:30.')
        parts = map(float, self.text(index).split(":"))
        return sum(part * size for part, size in zip(parts, (3600, 60, 1), strict=False))

    def is_date(self, index: int) -> bool:
        return bool(re.fullmatch(r"\w+[/-]\d+[/-]\d+", self.text(index, "")))

    def date(self, index: int) -> datetime:
        """SWMM's dates have the month first."""
        try:
            month, day, year = re.split(r"[/-]", self.keyword(index))
            number = MONTHS.index(month.title()) + 1 if month.isalpha() else int(month)
            return datetime(int(year), number, int(day))
        except (ValueError, OverflowError):
            message = f'"{self.text(index)[:30]}" is not a date. Write it like 12/31/2024.'
            raise self.error(message) from None


def split_line(text: str, file: str, place: int) -> Line:
    words = _WORD.findall(text.partition(";")[0])
    return Line([quoted or bare for quoted, bare in words], file, place)


class Inp:
    """Names ignore their case, as in SWMM. It remembers which headings were asked for."""

    def __init__(self, path: Path) -> None:
        self.path, self.unread = path, dict[str, list[Line]]()
        lines: list[Line] = []
        texts = read_text(path).split("\n")
        self.starts_steady = STEADY_START in texts[:3]
        for place, text in enumerate(texts, 1):
            if heading := re.match(r"\s*\[(\w*)(\]?)", text):
                if not heading[2]:
                    message = (
                        "this heading is not closed, so the file may be cut short. Correct it."
                    )
                    raise InputError(Fault(message, str(path), place))
                lines = self.unread.setdefault(heading[1].upper(), [])
            elif (line := split_line(text, str(path), place)).words:
                lines.append(line)
        self._sections = dict(self.unread)
        self._groups: dict[str, dict[str, list[Line]]] = {}

    def __getitem__(self, heading: str) -> list[Line]:
        self.unread.pop(heading, None)
        return self._sections.get(heading, [])

    def grouped(self, heading: str) -> dict[str, list[Line]]:
        if heading not in self._groups:
            groups = defaultdict(list)
            for line in self[heading]:
                groups[line.keyword(0)].append(line)
            self._groups[heading] = dict(groups)
        return self._groups[heading]

    def lookup(self, heading: str, user: Line, index: int) -> list[Line]:
        """The lines of what `user` names."""
        if (lines := self.grouped(heading).get(user.keyword(index))) is None:
            raise user.error(
                f'[{heading}] has no "{user.text(index)[:40]}", so the file may be cut short. '
                f"{suggest(user.text(index), self.grouped(heading))}"
            )
        return lines

    def option(self, name: str) -> Line | None:
        return self.grouped("OPTIONS").get(name, [None])[-1]

    def choice(self, name: str, default: str) -> str:
        return line.keyword(1) if (line := self.option(name)) else default

    def curve(self, user: Line, index: int) -> tuple[str, list[tuple[float, float]]]:
        """Its type, and its points."""
        first, *rest = self.lookup("CURVES", user, index)
        values = [
            line.number(at)
            for line in (first, *rest)
            for at in range(1 + line.text(1)[:1].isalpha(), len(line.words))
        ]
        xs = values[::2]
        if not values or len(values) % 2 or xs != sorted(set(xs)):
            raise first.error("a curve is pairs of numbers, with the first rising. Correct it.")
        return first.keyword(1), list(zip(xs, values[1::2], strict=True))
