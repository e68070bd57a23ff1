"""Fitted models as versioned JSON: what the files of every kind have in common."""

import json
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from perai.records.errors import Fault, InputError
from perai.records.text import read_text


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


Schema = TypeVar("Schema", bound=Strict)


class SavedKind(NamedTuple):
    noun: str
    command: str
    format: int
    most_bytes: int

    @property
    def remedy(self) -> str:
        return f"Save it again with `{self.command}`."


def read_saved(path: Path, kind: SavedKind, schema: type[Schema]) -> Schema:
    try:
        return schema.model_validate(_content(path, kind))
    except ValidationError as error:
        faults = (
            Fault(
                f"{each['msg']}. {kind.remedy}", str(path), key=".".join(map(str, each["loc"]))[:80]
            )
            for each in error.errors()[:10]
        )
        raise InputError(*faults) from None


def _bounded(text: str) -> float:
    if not abs(number := float(text)) < 1e100:
        raise ValueError(text)
    return number


def _content(path: Path, kind: SavedKind) -> dict[str, Any]:
    file, text = str(path), read_text(Path(path), limit=kind.most_bytes)
    try:
        content = json.loads(text, parse_float=_bounded, parse_constant=_bounded)
    except (ValueError, RecursionError) as error:
        if f"perai {kind.noun}" in text:
            line = getattr(error, "lineno", None)
            raise InputError(
                Fault(f"the model file is damaged. {kind.remedy}", file, line)
            ) from None
        content = None
    if not isinstance(content, dict) or content.get("kind") != f"perai {kind.noun}":
        message = f"this is not a {kind.noun}. Give a file that `{kind.command}` saved."
        raise InputError(Fault(message, file))
    version = content.get("format")
    if type(version) is not int or version < 1:
        raise InputError(Fault(f"this should be {kind.format}. {kind.remedy}", file, key="format"))
    if version > kind.format:
        message = (
            f"a newer perai saved this model; this one reads format {kind.format}. Upgrade perai."
        )
        raise InputError(Fault(message, file, key="format"))
    return content
