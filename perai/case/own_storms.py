"""A catchment's own storm is the case's storm, with the keys that it gives changed."""

from typing import Any

from perai.case.keys import MISSING, Key, lookup, merge
from perai.case.validation import Finding


def with_own_storms(data: dict[str, Any]) -> dict[str, Any]:
    catchments, shared = data.get("catchments"), data.get("storm")
    if not (isinstance(catchments, dict) and isinstance(shared, dict)):
        return data
    filled = {
        name: table | merge({"storm": shared}, {"storm": table["storm"]})
        for name, table in catchments.items()
        if isinstance(table, dict) and isinstance(table.get("storm"), dict)
    }
    return data | {"catchments": catchments | filled}


def written_key(data: dict[str, Any], key: Key) -> Key:
    """Where the user wrote what a catchment's storm has at `key`."""
    is_inherited = key[:1] == ("catchments",) and key[2:3] == ("storm",) and len(key) > 3
    return (
        key[2:]
        if is_inherited
        and lookup(data, key[:4]) is MISSING
        and lookup(data, key[2:4]) is not MISSING
        else key
    )


def without_echoes(data: dict[str, Any], findings: list[Finding]) -> list[Finding]:
    """A fault in the shared storm is reported once, not again for each catchment."""
    return list(
        dict.fromkeys(Finding(written_key(data, key), message) for key, message in findings)
    )
