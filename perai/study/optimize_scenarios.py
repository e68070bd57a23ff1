"""The scenarios that a search sees, and those on which its answer is checked."""

import json
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

from perai.case.loading import Case
from perai.case.schema.compare import CompareTable
from perai.records.errors import InputError
from perai.study.batch import Changes
from perai.study.compare_axes import read_grid, varied_keys
from perai.study.optimize_variables import number_and_unit

MOST_SCENARIOS = 1000


def combinations(case: Case, table: Mapping[str, Any]) -> list[Changes]:
    """`table` is written as [compare.vary] is."""
    if not table:
        return [{}]
    try:
        grid = read_grid(case, CompareTable(), varied_keys(table))
    except InputError as error:
        faults = (": ".join(filter(None, (each.key, each.message))) for each in error.faults)
        raise InputError(*faults) from None
    if len(grid) > MOST_SCENARIOS:
        raise InputError(f"these make {len(grid):,} scenarios. Give at most {MOST_SCENARIOS:,}.")
    return [grid.changes(member) for member in range(len(grid))]


def between(scenarios: list[Changes], is_sound: Callable[[Changes], bool]) -> dict[str, list[Any]]:
    """Each key's values give way to those halfway between them, if the case accepts these."""
    axes = {}
    for key in scenarios[0]:
        values = list({repr(each[key]): each[key] for each in scenarios}.values())
        halfway = _halfway(values)
        is_usable = halfway and all(is_sound({**scenarios[0], key: each}) for each in halfway)
        axes[key] = halfway if is_usable else values
    return axes


def _halfway(values: list[Any]) -> list[Any]:
    try:
        numbers, units = zip(*map(number_and_unit, values), strict=True)
    except InputError:
        return []
    if len(set(units)) > 1:
        return []
    middles = [float(f"{(a + b) / 2:.12g}") for a, b in pairwise(sorted(set(numbers)))]
    tidy = [int(each) if each.is_integer() else each for each in middles]
    return [f"{each} {units[0]}" if units[0] else each for each in tidy]


def describe(scenario: Changes) -> str:
    """As it would be given to --set."""
    pairs = (
        f"{key}={value if isinstance(value, str) else json.dumps(value, default=str)}"
        for key, value in scenario.items()
    )
    return ", ".join(pairs) or "the case as written"
