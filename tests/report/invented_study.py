"""An invented comparison, from formulas, of any size."""

import json

import numpy as np
import pandas as pd

from perai.study.compare_findings import findings, hydrograph_members

POLICY, PERIOD, DURATION = "structures.barrage.policy", "storm.return_period", "storm.duration"
TIDE = "random_tide"


def invented_axes(policies=3, tides=4, durations=("6 h", "24 h", "3 days")):
    return {
        POLICY: [f"plan_{i}" for i in range(policies)],
        PERIOD: [2, 10, 40, 100],
        DURATION: list(durations),
        TIDE: [f"{12.4 * i / tides:.5g} h" for i in range(tides)],
    }


def invented_table(axes, failed=()):
    table = pd.MultiIndex.from_product(axes.values(), names=axes).to_frame(index=False)
    place = dict.fromkeys([POLICY, PERIOD, DURATION, TIDE], np.zeros(len(table)))
    place |= {name: pd.factorize(table[name])[0] / len(axes[name]) for name in axes}
    plan, storm = place[POLICY], place[PERIOD]
    level = 2 + 1.6 * storm + 0.3 * plan * (1 - 1.5 * storm) - (place[DURATION] - 0.4) ** 2
    level += 0.25 * np.sin(2 * np.pi * place[TIDE] + plan)
    results = {
        "town.peak_level_m": level,
        "town.freeboard_m": 3 - level,
        "town.hours_flooded": 20 * np.maximum(level - 3, 0),
        "pool.peak_level_m": 0.5 * level + 0.1 * plan,
        "barrage.peak_flow_m3s": 200 * level - 40 * plan,
        "barrage.forward_volume_m3": 1e6 * level,
        "barrage.movements": np.round(30 - 20 * plan),
    }
    table.insert(0, "member", table.index)
    table = table.assign(status="ok", failure="", **results)
    table.loc[list(failed), ["status", "failure"]] = ["failed", "The step became too short."]
    table.loc[list(failed), list(results)] = np.nan
    return table


def write_study(folder, axes, failed=(), title="An invented study", labels=None):
    table, names = invented_table(axes, failed), list(axes)
    roles = [name if name in axes else None for name in (POLICY, TIDE)]
    summary = {
        "format": 1,
        "perai_version": "0",
        "inputs_hash": "0" * 64,
        "title": title,
        "members": len(table),
        "axes": [{"name": name, "values": values} for name, values in axes.items()],
        "policy_axis": roles[0],
        "random_tide_axis": roles[1],
        "labels": labels or {},
        "policy_labels": labels or {},
        "sources": {"illustrative": ["Every result is invented."]},
        "stations": {
            "town": {"flood_level": 3.0, "target_band": None},
            "pool": {"flood_level": None, "target_band": [0.4, 0.9]},
        },
        "failures": [],
        "warnings": [],
    } | findings(table, names, *roles)
    hours = np.linspace(0, 72, 145)
    shape = np.exp(-(((hours - 30) / 10) ** 2))
    series = [
        pd.DataFrame({"member": member, "elapsed_h": hours}).assign(
            **{
                f"{name}.level_m": 0.5 + (table.at[member, f"{name}.peak_level_m"] - 0.5) * shape
                for name in summary["stations"]
            }
        )
        for member in hydrograph_members(table, names, roles[0])
    ]
    folder.mkdir(parents=True, exist_ok=True)
    table.to_csv(folder / "comparison.csv", index=False)
    (folder / "summary.json").write_text(json.dumps(summary, allow_nan=False))
    if series:
        pd.concat(series).to_csv(folder / "hydrographs.csv", index=False)
    return summary
