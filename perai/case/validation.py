"""A case's data against its schema, with pydantic's findings put in plain words."""

import copy
import types
import typing
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from perai.case.keys import MISSING, Key, child, lookup
from perai.case.schema.document import FORMAT, NAMED_GROUPS, Document
from perai.records.errors import nearest, suggest
from perai.records.reuse import Same, is_reusing, reused

_WANTED = {
    "string_type": "text in quotes",
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "bool_type": "true or false",
    "list_type": "a list in [brackets]",
    "tuple_type": "a list in [brackets]",
    "dict_type": "a table",
    "model_type": "a table",
    "model_attributes_type": "a table",
}
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


class Finding(NamedTuple):
    key: Key
    message: str


def validate(data: dict[str, Any]) -> tuple[Document, list[Finding]]:
    """All that is wrong, and a document of what is left, so that its files can be checked too."""
    if is_reusing():
        with suppress(ValidationError):
            return _from_shared_tables(data), []
    data = copy.deepcopy(data)
    findings: list[Finding] = []
    for attempt in range(20):
        try:
            return Document.model_validate(data), findings
        except ValidationError as error:
            found = findings_of(error, data)
        # Later rounds only show what removing a key has caused.
        findings += found if attempt == 0 else []
        for key in {finding.key for finding in found}:
            _remove(data, key)
    return Document(), findings


def _from_shared_tables(data: dict[str, Any]) -> Document:
    """Tables that are written alike become one object, so that what is built on them is shared."""
    fields = {
        key: reused((key, Same(part)), partial(_part, key, part), _part)
        for key, part in data.items()
    }
    return reused((), lambda: Document()).model_copy(update=fields)


def _part(key: str, written: Any) -> Any:
    if key in (*NAMED_GROUPS, "policies") and isinstance(written, dict):
        return {name: _table((key, name), table) for name, table in written.items()}
    return _table((key,), written)


def _table(key: tuple[str, ...], written: Any) -> Any:
    def check() -> Any:
        if len(key) == 1:
            return getattr(Document.model_validate({key[0]: written}), key[0])
        return getattr(Document.model_validate({key[0]: {key[1]: written}}), key[0])[key[1]]

    return reused((key, Same(written)), lambda: reused((key, repr(written)), check))


def _remove(data: dict[str, Any], key: Key) -> None:
    key = key[: 3 if key[0] in (*NAMED_GROUPS, "policies") else 2]
    holder = lookup(data, key[:-1])
    if isinstance(holder, dict) and key[-1] in holder:
        del holder[key[-1]]
    elif len(key) > 1 and holder is not MISSING:
        _remove(data, key[:-1])


def findings_of(error: ValidationError, data: dict[str, Any]) -> list[Finding]:
    details = [(_key(each, data), each) for each in error.errors(include_url=False)]
    # A key that takes several forms fails once for each. Keep the failure of the form it is in.
    parents = {key[:depth] for key, _ in details for depth in range(len(key))}
    best: dict[Key, ErrorDetails] = {}
    for key, detail in details:
        if key not in parents and (key not in best or _telling(detail) > _telling(best[key])):
            best[key] = detail
    findings = {key: _message(detail, data, key) for key, detail in best.items()}
    meant = {(key[:-1], text) for key, text in findings.items() if "Did you mean" in text}
    return [
        Finding(key, text + _misnamed(best[key], data, key))
        for key, text in findings.items()
        if best[key]["type"] != "missing"
        or not any(key[:-1] == table and text.endswith(f'"{key[-1]}"?') for table, text in meant)
    ]


def _misnamed(detail: ErrorDetails, data: dict[str, Any], key: Key) -> str:
    """A slip in a name, as in --set structures.gat.bays=3, makes a new table that lacks keys."""
    lacks_keys = detail["type"] in ("missing", "union_tag_not_found") or len(key) == 2
    table = lookup(data, key[:2]) if len(key) in (2, 3) else None
    if not (lacks_keys and isinstance(table, dict) and key[0] in (*NAMED_GROUPS, "policies")):
        return ""
    group = data[str(key[0])]
    fuller = [n for n, t in group.items() if isinstance(t, dict) and len(t) > len(table)]
    meant = nearest(str(key[1]), fuller) if len(table) <= 2 else None
    return f' Or did you mean "{meant}" for "{key[1]}"?' if meant else ""


def _telling(detail: ErrorDetails) -> int:
    if detail["type"] == "value_error" and isinstance(detail["input"], list):
        return 1
    return 0 if detail["type"] in (*_WANTED, "literal_error") else 2


def _key(detail: ErrorDetails, data: Any) -> Key:
    """pydantic's location, less the names of forms and tags that the user never wrote."""
    key: list[str | int] = []
    for position, part in enumerate(detail["loc"]):
        is_last = position == len(detail["loc"]) - 1
        is_tag = isinstance(data, dict) and not is_last and _is_tag(data, detail["loc"], position)
        if child(data, part) is not MISSING and not is_tag:
            key.append(part)
            data = child(data, part)
        elif is_last and detail["type"] == "missing" and isinstance(part, str):
            key.append(part)
    if "discriminator" in detail.get("ctx", {}):
        key.append(detail["ctx"]["discriminator"].strip("'"))
    return tuple(key)


def _is_tag(table: dict[str, Any], location: Key, position: int) -> bool:
    """A tag such as "points" can be a key of its table as well; then a name follows it."""
    part = location[position]
    return (
        isinstance(table.get(str(part)), list)
        and isinstance(location[position + 1], str)
        and (location[position + 1] in table or str(location[position + 1]).isidentifier())
        and part in (table.get("type"), table.get("shape", "points"))
    )


def _message(detail: ErrorDetails, data: dict[str, Any], key: Key) -> str:
    kind, context, given = detail["type"], detail.get("ctx", {}), detail["input"]
    shown = f'"{given}"' if isinstance(given, str) else str(given)
    shown = shown if len(shown) <= 60 else f"{shown[:57]}…"
    if kind == "extra_forbidden":
        return f"there is no such key. {suggest(str(key[-1]), _known_keys(detail['loc'][:-1]))}"
    if kind == "missing" and isinstance(detail["loc"][-1], int):
        return f"{shown} is too short. Give every value of the entry."
    if kind in ("missing", "union_tag_not_found"):
        return "this is needed, but missing. Add it."
    if kind == "literal_error" and key == ("format",):
        return f"{shown} is not a known format. Write format = {FORMAT}, without quotes."
    if kind in ("literal_error", "union_tag_invalid"):
        listed = context.get("expected") or context["expected_tags"]
        choices = [each.strip(" '") for each in listed.replace(" or ", ",").split(",")]
        written = str(context.get("tag", given))[:60]
        return f'"{written}" is not one of the choices. {suggest(written, choices)}'
    if kind in _WANTED:
        return f"{shown} does not fit here. Give {_WANTED[kind]}."
    for bound, words in _BOUNDS.items():
        if bound in context:
            return f"{shown} is out of range. It must be {words} {context[bound]:g}."
    if kind == "too_short":
        return f"too few entries. Give at least {context['min_length']}."
    if kind == "too_long":
        return f"too many entries. Give at most {context['max_length']}."
    return str(context.get("error", detail["msg"]))


def tables_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and not isinstance(annotation, types.GenericAlias):
        if issubclass(annotation, BaseModel):
            yield annotation
        return
    for argument in typing.get_args(annotation):
        yield from tables_in(argument)


def _known_keys(location: Key) -> list[str]:
    tables: list[type[BaseModel]] = [Document]
    is_name = False
    for part in location:
        if is_name or isinstance(part, int):
            is_name = False
            continue
        fields = [(n, f) for table in tables for n, f in table.model_fields.items()]
        tagged = [
            table
            for table in tables
            if any(part in typing.get_args(f.annotation) for f in table.model_fields.values())
        ]
        named = [f.annotation for name, f in fields if (f.alias or name) == part]
        if len(tables) > 1 and tagged:
            tables = tagged
        elif named:
            tables, is_name = list(tables_in(named[0])), typing.get_origin(named[0]) is dict
    return [f.alias or name for table in tables for name, f in table.model_fields.items()]
