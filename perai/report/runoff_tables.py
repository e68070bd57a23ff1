"""A runoff fit in words and numbers, for the terminal and the page alike."""

from perai.records.steps import describe_step
from perai.report.page import Cell, Table, number, table
from perai.report.wording import brief, counted, fixed
from perai.runoff.fmd import FmdFit
from perai.study.runoff_fitting import RunoffStudy


def depth_unit(step: float) -> str:
    return f"mm/{describe_step(step).removeprefix('1 ')}"


def findings(study: RunoffStudy) -> list[str]:
    fit, fitted = study.fit, study.fitted
    held, unit = fitted.validation, depth_unit(fitted.step)
    if held and held.nse is not None and held.volume_error is not None:
        verdict = (
            f"On the held-out period, {study.periods[1]}, the NSE is {fixed(held.nse)} and the "
            f"volume error {fixed(100 * held.volume_error, 1)} %."
        )
    else:
        verdict = "The model is not validated: no varying flow is held out."
    ratio = f"In the fitted period, flow is {fixed(100 * fitted.runoff_ratio, 0)} % of the rain."
    if not isinstance(fit, FmdFit):
        return [verdict, ratio, study.pet_source]
    kernel = (
        f"The best threshold is {brief(fit.threshold)} {unit}. Its unit hydrograph has "
        f"{counted(len(fit.model.linear), 'lag')} and returns "
        f"{fixed(100 * sum(fit.model.linear), 0)} % of the rain."
    )
    return [verdict, ratio, kernel]


def scores_table(study: RunoffStudy) -> Table | None:
    both = study.calibration, study.fitted.validation
    rows: list[list[Cell | str]] = [
        [
            name,
            period,
            number(scores.steps, 0),
            *(number(value, 3) for value in (scores.nse, scores.log_nse, scores.kge)),
            *(number(e and 100 * e, 1) for e in (scores.volume_error, scores.peak_error)),
        ]
        for name, period, scores in zip(("Fitted", "Held out"), study.periods, both, strict=True)
        if scores
    ]
    headings = ["Part", "Period", "Steps scored", "NSE", "Log NSE", "KGE"]
    note = (
        "The Nash–Sutcliffe (NSE) and Kling–Gupta (KGE) efficiencies are 1 at best. Log NSE weighs "
        "low flows. A positive error means that the model gives too much."
    )
    return table("Scores", [*headings, "Volume error | %", "Peak error | %"], rows, note)
