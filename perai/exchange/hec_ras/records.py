"""HEC-RAS text as records: a `Keyword=values` line, and the rows of numbers below it."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from perai.records.errors import Fault, InputError
from perai.records.text import read_text

_LARGEST_NUMBER = 1e10
_ROW = re.compile(r"[\s\d.+\-]|$")
_BEGIN, _END = re.compile(r"BEGIN [A-Z ]*DESCRIPTION", re.I), re.compile(r"END [A-Z ]*DESCR", re.I)
# These have no "=": their values are on the next line.
_HEADINGS = re.compile(r"(IW|LW|Conn) (Dist|Gate Name)|Deck Dist")
_REMEDY = "Save the model again from HEC-RAS."


@dataclass
class Record:
    key: str
    value: str
    file: str
    line: int
    rows: list[str] = field(default_factory=list)
    is_read: bool = False

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(Fault(f"{self.key[:40]}: {message}", self.file, line or self.line))

    def text(self, index: int = 0) -> str:
        parts = self.value.split(",", index + 1)
        return parts[index].strip() if index < len(parts) else ""

    def optional(self, index: int = 0) -> float | None:
        return self._parse(self.text(index), self.line)

    def number(self, index: int = 0, default: float | None = None) -> float:
        value = self.optional(index)
        if value is None and default is None:
            raise self.error(f"value {index + 1} is missing. {_REMEDY}")
        return (default or 0.0) if value is None else value

    def count(self, index: int = 0) -> int:
        value = self.number(index, 0)
        if value < 0 or value != int(value):
            raise self.error(f"{value:g} is not a count. {_REMEDY}")
        return int(value)

    def fields(
        self, count: int, per_row: int = 10, width: int = 8, skip: int = 0
    ) -> list[float | None]:
        """Fields are cut by position, since numbers touch. An editor may drop blank ends."""
        rows = self.rows[skip : skip + math.ceil(count / per_row)]
        if len(rows) * per_row < count:
            raise self._cut_short(count)
        values = [
            self._parse(row[start : start + width], line)
            for line, row in enumerate(rows, self.line + skip + 1)
            for start in range(0, per_row * width, width)
        ]
        return values[:count]

    def numbers(self, count: int, per_row: int = 10, width: int = 8, skip: int = 0) -> list[float]:
        values = [each for each in self.fields(count, per_row, width, skip) if each is not None]
        if len(values) < count:
            raise self._cut_short(count)
        return values

    def pairs(self, width: int = 8) -> list[tuple[float, float]]:
        values = self.numbers(2 * self.count(), 10 if width == 8 else 4, width)
        return list(zip(values[::2], values[1::2], strict=True))

    def _cut_short(self, count: int) -> InputError:
        return self.error(f"{count} numbers should follow, but the table is cut short. {_REMEDY}")

    def _parse(self, text: str, line: int) -> float | None:
        if not text.strip():
            return None
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not abs(value) < _LARGEST_NUMBER:
            raise self.error(f'"{text.strip()[:30]}" is not a usable number. Correct it.', line)
        return value


class Block:
    """The records of one thing. It remembers which were asked for, so the rest can be reported."""

    def __init__(self, records: list[Record]) -> None:
        self.records, self.head = records, records[0]
        self.head.is_read = True

    def every(self, *keys: str) -> list[Record]:
        found = [record for record in self.records if record.key.startswith(keys)]
        for record in found:
            record.is_read = True
        return found

    def find(self, key: str) -> Record | None:
        found = next((record for record in self.records if record.key == key), None)
        if found:
            found.is_read = True
        return found

    def need(self, key: str) -> Record:
        if (found := self.find(key)) is None:
            raise self.head.error(f'no "{key}" follows, so the file may be cut short. {_REMEDY}')
        return found

    def text(self, key: str, index: int = 0) -> str:
        return found.text(index) if (found := self.find(key)) else ""

    def number(self, key: str, default: float, index: int = 0) -> float:
        return found.number(index, default) if (found := self.find(key)) else default


def read_records(path: Path, title: str, kind: str) -> list[Record]:
    """Every kind of file has a `title` record, by which another file is told from it."""
    records = list(_records(read_text(path).replace("\xa0", " "), str(path)))
    if not any(record.key == title for record in records[:20]):
        message = f'this is not a HEC-RAS {kind} file, which begins with "{title}=". Name one.'
        raise InputError(Fault(message, str(path)))
    return records


def _records(text: str, file: str) -> Iterator[Record]:
    lines = enumerate(text.removesuffix("\n").split("\n"), 1)
    last = Record("", "", file, 0)
    for number, line in lines:
        if _BEGIN.match(line):
            words = []
            for _, inner in lines:
                if _END.match(inner):
                    break
                words.append(inner.strip())
            else:
                raise InputError(Fault(f"this description never ends. {_REMEDY}", file, number))
            last = Record("Description", " ".join(words).strip(), file, number)
        elif _HEADINGS.match(line):
            key = " ".join(re.split(r"[ ,]", line)[:2])
            last = Record(key, next(lines, (0, ""))[1], file, number + 1)
        elif "=" not in line and _ROW.match(line):
            last.rows.append(line)
            continue
        else:
            key, _, value = line.partition("=")
            last = Record(key.strip(), value, file, number)
        yield last


def split_blocks(records: Iterable[Record], heads: Iterable[str]) -> list[Block]:
    """A new block starts at each record with one of these keys."""
    starts, groups = set(heads), list[list[Record]]()
    for record in records:
        if record.key in starts or not groups:
            groups.append([])
        groups[-1].append(record)
    return [Block(group) for group in groups]
