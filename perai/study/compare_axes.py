"""The axes of a comparison, and the members that they make."""

import math
import random
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property, partial
from itertools import islice, pairwise
from typing import Any

from perai.case.keys import lookup, parse_key, plain
from perai.case.loading import Case, shown_path
from perai.case.named_files import inherited_name, map_text
from perai.case.schema.compare import CompareTable
from perai.case.schema.document import Document
from perai.case.validation import validate
from perai.records.errors import Fault, InputError, suggest
from perai.study.compare_values import MOST_VALUES, Cell, cells_of, parse_values, too_many_values

MOST_MEMBERS = 1_000_000
MOST_AXES = 30
RANDOM_TIDE = "random_tide"
STUDY_TABLES = ("compare", "optimize", "calibrate")
SPRING_NEAP_CYCLE = 1_275_721  # s: half a synodic month
_RESERVED = ("member", "status", "failure", RANDOM_TIDE, *Document.model_fields)
_POLICY_KEY = re.compile(r"structures\.\w+\.policy")

Vary = Mapping[str, Iterable[Any] | str]


@dataclass(frozen=True)
class Axis:
    """For each value: how the table shows it, and the dotted keys that it sets."""

    name: str
    cells: list[Cell]
    changes: list[dict[str, Any]]

    @cached_property
    def keys(self) -> list[str]:
        return list(dict.fromkeys(key for changes in self.changes for key in changes))


@dataclass(frozen=True)
class Grid:
    """Every combination of the axes' values, numbered from 0. The last axis changes fastest."""

    axes: list[Axis]

    def __len__(self) -> int:
        return math.prod(len(axis.cells) for axis in self.axes)

    @property
    def names(self) -> list[str]:
        return [axis.name for axis in self.axes]

    @cached_property
    def strides(self) -> list[int]:
        sizes = [len(axis.cells) for axis in self.axes]
        return [math.prod(sizes[index + 1 :]) for index in range(len(sizes))]

    def places(self, member: Any) -> list[Any]:
        """The index into each axis of one member, or of an array of them."""
        pairs = zip(self.axes, self.strides, strict=True)
        return [member // stride % len(axis.cells) for axis, stride in pairs]

    def where(self, member: int) -> dict[str, Cell]:
        pairs = zip(self.axes, self.places(member), strict=True)
        return {axis.name: axis.cells[place] for axis, place in pairs}

    def changes(self, member: int) -> dict[str, Any]:
        """A whole table is set before a key within it, whichever axis comes first."""
        pairs = zip(self.axes, self.places(member), strict=True)
        entries = [entry for axis, place in pairs for entry in axis.changes[place].items()]
        return dict(sorted(entries, key=lambda entry: entry[0].count(".")))


def compare_table(case: Case) -> CompareTable:
    document, findings = validate({"compare": case.to_dict().get("compare", {})})
    if findings or document.compare is None:
        places = [(text, ".".join(map(str, key))) for key, text in findings]
        raise InputError(*(Fault(text, shown_path(case), key=key) for text, key in places))
    return document.compare


def dotted(key: str) -> str:
    """The one spelling of a key."""
    return ".".join(map(str, parse_key(key)))


def varied_keys(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """TOML reads a dotted key without quotes as nested tables."""
    found: dict[str, Any] = {}
    for key, value in table.items():
        is_nested = isinstance(value, dict) and value
        found |= varied_keys(value, f"{prefix}{key}.") if is_nested else {prefix + key: value}
    return found


def read_grid(case: Case, table: CompareTable, vary: Vary) -> Grid:
    """The case's axes, then those of `vary`. One in both takes its values from `vary`."""
    axes: dict[str, Axis] = {}
    faults: list[Fault] = []

    @contextmanager
    def blaming(key: str, file: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            faults.extend(Fault(each.message, file, key=key) for each in error.faults)

    for key, written in varied_keys(table.vary).items():
        with blaming(f"compare.vary.{key}", shown_path(case)):
            axes[dotted(key)] = _key_axis(case, dotted(key), _listed(written))
    for name, variants in table.variants.items():
        with blaming(f"compare.variants.{name}", shown_path(case)):
            axes[name] = _variant_axis(case, name, variants)
    for key, given in vary.items():
        with blaming(key):
            if key in table.variants:
                axes[key] = _variant_axis(case, key, _chosen(table.variants[key], _listed(given)))
            else:
                _refuse_stray_name(key, table)
                axes[dotted(key)] = _key_axis(case, dotted(key), _listed(given))
    if table.random_tide is not None:
        axes[RANDOM_TIDE] = random_tide_axis(_start(case), table.random_tide, table.seed)
    if faults:
        raise InputError(*faults)
    grid = Grid(list(axes.values()))
    _check_shape(grid, shown_path(case))
    return grid


def _listed(written: Any) -> list[Any]:
    if isinstance(written, str):
        return parse_values(written)
    if isinstance(written, Mapping) or not isinstance(written, Iterable):
        raise InputError('give a list of values, such as [10, 100], or "10..100 step 10".')
    values = [plain(each) for each in islice(written, MOST_VALUES + 1)]
    if len(values) > MOST_VALUES:
        raise too_many_values()
    if not values:
        raise InputError("the list is empty. Give at least one value.")
    return values


def _distinct(cells: list[Cell]) -> list[Cell]:
    cell, count = Counter(cells).most_common(1)[0]
    if count > 1:
        raise InputError(f"{cell} is given more than once. Keep one.")
    return cells


def _key_axis(case: Case, key: str, values: list[Any]) -> Axis:
    _refuse_study_key(key)
    located = map_text(values, partial(inherited_name, case))
    return Axis(key, _distinct(cells_of(values)), [{key: value} for value in located])


def _refuse_study_key(key: str) -> None:
    if (first := parse_key(key)[0]) in (*STUDY_TABLES, "extends"):
        raise InputError(f"{first} is no part of a run, so it cannot vary. Choose another key.")


def _refuse_stray_name(key: str, table: CompareTable) -> None:
    if key == RANDOM_TIDE:
        raise InputError("this is not a key. Write --set compare.random_tide=20.")
    if table.variants and len(parse_key(key)) == 1 and key not in Document.model_fields:
        raise InputError(f"there is no such axis of variants. {suggest(key, table.variants)}")


def _chosen(variants: dict[str, dict[str, Any]], values: list[Any]) -> dict[str, dict[str, Any]]:
    names = ["none" if each is None else str(each) for each in values]
    for name in names:
        if name not in variants:
            raise InputError(f'there is no variant "{name}". {suggest(name, variants)}')
    return {name: variants[name] for name in names}


def _variant_axis(case: Case, name: str, variants: dict[str, dict[str, Any]]) -> Axis:
    if name in _RESERVED or not re.fullmatch(r"\w{1,60}", name):
        raise InputError("this name is taken, or is not letters, digits and _. Choose another.")
    data, locate = case.to_dict(), partial(inherited_name, case)
    changes = [map_text(dict(_laid_over(data, each)), locate) for each in variants.values()]
    axis = Axis(name, _distinct(cells_of(list(variants))), changes)
    for key in axis.keys:
        _refuse_study_key(key)
    return axis


def _laid_over(data: Any, written: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A table changes only the keys that it gives, unless its own key is dotted and in quotes."""
    for key, value in written.items():
        held = lookup(data, parse_key(key))
        if isinstance(value, dict) and "." not in key and isinstance(held, dict | list | str):
            yield from _laid_over(held, value, f"{prefix}{key}.")
        else:
            yield dotted(prefix + key), value


def _start(case: Case) -> datetime:
    document, _ = validate({"time": case.to_dict().get("time")})
    return document.time.start if document.time else datetime(2000, 1, 1)


def random_tide_axis(start: datetime, count: int, seed: int) -> Axis:
    """One random moment in each of `count` equal parts of a spring-neap cycle, shown in hours.

    The run starts that much later, so the storm meets another tide and the run grows no longer.
    """
    # Python promises the same stream from random() in every release.
    draw = random.Random(seed).random
    edges = [SPRING_NEAP_CYCLE * part // count for part in range(count + 1)]
    delays = [low + int(draw() * (high - low)) for low, high in pairwise(edges)]
    changes = [{"time.start": start + timedelta(seconds=delay)} for delay in delays]
    return Axis(RANDOM_TIDE, [round(delay / 3600, 4) for delay in delays], changes)


def _check_shape(grid: Grid, file: str) -> None:
    sizes = [len(axis.cells) for axis in grid.axes]
    if not sizes:
        message = "nothing varies. Add an axis, such as --vary storm.depth=100,150, or [compare]."
        raise InputError(Fault(message, file))
    if len(sizes) > MOST_AXES:
        raise InputError(Fault(f"there can be at most {MOST_AXES} axes. Remove some.", file))
    if math.prod(sizes) > MOST_MEMBERS:
        message = (
            f"{' × '.join(map(str, sizes))} values make {math.prod(sizes):,} members, but the "
            f"limit is {MOST_MEMBERS:,}. Give fewer values, or split the study."
        )
        raise InputError(Fault(message, file))
    owners: dict[str, str] = {}
    for axis in grid.axes:
        for key in axis.keys:
            if owners.setdefault(key, axis.name) != axis.name:
                message = f'the axes "{owners[key]}" and "{axis.name}" both set this. Keep one.'
                raise InputError(Fault(message, file, key=key))


def policy_axes(axes: Sequence[Axis]) -> list[str]:
    """Those that set a structure's policy, with any that offer no choice last."""
    setting = [axis for axis in axes if any(map(_POLICY_KEY.fullmatch, axis.keys))]
    return [axis.name for axis in sorted(setting, key=lambda axis: len(axis.cells) == 1)]
