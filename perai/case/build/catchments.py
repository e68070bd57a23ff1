"""Catchments, and the flow that each gives."""

import math

import numpy as np

from perai.case.build.context import Context, shared_builder
from perai.case.build.series import build_rain
from perai.case.schema import hydrology as schema
from perai.case.schema.values import Amount
from perai.rainfall.patterns import pattern_storm
from perai.records.errors import InputError
from perai.records.units import parse_quantity
from perai.runoff.catchment import Catchment, LandUse, RunoffSource
from perai.runoff.kinematic import Channel, Plane
from perai.runoff.losses import CurveNumberLoss, InitialAndConstantLoss, Loss, QuadraticLoss
from perai.runoff.paddy import Notch
from perai.runoff.subsurface import Subsurface, recession


@shared_builder
def build_catchment(context: Context, table: schema.CatchmentTable) -> RunoffSource:
    base_flow, subsurface = 0.0, None
    with context.at("base_flow"):
        base_flow = _base_flow(table.base_flow, table.area)
    if isinstance(table.runoff, schema.FittedTable):
        with context.at("runoff"):
            return _fitted(context, table.runoff, table.area, base_flow)
        return Catchment(table.area)
    uses = [
        LandUse(use.share, _loss(use.loss or table.loss), _routing(use.runoff or table.runoff))
        for use in table.land_uses
    ]
    if uses and abs((total := sum(use.share for use in uses)) - 1) > 1e-6:
        context.fail(f"the shares add up to {total:g}. Make them add up to 1.", "land_uses")
    if table.subsurface is not None:
        with context.at("subsurface", "unit_hydrograph"):
            subsurface = _subsurface(table.subsurface)
    channel = Channel(**table.channel.model_dump()) if table.channel else None
    uses = uses or [LandUse(1.0, _loss(table.loss), _routing(table.runoff))]
    return Catchment(table.area, base_flow, tuple(uses), channel, subsurface)


def _loss(table: schema.AnyLoss | None) -> Loss | None:
    recovery = getattr(table, "recovery", None) or math.inf
    match table:
        case schema.QuadraticLossTable():
            return QuadraticLoss(table.max_loss, recovery=recovery)
        case schema.CurveNumberTable():
            return CurveNumberLoss(table.number, table.initial_ratio, recovery=recovery)
        case schema.InitialAndConstantTable():
            return InitialAndConstantLoss(table.initial, table.rate, recovery=recovery)
    return None


def _routing(table: schema.AnyRouting | None) -> Plane | Notch | None:
    if isinstance(table, schema.KinematicTable):
        return Plane(table.roughness, table.slope, table.length)
    return (
        Notch(table.width, table.field_area, table.coefficient)
        if isinstance(table, schema.NotchTable)
        else None
    )


def _subsurface(table: schema.SubsurfaceTable) -> Subsurface:
    if table.recession is not None:
        return Subsurface(table.share, recession(table.recession))
    ends, fractions = np.array(table.unit_hydrograph, dtype=float).T
    return Subsurface(table.share, pattern_storm(1.0, ends, fractions))


def _fitted(
    context: Context, table: schema.FittedTable, area: float, base_flow: float
) -> RunoffSource:
    from perai.case.model_files import read_model
    from perai.runoff.coupling import FittedCatchment

    fitted, pet = read_model(context.path(table.file)), None
    if table.pet is not None:
        with context.at("pet"):
            if not fitted.model.needs_pet:
                raise InputError("this model takes no evaporation. Remove pet.")
            pet = build_rain(context, table.pet)
            if context.has_clock and (pet.times[0] > 0 or pet.times[-1] < context.duration):
                raise InputError(
                    "this does not cover the run. "
                    "Extend it, or remove it to use the model's monthly means."
                )
    return FittedCatchment(area, base_flow, fitted, context.start, pet)


def _base_flow(written: Amount, area: float) -> float:
    """A flow, or a flow per area."""
    try:
        flow = area * parse_quantity(written, "m/s", example_unit="m3/s/ha")
    except InputError:
        flow = parse_quantity(written, "m3/s")
    if flow < 0:
        raise InputError(f"{written} is negative. Give 0 or more.")
    return flow
