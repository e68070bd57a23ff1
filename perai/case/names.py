"""The names in a case, and the references between them.

These checks read the data as written, so that a table with a bad value still has its references
checked and does not make others look wrong.
"""

import re
from collections import Counter
from functools import partial
from typing import Any

from perai.case.build.context import Context
from perai.case.keys import Key, lookup
from perai.case.schema.document import NAMED_GROUPS
from perai.records.errors import nearest, suggest
from perai.records.reuse import Same, reused
from perai.river.expressions import Vocabulary

_NAME = re.compile(r"[A-Za-z0-9_]{1,100}")
_DRIVE_KEYS = {"policy", "opening", "initial_opening", "outages", "max_opening"}
_SINGULAR = {"reaches": "reach", "policies": "policy"}


def _one(group: str) -> str:
    return _SINGULAR.get(group, group[:-1])


def _mentions_salt(data: Any) -> bool:
    if isinstance(data, dict):
        return bool(data.keys() & {"salinity", "initial_salinity"}) or _mentions_salt(
            list(data.values())
        )
    return isinstance(data, list) and any(map(_mentions_salt, data))


class Names:
    def __init__(self, data: dict[str, Any]) -> None:
        self._data = data
        self.tables: dict[str, dict[str, dict[str, Any]]] = {}
        for group in (*NAMED_GROUPS, "policies"):
            entries = data[group] if isinstance(data.get(group), dict) else {}
            self.tables[group] = {n: t if isinstance(t, dict) else {} for n, t in entries.items()}
        self.ends: dict[Key, str] = {
            (group, name, end): table[end]
            for group in ("reaches", "structures")
            for name, table in self.tables[group].items()
            for end in ("from", "to")
            if isinstance(table.get(end), str)
        }
        self.nodes = list(dict.fromkeys([*self.tables["nodes"], *self.ends.values()]))

    def known(self, group: str) -> list[str]:
        return self.nodes if group == "nodes" else list(self.tables[group])

    def vocabulary(self) -> Vocabulary:
        things = {_one(group): self.known(group) for group in NAMED_GROUPS}
        structures, stations = self.tables["structures"], self.tables["stations"]
        nodes, bays = self.tables["nodes"], {}
        for name, table in structures.items():
            if table.get("type") == "pump" or table.keys() & _DRIVE_KEYS:
                count = table.get("bays", table.get("units", table.get("barrels", 1)))
                bays[name] = min(count, 200) if isinstance(count, int) else 200
        things["gate or pump"] = list(bays)
        things["boundary level"] = [
            name for name in nodes if nodes[name].keys() & {"level", "tide"}
        ]
        things["node with an inflow"] = [name for name in nodes if "inflow" in nodes[name]]
        things["storm"] = ["storm"] * ("storm" in self._data)
        things["station on a reach"] = [name for name in stations if "node" not in stations[name]]
        if any(
            reused(Same(part), partial(_mentions_salt, part), _mentions_salt)
            for part in self._data.values()
        ):
            things |= {"node with salt": self.nodes, "station with salt": list(stations)}
        return Vocabulary(things, bays=bays)

    def check(self, context: Context) -> None:
        self._check_unique(context)
        self._check_references(context)
        self._check_joints(context)

    def _check_unique(self, context: Context) -> None:
        owners: dict[str, str] = {}
        named_at = {
            name: key for key, name in self.ends.items() if name not in self.tables["nodes"]
        }
        for group in (*NAMED_GROUPS, "policies"):
            for name in self.known(group):
                key = named_at.get(name, (group, name)) if group == "nodes" else (group, name)
                if not _NAME.fullmatch(name):
                    message = (
                        "cannot be a name. Use letters, digits and _, and put the rest in label."
                    )
                    context.always_fail(f'"{name[:100]}" {message}', *key)
                elif group != "policies" and owners.setdefault(name, group) != group:
                    message = f'"{name}" is already the name of a {_one(owners[name])}. Rename one.'
                    context.always_fail(message, *key)

    def _check_references(self, context: Context) -> None:
        references: dict[str, list[tuple[Key, str]]] = {
            "structures": [(("policy",), "policies"), (("reach",), "reaches")],
            "stations": [(("reach",), "reaches"), (("node",), "nodes")],
            "catchments": [
                (("outlet",), "nodes"),
                (("outlet", "node"), "nodes"),
                (("outlet", "reach"), "reaches"),
            ],
        }
        for group, keys in references.items():
            for parts, target in keys:
                known = dict.fromkeys(self.known(target))
                for name, table in self.tables[group].items():
                    written = lookup(table, parts)
                    if isinstance(written, str) and written not in known:
                        message = (
                            f'there is no {_one(target)} "{written}". {suggest(written, known)}'
                        )
                        context.always_fail(message, group, name, *parts)

    def _check_joints(self, context: Context) -> None:
        meetings = Counter(self.ends.values())
        on_reach = {name for key, name in self.ends.items() if key[0] == "reaches"}
        declared = self.tables["nodes"]
        for key, name in self.ends.items():
            if key[2] == "to" and self.ends.get((*key[:2], "from")) == name:
                context.always_fail(
                    f'from and to are both "{name}". Join two different nodes.', *key
                )
            elif name not in declared and meetings[name] == 1 and key[0] == "structures":
                others = [other for other in self.nodes if other != name]
                context.always_fail(f'there is no node "{name}". {suggest(name, others)}', *key)
        loose = [n for n in self.nodes if n not in declared and meetings[n] == 1 and n in on_reach]
        for name, table in declared.items():
            holds_water = name in on_reach or "area" in table
            passes_water = meetings[name] + len(table.keys() - {"label", "initial_level"}) >= 2
            is_outlet = any(t.get("outlet") == name for t in self.tables["catchments"].values())
            if holds_water or (meetings[name] and (passes_water or is_outlet)):
                continue
            if table.keys() & {"level", "tide"} and not loose:
                continue  # a gauge that rules may read
            twin = nearest(name, [n for n in meetings if n not in declared and meetings[n] == 1])
            if twin is not None and twin not in on_reach:
                continue  # the structure's end is at fault, and has been named
            hint = self._hint(name, twin, loose)
            message = f"no reach meets this node. Join it to one, or give it an area.{hint}"
            context.fail(message, "nodes", name)

    def _hint(self, name: str, twin: str | None, loose: list[str]) -> str:
        """What a stray node was meant to be: a loose end of a like name, before any other."""
        meant = nearest(name, self.ends.values())
        if twin is None and meant not in (None, name):
            return f' Or did you mean "{meant}"?'
        outlets = [table.get("outlet") for table in self.tables["catchments"].values()]
        ends = [twin] if twin else [end for end in loose if end not in outlets][:4]
        quoted = " or ".join(f'"{end}"' for end in ends)
        return f" Is the reach end {quoted} meant to be this node?" if ends else ""
