"""Catchments, and the flow that each gives."""

from perai.case.build.context import Context
from perai.case.schema.hydrology import CatchmentTable, KinematicTable, QuadraticLossTable
from perai.case.schema.values import Amount
from perai.records.errors import InputError
from perai.records.units import parse_quantity
from perai.runoff.catchment import Catchment
from perai.runoff.kinematic import Plane
from perai.runoff.losses import QuadraticLoss


def build_catchment(context: Context, table: CatchmentTable) -> Catchment:
    base_flow, loss, routing = 0.0, None, None
    with context.at("base_flow"):
        base_flow = _base_flow(table.base_flow, table.area)
    if isinstance(table.loss, QuadraticLossTable):
        loss = QuadraticLoss(table.loss.max_loss)
    if isinstance(table.runoff, KinematicTable):
        routing = Plane(table.runoff.roughness, table.runoff.slope, table.runoff.length)
    return Catchment(table.area, base_flow, loss, routing)


def _base_flow(written: Amount, area: float) -> float:
    """A flow, or a flow per area."""
    try:
        flow = area * parse_quantity(written, "m/s", example_unit="m3/s/ha")
    except InputError:
        flow = parse_quantity(written, "m3/s")
    if flow < 0:
        raise InputError(f"{written} is negative. Give 0 or more.")
    return flow
