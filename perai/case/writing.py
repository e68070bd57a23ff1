"""A case's data as TOML that a person can read and edit."""

import re
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import tomli_w

from perai.case.keys import plain

Path = tuple[str, ...]

_WIDTH, _SHORT_ITEM = 100, 20
_HEADED_GROUPS = ("nodes", "reaches", "structures", "catchments", "policies")
_HEADED_PARTS = {("steady", "values")}


def inline(value: Any) -> str:
    """On one line."""
    if isinstance(value, dict):
        entries = ", ".join(f"{_key(key)} = {inline(each)}" for key, each in value.items())
        return f"{{ {entries} }}" if value else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(inline, value))}]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return tomli_w.dumps({"x": value}).removeprefix("x = ").removesuffix("\n")


def _key(key: str) -> str:
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")


def comment(text: str) -> str:
    """Whatever `text` holds, it cannot end the comment."""
    words = re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", text)
    return textwrap.fill(words, _WIDTH, initial_indent="# ", subsequent_indent="# ")


def _assignment(key: str, value: Any) -> str:
    line = f"{_key(key)} = {inline(value)}"
    if len(line) <= _WIDTH or not isinstance(value, list):
        return line
    rows = [""]
    is_long = any(isinstance(each, dict | str) and len(str(each)) > _SHORT_ITEM for each in value)
    for item in value:
        text = f"{inline(item)},"
        if rows[-1] and (is_long or len(rows[-1] + text) > _WIDTH - 3):
            rows.append("")
        rows[-1] += f" {text}"
    return "\n".join([f"{_key(key)} = [", *(f" {row}" for row in rows), "]"])


def _is_headed(path: Path, value: Any) -> bool:
    is_entry = len(path) == 2 and path[0] in _HEADED_GROUPS
    return isinstance(value, dict) and (len(path) == 1 or is_entry or path in _HEADED_PARTS)


def _lines(path: Path, table: dict[str, Any], comments: Mapping[Path, str]) -> Iterator[str]:
    headed = {key: each for key, each in table.items() if _is_headed((*path, key), each)}
    has_heading = bool(path) and (len(headed) < len(table) or not table)
    if has_heading or (path and path in comments):
        yield ""
    if path in comments:
        yield comment(comments[path])
    if has_heading:
        yield f"[{'.'.join(map(_key, path))}]"
    for key in (key for key in table if key not in headed):
        if (*path, key) in comments:
            yield comment(comments[(*path, key)])
        yield _assignment(key, table[key])
    for key, each in headed.items():
        if each or path:
            yield from _lines((*path, key), each, comments)


def case_text(data: Mapping[str, Any], comments: Mapping[Path, str]) -> str:
    """Each comment stands above the table or key at its path; that of `()` at the top."""
    return "\n".join(_lines((), plain(data), comments)) + "\n"
