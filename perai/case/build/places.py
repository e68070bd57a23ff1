"""Chainages that other tables give on a reach."""

from perai.records.errors import InputError
from perai.river.network import Reach


def on_reach(reaches: dict[str, Reach], name: str, chainage: float) -> float:
    """A reach that is missing has been faulted already."""
    if name not in reaches:
        return chainage
    first, last = reaches[name].sections[0].chainage, reaches[name].sections[-1].chainage
    if not first - 1e-6 <= chainage <= last + 1e-6:
        raise InputError(
            f"chainage {chainage:g} m is not on reach {name}. "
            f"Give one from {first:g} to {last:g} m."
        )
    return min(max(chainage, first), last)
