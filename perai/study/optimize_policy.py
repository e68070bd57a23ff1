"""A candidate as a policy of its own, in TOML that can be pasted into the case."""

import os
from pathlib import Path
from typing import Any

from perai.case.named_files import inherited_name, map_text
from perai.case.writing import inline
from perai.study.optimize_plan import Plan
from perai.study.optimize_search import Point


def policy_table(plan: Plan, point: Point) -> dict[str, Any]:
    policy = plan.case.with_values(plan.changes(point)).to_dict()["policies"][plan.policy]
    policy.pop("label", None)

    def from_here(text: str) -> str:
        """A file named by a case that this one extends lies beside that case, not this."""
        if (found := inherited_name(plan.case, text)) == text:
            return text
        folder = plan.case.path.parent
        return Path(os.path.relpath(folder / found, folder)).as_posix()

    return {"label": f"The policy {plan.policy}, tuned by a search", **map_text(policy, from_here)}


def policy_text(name: str, policy: dict[str, Any]) -> str:
    """Laid out as people write it, with a rule or an entry to a line."""
    lines = [f"[policies.{name}]"]
    for key, value in policy.items():
        if isinstance(value, list):
            lines += [f"{key} = [", *(f"  {inline(each)}," for each in value), "]"]
        else:
            lines.append(f"{key} = {inline(value)}")
    return "\n".join(lines) + "\n"
