"""Policies in order of merit, over the same scenarios."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from perai.records.series import Floats
from perai.study.compare_criteria import (
    Criterion,
    criterion,
    groups,
    indicators_by_concern,
    plain,
    results_of,
    spread,
    values_at,
)


def rankings(table: pd.DataFrame, axes: Sequence[str], policy_axis: str | None) -> dict[str, Any]:
    """By indicator. Without a policy axis there is one policy, whose name is None.

    A policy that lacks a result has no rank and no figures, for what it lacks may be its worst.
    If all lack one, none is ranked, and the figures cover the scenarios that they all completed.
    """
    others = [axis for axis in axes if axis != policy_axis]
    policies, firsts = groups(table, [policy_axis] if policy_axis else [])
    scenarios, _ = groups(table, others)
    names = [plain(v) for v in table[policy_axis].take(firsts).tolist()] if policy_axis else [None]
    rows = spread(np.arange(len(table), dtype=float), policies, scenarios)
    members = table["member"].to_numpy()
    found = {}
    for indicator in indicators_by_concern(table, axes):
        rule = criterion(indicator)
        costs = rule.sign * spread(results_of(table, indicator), policies, scenarios)
        missing = np.isnan(costs).sum(axis=1)
        shown = missing == 0 if (missing == 0).any() else missing < costs.shape[1]
        shared = np.flatnonzero(~np.isnan(costs[shown]).any(axis=0))
        entries: list[dict[str, Any]] = [
            {"policy": name, "failed": int(count)}
            | dict.fromkeys(["mean", "mean_rank", "worst", "worst_rank"])
            | dict.fromkeys(["worst_member", "worst_scenario"])
            for name, count in zip(names, missing, strict=True)
        ]
        better = "lower" if rule.sign > 0 else "higher"
        ranking: dict[str, Any] = {"better": better, "scenarios": len(shared)}
        means, worsts = np.full((2, len(names)), np.nan)
        if len(shared):
            kept = costs[np.ix_(shown, shared)]
            means[shown], worsts[shown] = kept.mean(axis=1), kept.max(axis=1)
            worst_rows = rows[shown, shared[kept.argmax(axis=1)]].astype(int)
            where = values_at(table, others, worst_rows)
            for policy, row, scenario in zip(np.flatnonzero(shown), worst_rows, where, strict=True):
                entries[policy] |= {"worst_member": int(members[row]), "worst_scenario": scenario}
        for by, scores in (("mean", means), ("worst", worsts)):
            ranks = _ranks(np.where(missing == 0, scores, np.nan), rule)
            for entry, score, rank in zip(entries, scores, ranks, strict=True):
                entry |= {by: plain(rule.sign * score + 0.0), f"{by}_rank": rank}
            ranking[f"by_{by}"] = _verdict(names, scores, ranks)
        entries.sort(key=lambda entry: entry["mean_rank"] or np.inf)
        found[indicator] = ranking | {"policies": entries}
    return found


def _ranks(costs: Floats, rule: Criterion) -> list[int | None]:
    """1, 1, 3: a policy shares the rank of the best that it ties with, so ties do not chain."""
    ranks: list[int | None] = [None] * len(costs)
    leader, rank = -np.inf, 0
    for place, index in enumerate(np.argsort(costs)[: np.isfinite(costs).sum()], 1):
        if not rank or costs[index] - leader > max(rule.absolute, rule.relative * abs(leader)):
            leader, rank = costs[index], place
        ranks[index] = rank
    return ranks


def _verdict(names: list[Any], costs: Floats, ranks: list[int | None]) -> dict[str, Any]:
    """The best, with any that tie, and their margin over the next."""
    order = [index for index in np.argsort(costs, kind="stable") if ranks[index]]
    rest = [index for index in order if ranks[index] != 1]
    return {
        "best": [name for name, rank in zip(names, ranks, strict=True) if rank == 1],
        "next": names[rest[0]] if rest else None,
        "margin": float(costs[rest[0]] - costs[order[0]]) if rest else None,
    }
