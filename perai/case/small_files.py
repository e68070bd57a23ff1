"""TOML files other than a case, checked against their tables in a case's words."""

from pathlib import Path
from typing import TypeVar, get_origin

from pydantic import ValidationError

from perai.case.keys import Key, format_key
from perai.case.loading import parse_toml
from perai.case.schema.values import Table
from perai.case.validation import findings_of, tables_in
from perai.records.errors import Fault, InputError, suggest
from perai.records.text import read_text

Schema = TypeVar("Schema", bound=Table)
_LARGEST_FILE = 1_000_000


def read_tables(path: Path, schema: type[Schema], newest: int) -> Schema:
    file = str(path)
    data = parse_toml(read_text(path, limit=_LARGEST_FILE), file)
    if isinstance(version := data.get("format"), int) and version > newest:
        message = f"this is format {version}, but this perai reads up to {newest}. Upgrade perai."
        raise InputError(Fault(message, file, key="format"))
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        # A misspelt key is matched against this file's own keys.
        unknown = {each["loc"] for each in error.errors() if each["type"] == "extra_forbidden"}
        faults = [
            Fault(
                _no_such_key(schema, key) if key in unknown else message, file, key=format_key(key)
            )
            for key, message in findings_of(error, data)
        ]
        raise InputError(*faults) from None


def _no_such_key(schema: type[Table], key: Key) -> str:
    fields, parts = schema.model_fields, list(key[:-1])
    if parts and get_origin(fields[str(parts[0])].annotation) is dict:
        del parts[1]  # the entry's name
    for part in parts:
        fields = next(tables_in(fields[str(part)].annotation)).model_fields
    return f"there is no such key. {suggest(str(key[-1]), fields)}"
