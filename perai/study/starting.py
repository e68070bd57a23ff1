"""A simulation of a case, at the moment that it begins."""

from perai.case.preparation import Prepared
from perai.records.errors import Fault, InputError
from perai.river.assembly import assembly_of
from perai.river.restart import restore_state
from perai.river.simulation import Simulation
from perai.river.stability import explicit_bound
from perai.river.start import start_state


def start_simulation(prepared: Prepared) -> tuple[Simulation, list[str]]:
    """Also returns warnings about the start."""
    assembly, restart, timing = assembly_of(prepared.network), prepared.restart, prepared.timing
    if restart is None:
        state, warnings = start_state(assembly)
    else:
        try:
            state, warnings = restore_state(assembly, restart.saved, restart.time)
        except InputError as error:
            raise InputError(Fault(str(error), str(restart.path))) from None
    if timing.is_explicit:
        bound, cell = explicit_bound(assembly.model, state)
        state.clock["wanted_step"] = min(state.clock["wanted_step"][0], bound)
        if timing.step is not None and timing.step > bound:
            message = (
                f"{timing.step:g} s is above the explicit scheme's stability bound, Δx / (|v| "
                "+ √(g·h)) "
                f"= {bound:.3g} s at {assembly.grid.describe(cell)}. Give a shorter step, or none."
            )
            raise InputError(Fault(message, prepared.shown_path, key="time.step"))
    return Simulation(assembly, timing, state), warnings
