"""A case as the user wrote it."""

import copy
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from perai.case.keys import MISSING, Key, assign, lookup, merge, parse_key
from perai.case.schema.document import FORMAT
from perai.records.errors import Fault, InputError
from perai.records.text import read_text

CASE_FILE = "case.toml"
_LARGEST_FILE = 50_000_000
_DEEPEST_NESTING = 12
_MOST_BASES = 8
_HINTS = (
    ("\xa0", "Replace its no-break spaces with ordinary ones."),
    (r"[“”‘’]", 'Use straight quotes (").'),
    (r'"[^"]*\\', "Write paths with /, or in 'single quotes'."),
    (r"=\s*-?\d+,\d+\s*(#|$)", "Numbers take a decimal point."),
    (r"=\s*-?[\d.]+\s*[A-Za-z%]", 'A number with a unit goes in quotes, as in "12 h".'),
)


@dataclass(frozen=True)
class Case:
    """A case's keys and values. It never changes; `with_values` makes a changed copy."""

    _data: dict[str, Any]
    path: Path
    _shown_path: str = ""
    _base: "Case | None" = None

    def __repr__(self) -> str:
        return f"Case({str(self.path)!r})"

    def __getitem__(self, key: str) -> Any:
        """The value at a dotted key, as written."""
        value = lookup(self._data, parse_key(key))
        if value is MISSING:
            raise KeyError(key)
        return copy.deepcopy(value)

    def to_dict(self) -> dict[str, Any]:
        return copy.deepcopy(self._data)

    def with_values(self, values: Mapping[str, Any]) -> "Case":
        """A copy with each dotted key set to its value; None removes a key."""
        data, faults = dict(self._data), []
        for key, value in values.items():
            try:
                assign(data, parse_key(key), value)
            except InputError as error:
                faults.append(Fault(str(error), self._shown_path, key=key))
        if faults:
            raise InputError(*faults)
        return replace(self, _data=data)


def source_of(case: Case, key: Key, name: str) -> Path:
    """Where the file `name` lies: beside the case that wrote it at `key`."""
    while case._base is not None and _names_file(lookup(case._base._data, key), name):
        case = case._base
    path = case.path.parent / name.replace("\\", "/")
    nearby = path.is_relative_to(Path.cwd()) and ".." not in path.parts
    return path.relative_to(Path.cwd()) if nearby else path


def _names_file(written: Any, name: str) -> bool:
    return bool(written.get("file") == name if isinstance(written, dict) else written == name)


def as_written(case: Case) -> dict[str, Any]:
    """The case's own data, which other cases share. It must not be changed."""
    return case._data


def shown_path(case: Case) -> str:
    return case._shown_path


def load_case(path: str | os.PathLike[str]) -> Case:
    """Read a case's folder or its TOML file. Its contents are checked when it is run."""
    return _load(Path(path), _MOST_BASES)


def blank_case(data: dict[str, Any]) -> Case:
    """A case that has no file. Paths in it are relative to the current folder."""
    return Case(data, Path.cwd() / CASE_FILE)


def _load(path: Path, bases_left: int) -> Case:
    path = path / CASE_FILE if os.path.isdir(path) else path  # noqa: PTH112 (never raises)
    data = parse_toml(read_text(path, limit=_LARGEST_FILE), str(path))
    version = data.get("format", FORMAT)
    if isinstance(version, int) and version > FORMAT:
        message = (
            f"this case is in format {version}, but this perai reads up to {FORMAT}. Upgrade perai."
        )
        raise InputError(Fault(message, str(path), key="format"))
    base = None
    if isinstance(data.get("extends"), str):
        if bases_left == 0:
            message = (
                f"cases extend each other in a circle, or over {_MOST_BASES} deep. Break the chain."
            )
            raise InputError(Fault(message, str(path), key="extends"))
        base = _load(path.parent / data.pop("extends"), bases_left - 1)
        data = merge(base._data, data)
    return Case(data, path.absolute(), str(path), base)


def parse_toml(text: str, file: str) -> dict[str, Any]:
    too_deep = Fault(f"values are nested more than {_DEEPEST_NESTING} deep. Flatten them.", file)
    # tomllib takes quadratic time over a very long dotted key.
    if re.search(r"^[ \t\[]*(?:[\w\"'-]+[ \t]*\.[ \t]*){50}", text, re.MULTILINE):
        raise InputError(too_deep)
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise InputError(too_deep) from None
    except ValueError as error:
        raise InputError(_syntax_fault(str(error), text, file)) from None
    level: list[Any] = [data]
    for _ in range(_DEEPEST_NESTING):
        holders = [each.values() if isinstance(each, dict) else each for each in level]
        level = [each for holder in holders for each in holder if isinstance(each, dict | list)]
    if level:
        raise InputError(too_deep)
    return data


def _syntax_fault(problem: str, text: str, file: str) -> Fault:
    place = re.search(r" \(at line (\d+), column \d+\)", problem)
    if place is None:
        return Fault(f"this is not valid TOML: {problem}. Close every quote and bracket.", file)
    written = text.split("\n")[int(place[1]) - 1].strip()[:120]
    hint = next(
        (hint for pattern, hint in _HINTS if re.search(pattern, written)), "Correct the line."
    )
    message = f"this is not valid TOML: {problem[: place.start()]}. {hint}\n    {written}"
    return Fault(message, file, int(place[1]))
