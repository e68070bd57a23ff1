"""What a finished fit says about its parameters and gauges, and what to warn of."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from perai.records.series import Floats
from perai.runoff.scores import nash_sutcliffe
from perai.study.calibration_errors import Uncertainty
from perai.study.calibration_gauges import Gauge
from perai.study.calibration_parameters import Parameter
from perai.study.calibration_search import Optimum

# Two standard errors each way then span the whole of a parameter's range.
_LOOSEST = 0.25
_MOST_CORRELATION = 0.95
_NEAR_BOUND = 0.002
_MOST_BEND = 1.0  # pure noise gives √3
_POOR_FIT, _WORSE_HELD_BACK = 3.0, 2.0

Entries = dict[str, dict[str, Any]]


def is_insensitive(found: Uncertainty) -> NDArray[np.bool_]:
    return found.errors_alone > _LOOSEST


def describe_parameters(
    parameters: list[Parameter], optimum: Optimum, found: Uncertainty
) -> tuple[Entries, list[str]]:
    """Each parameter's entry in summary.json, and the warnings."""
    entries = {}
    warnings: list[str] = []
    for index, each in enumerate(parameters):
        position = optimum.position[index]
        doubts = _doubts(parameters, index, optimum, found)
        warnings += filter(None, doubts.values())
        has_error = found.errors[index] <= _LOOSEST and doubts.keys() <= {"correlated"}
        entries[each.name] = {
            "label": each.label,
            "keys": list(each.keys),
            "unit": each.unit,
            "bounds": [each.low, each.high],
            "before": each.before,
            "value": each.value(position),
            "standard_error": (
                float(found.errors[index] * each.slope(position)) if has_error else None
            ),
            "doubts": list(doubts),
            "correlations": {
                other.name: round(float(found.correlations[index, column]), 4)
                for column, other in enumerate(parameters)
                if column != index and not is_insensitive(found)[[index, column]].any()
            },
        }
    return entries, warnings


def _doubts(
    parameters: list[Parameter], index: int, optimum: Optimum, found: Uncertainty
) -> dict[str, str]:
    """A warning for each kind of doubt. A pair's is given once, by the first of the two."""
    parameter, position, doubts = parameters[index], optimum.position[index], {}
    name = parameter.name
    if np.isnan(optimum.bends[index]):
        return {"untested": f"{name} is not determined: runs failed on each side of its value."}
    if is_insensitive(found)[index]:
        kept = ", so it keeps its starting value" if position == parameter.start else ""
        return {
            "insensitive": f"{name} is not determined: near this value, it changes the gauges too "
            f"little to tell its bounds apart{kept}. Remove it, or add a gauge that it affects."
        }
    if min(position, 1 - position) < _NEAR_BOUND:
        side, bound = ("lower", parameter.low) if position < 0.5 else ("upper", parameter.high)
        doubts["on_bound"] = (
            f"{name} ended on its {side} bound, {f'{bound:g} {parameter.unit}'.strip()}. Widen the "
            "bounds if that is plausible; if not, it is making up for another error in the case."
        )
    partners = [
        other
        for other, correlation in enumerate(found.correlations[index])
        if other != index
        and abs(correlation) > _MOST_CORRELATION
        and not is_insensitive(found)[other]
    ]
    if partners:
        doubts["correlated"] = " ".join(
            f"{name} and {parameters[other].name} can hardly be told apart (correlation "
            f"{found.correlations[index, other]:.3f}): a change in one makes up for the other. "
            "Fix one, or add a gauge that separates them."
            for other in partners
            if other > index
        )
    elif found.errors[index] > _LOOSEST and not doubts:
        doubts["uncertain"] = (
            f"{name} is not determined: the other parameters, or the misfit that remains, can "
            "hide its effect. Fit fewer, or add a gauge."
        )
    if optimum.bends[index] > _MOST_BEND:
        doubts["erratic"] = (
            f"{name} changes the gauges in jumps, as when a rule switches, or by no more than the "
            "solver's own error, so the search may have stopped early. Try another start, or "
            "give the gates their recorded openings."
        )
    return doubts


def scores(observed: Floats, simulated: Floats) -> dict[str, float | None]:
    """In the gauge's unit, and positive where the run is too high."""
    residuals = simulated - observed
    return {
        "rmse": float(np.sqrt(np.mean(residuals**2))),
        "bias": float(residuals.mean()),
        "nse": nash_sutcliffe(observed, simulated),
        "peak_error": float(simulated.max() - observed.max()),
    }


def describe_gauge(gauge: Gauge, before: Floats, after: Floats) -> dict[str, Any]:
    periods = {
        period: {
            "readings": int(rows.sum()),
            "before": scores(gauge.values[rows], before[rows]),
            "after": scores(gauge.values[rows], after[rows]),
        }
        for period, rows in (("calibration", gauge.is_fitted), ("validation", ~gauge.is_fitted))
        if rows.any()
    }
    facts = {"label": gauge.label, "series": gauge.series, "unit": gauge.unit}
    return facts | {"error": gauge.error, "missing": gauge.missing} | periods


def gauge_warnings(name: str, entry: dict[str, Any]) -> list[str]:
    if "calibration" not in entry:
        return [f"{name} has no reading before validate_from, so it only checks the fit."]
    fitted, unit, warnings = entry["calibration"]["after"]["rmse"], entry["unit"], []
    if fitted > _POOR_FIT * entry["error"]:
        warnings.append(
            f"{name} is still missed by {fitted:.3g} {unit} (RMSE), against an error of "
            f"{entry['error']:.3g} {unit}. Check its datum, unit and clock, and look for stray "
            "readings; or the case may lack something."
        )
    held = entry["validation"]["after"]["rmse"] if "validation" in entry else 0.0
    if held > _WORSE_HELD_BACK * max(fitted, entry["error"]):
        warnings.append(
            f"{name} is missed by {held:.3g} {unit} (RMSE) in the validation period, but by "
            f"{fitted:.3g} {unit} where it was fitted. The values may not hold for other events."
        )
    return warnings
