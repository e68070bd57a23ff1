"""Openings and other amounts that may be a percentage or the name of a parameter."""

import re
from collections.abc import Mapping

import numpy as np

from perai.case.schema.values import Amount
from perai.records.errors import InputError, suggest
from perai.records.units import parse_quantity

OPENING_WORDS = {"on": "100%", "open": "100%", "off": 0, "closed": 0}


def substituted(written: Amount, parameters: Mapping[str, Amount]) -> Amount:
    if not (isinstance(written, str) and written.strip().isidentifier()):
        return written
    if written.strip() not in parameters:
        raise InputError(f'there is no parameter "{written}". {suggest(written, parameters)}')
    return parameters[written.strip()]


def resolve_opening(
    written: Amount, greatest: float | None, parameters: Mapping[str, Amount]
) -> float:
    """`greatest` is None for a policy that no structure follows."""
    written = substituted(written, {**OPENING_WORDS, **parameters})
    if isinstance(written, str) and re.fullmatch(r"\s*[-+]?[\d.]+\s*%\s*", written):
        opening = parse_quantity(written.replace("%", ""), "m") / 100 * (greatest or 1.0)
    else:
        opening = parse_quantity(written, "m")
    if opening < 0 or opening > (greatest or np.inf) * (1 + 1e-9):
        limit = f"0 to its max_opening, {greatest:g} m" if greatest else "0 upward"
        limit = '0 to 1 (that is, "100%")' if greatest == 1 else limit
        raise InputError(f"the gate cannot open to {written}. Give an opening from {limit}.")
    return min(opening, greatest or np.inf)
