"""Dotted keys into a case's data: reading them, and changing what they point at."""

import copy
import re
import tomllib
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from perai.case.schema.storm import FIT_KEYS, SHAPE_KEYS
from perai.records.errors import InputError, suggest

Key = tuple[str | int, ...]
MISSING: Any = object()

# Setting one of these replaces the others in its table, since they cannot stand together.
_BOUNDARIES = ("level", "tide", "rating", "normal_slope", "outfall")
_RECORDED = ("rain", "gauges", "boundary", "generated")
_DESIGNED = (
    "annual_maxima",
    "depth",
    "idf",
    "return_period",
    "recorded_pattern",
    *FIT_KEYS,
    *SHAPE_KEYS,
)
_REPLACES: dict[str, dict[str, tuple[str, ...]]] = {
    "storm": {
        "annual_maxima": ("depth", "idf", *_RECORDED),
        "idf": ("depth", "annual_maxima", *_RECORDED),
        "depth": ("annual_maxima", "idf", *_RECORDED, *FIT_KEYS, "return_period"),
        "rain": ("gauges", "boundary", "generated", *_DESIGNED),
        "gauges": ("rain", "generated", *_DESIGNED),
        "generated": ("rain", "gauges", "boundary", *_DESIGNED),
        "pattern": ("recorded_pattern", "block", "peak_at"),
        "recorded_pattern": ("pattern", "block", "peak_at"),
        "start": ("timing",),
        "timing": ("start",),
    },
    "initial": {
        "level": ("dry", "restart"),
        "dry": ("level", "restart"),
        "restart": ("level", "dry"),
    },
    "structures": {
        "policy": ("opening", "on_level", "off_level"),
        "opening": ("policy", "on_level", "off_level"),
    },
    "nodes": {name: tuple(set(_BOUNDARIES) - {name}) for name in _BOUNDARIES},
}


@lru_cache(maxsize=256)
def parse_key(text: str) -> Key:
    """`rules[0].when` and `rules.0.when` are the same key."""
    parts = re.sub(r"\[(\d+)\]", r".\1", text.strip()).split(".")
    if not all(parts) or len(parts) > 12:
        raise InputError(f'"{text}" is not a key. Write one like storm.return_period.')
    return tuple(parts)


def format_key(key: Key) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")


def parse_value(text: str) -> Any:
    """A value typed on the command line: TOML where it is that, else a string. `none` removes."""
    if text.strip().lower() == "none":
        return None
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text.strip()


def child(data: Any, part: str | int) -> Any:
    if isinstance(data, dict):
        return data.get(str(part), MISSING)
    if isinstance(data, list) and str(part).isdecimal() and int(part) < len(data):
        return data[int(part)]
    return MISSING


def lookup(data: Any, key: Key) -> Any:
    for part in key:
        data = child(data, part)
    return data


def plain(value: Any) -> Any:
    """A copy made of what TOML holds, so that tuples and numpy's types serve as well."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {str(name): plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return str(value) if hasattr(value, "__fspath__") else copy.copy(value)


def _make_room(table: dict[str, Any], key: Key) -> None:
    if len(key) == (2 if key[0] in ("storm", "initial") else 3):
        for replaced in _REPLACES.get(str(key[0]), {}).get(str(key[-1]), ()):
            table.pop(replaced, None)


def assign(data: dict[str, Any], key: Key, value: Any) -> None:
    """Set `key`, or remove it if `value` is None. Tables within `data` are copied, not changed."""
    holder: Any = data
    for depth, part in enumerate(key):
        if isinstance(holder, str) and depth == len(key) - 1 and depth > 1:
            # A series written as a file name alone becomes a table, so that it can be scaled.
            holder = {"file": holder}
            assign(data, key[:depth], holder)
            holder = lookup(data, key[:depth])
        if isinstance(holder, list) and child(holder, part) is MISSING:
            raise InputError(f"{format_key(key[:depth])} has entries 0 to {len(holder) - 1} only.")
        if not isinstance(holder, dict | list):
            raise InputError(f"{format_key(key[:depth])} is a single value. Set it as a whole.")
        place = int(part) if isinstance(holder, list) else part
        if depth < len(key) - 1:
            inner = child(holder, part)
            holder[place] = {} if inner is MISSING else copy.copy(inner)  # type: ignore[index]
            holder = child(holder, part)
    if value is not None:
        if isinstance(holder, dict):
            _make_room(holder, key)
        holder[place] = plain(value)
    elif child(holder, place) is MISSING:
        raise InputError(f"there is no such key to remove. {suggest(str(place), holder)}")
    else:
        del holder[place]


def merge(base: dict[str, Any], changes: dict[str, Any], key: Key = ()) -> dict[str, Any]:
    """`changes` laid over `base`: tables and their named entries merge, other values replace."""
    merged = dict(base)
    for name in changes:
        _make_room(merged, (*key, name))
    for name, value in changes.items():
        is_table = isinstance(value, dict) and isinstance(merged.get(name), dict)
        is_shallow = len(key) < (1 if key[:1] == ("storm",) else 2) or name == "parameters"
        merged[name] = (
            merge(merged[name], value, (*key, name)) if is_table and is_shallow else value
        )
    return merged
