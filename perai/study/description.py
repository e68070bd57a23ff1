"""What summary.json says about the case itself, so that results can be read without it."""

from typing import Any

import numpy as np

from perai.case.build.storm import Storm
from perai.case.preparation import Prepared
from perai.case.schema.document import Document
from perai.river.network import Node
from perai.river.structures import Bank, Structure

_CURVE_PERIODS = (1.01, 1.05, 1.1, 1.25, 1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100, 200, 500, 1000)


def describe_case(prepared: Prepared) -> dict[str, Any]:
    document, network = prepared.document, prepared.network
    return {
        "title": document.title,
        "description": document.description,
        "sources": stated_sources(document),
        "start": prepared.start.isoformat(),
        "duration_h": prepared.timing.duration / 3600,
        "labels": prepared.labels,
        "units": document.output.units,
        "profiles": document.steady.profiles if document.steady else [],
        "storm": describe_storm(prepared.storm) if prepared.storm else {},
        "catchments": {
            name: {
                "area_km2": each.area / 1e6,
                "effective_rain_mm": prepared.runoff[name].effective.depth,
                **(
                    {"storm": describe_storm(prepared.own_storms[name])}
                    if name in prepared.own_storms
                    else {}
                ),
            }
            for name, each in prepared.catchments.items()
        },
        "nodes": {name: {"type": _node_type(node)} for name, node in network.nodes.items()},
        "reaches": {n: {"from": r.from_node, "to": r.to_node} for n, r in network.reaches.items()},
        "structures": {
            name: _structure(each)
            | document.structures[name].model_dump(include={"type", "policy"}, exclude_none=True)
            for name, each in network.structures.items()
        },
        "stations": {
            name: table.model_dump(exclude_none=True, exclude={"label"})
            for name, table in document.stations.items()
        },
    }


def stated_sources(document: Document) -> dict[str, list[str]]:
    sources = document.sources.model_dump()
    if document.storm and (made := document.storm.generated):
        sources["illustrative"].append(f"The rain is synthetic, from {made.model}")
    return sources


def _node_type(node: Node) -> str:
    if node.level is not None:
        return "level"
    return "outlet" if node.has_outlet else "lake" if node.lake else "junction"


def _structure(structure: Structure) -> dict[str, Any]:
    facts: dict[str, Any] = {
        "from": structure.from_node,
        "to": structure.to_node,
        "bays": structure.bays,
    }
    facts["sill"] = structure.sill if np.isfinite(structure.sill) else None
    if isinstance(structure, Bank):
        facts["reach"] = structure.reach
    if structure.drive is not None:
        facts["max_opening"] = structure.drive.max_opening
        facts["opens_at_once"] = bool(np.isinf(structure.drive.speed))
        facts["closes_at_once"] = bool(np.isinf(structure.drive.closing_speed))
    return facts


def describe_storm(storm: Storm) -> dict[str, Any]:
    facts: dict[str, Any] = {"rain_mm": storm.rain.depth, "factor": storm.factor}
    if storm.weights:
        facts["gauge_weights"] = storm.weights
    if (design := storm.design) is None:
        return facts
    facts |= {
        "depth_mm": design.depth * storm.factor,
        "method": design.method,
        "return_period": design.return_period,
    }
    if design.fit is not None:
        periods = np.union1d(_CURVE_PERIODS, [design.return_period])
        periods = (
            periods[periods > -1.001 / np.expm1(-design.events_per_year)]
            if design.events_per_year != 1
            else periods
        )
        facts |= {
            "sample_mm": design.fit.values.tolist(),
            "events_per_year": design.events_per_year,
            "curve": {
                "return_period": periods.tolist(),
                "depth_mm": design.fit.quantile(periods).tolist(),
            },
        }
    return facts
