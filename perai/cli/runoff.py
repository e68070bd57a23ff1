"""perai runoff fit, perai runoff predict"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from perai.cli.delivering import AsJson, OutPage, numbers, page_path, print_json, show, write_csv
from perai.cli.reading import DayFirst, KindOption, Missing, Sheet, StampOption, read_options
from perai.cli.runoff_options import (
    Area,
    FlowColumn,
    FlowFile,
    FlowUnit,
    PetColumn,
    RainColumn,
    RainUnit,
    RecordFile,
    show_notes,
)
from perai.cli.terminal import say, warn
from perai.records.errors import InputError, suggest

if TYPE_CHECKING:
    from perai.study.runoff_fitting import FitOptions, RunoffStudy

app = typer.Typer(no_args_is_help=True, help="Catchment models from records of rain and flow.")
_MOST_PET = 30  # mm/day


def _option(metavar: str, text: str, panel: str | None = None, **more: Any) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel=panel, **more)


_FMD = "The fmd model"
Model = Annotated[str, _option("fmd|wetness", "The published kernels, or ours with a soil store.")]
Until = Annotated[
    str | None, _option("DATE", 'The last date to fit, or a span such as "500 h". Default: half.')
]
MonthlyPet = Annotated[
    str | None, _option("MM/DAY", "Potential evaporation: one value, or 12 from January.")
]
Save = Annotated[Path | None, _option("FILE", "The model file to write.")]
Subset = Annotated[str | None, _option("fmd|fmr", "Keep rows by flow (default) or by rain.", _FMD)]
Criterion = Annotated[str | None, _option("r_log|r", "What chooses the threshold.", _FMD)]
Thresholds = Annotated[str | None, _option("A,B", "Thresholds to try, in mm per step.", _FMD)]
MostLags = Annotated[int | None, _option("N", "The longest linear kernel.", _FMD, min=1)]
QuadraticLags = Annotated[
    int | None, _option("N", "Lags of the quadratic kernel: 6 by default, 0 for none.", _FMD, min=0)
]


@app.command()
def fit(
    file: RecordFile,
    model: Model = "wetness",
    until: Until = None,
    area: Area = None,
    monthly_pet: MonthlyPet = None,
    save: Save = None,
    out: OutPage = None,
    as_json: AsJson = False,
    subset: Subset = None,
    criterion: Criterion = None,
    thresholds: Thresholds = None,
    most_lags: MostLags = None,
    quadratic_lags: QuadraticLags = None,
    rain: RainColumn = None,
    flow: FlowColumn = None,
    pet: PetColumn = None,
    flow_file: FlowFile = None,
    rain_unit: RainUnit = None,
    flow_unit: FlowUnit = None,
    kind: KindOption = None,
    stamp: StampOption = None,
    day_first: DayFirst = None,
    sheet: Sheet = None,
    missing: Missing = None,
) -> None:
    """Fit a model to the start of a record, and validate it on the rest."""
    from perai.study.runoff_fitting import fit_record
    from perai.study.runoff_records import PairOptions, read_pair

    fmd = {
        "subset": _choice("subset", subset, "fmd", "fmr"),
        "criterion": _choice("criterion", criterion, "r_log", "r"),
        "thresholds": None if thresholds is None else numbers("--thresholds", thresholds, 0, 1e5),
        "most_lags": most_lags,
        "quadratic_lags": quadratic_lags,
    }
    options = _fit_options(model, until, monthly_pet, fmd)
    page = page_path(out, as_json, file, f"runoff-{model}")
    if save is None and page and not as_json:
        save = page.with_suffix(".json")
    if page and save and page.resolve() == save.resolve():
        raise InputError(f"{page}: the page and the model need different files. Change --out.")
    reading = read_options(None, rain_unit, kind, stamp, day_first, sheet, missing)
    record = read_pair(file, PairOptions(rain, flow, pet, flow_file, area, flow_unit, reading))
    show_notes(record)
    _deliver(fit_record(record, options), page, save, as_json)


@app.command()
def predict(
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="A file that `fit` saved.")],
    file: Annotated[Path, typer.Argument(metavar="RAIN_FILE", help="A record of rain.")],
    area: Area = None,
    out: Annotated[Path | None, _option("FILE", "The CSV file to write.")] = None,
    rain: RainColumn = None,
    pet: PetColumn = None,
    rain_unit: RainUnit = None,
    kind: KindOption = None,
    stamp: StampOption = None,
    day_first: DayFirst = None,
    sheet: Sheet = None,
    missing: Missing = None,
) -> None:
    """Turn rain into flow with a fitted model, for its own catchment or an ungauged neighbour."""
    import numpy as np

    from perai.case.model_files import read_model
    from perai.study import runoff_prediction
    from perai.study.runoff_records import PairOptions, read_rain

    fitted = read_model(model)
    reading = read_options(None, rain_unit, kind, stamp, day_first, sheet, missing)
    record = read_rain(file, PairOptions(rain=rain, pet=pet, area=area, reading=reading))
    prediction = runoff_prediction.predict(fitted, record)
    path = out or Path(f"{Path(file.name.removesuffix('.gz')).stem}-flow.csv")
    if path.resolve() == file.resolve():
        raise InputError(f"{path}: this is the rain's own file. Choose another --out.")
    record = prediction.record
    show_notes(record)
    warn(prediction.warnings)
    write_csv(path, prediction.header, prediction.rows())
    known = np.isfinite(record.flow)
    fallen, flows = record.rain[known].sum(), record.flow[known]
    peak = f"{flows.max():.3g} mm in a step"
    if record.area:
        peak += f" ({flows.max() / 1000 * record.area / record.step:,.2f} m³/s)"
    say(f"{fallen:,.1f} mm of rain give {flows.sum():,.1f} mm of flow, with a peak of {peak}.")
    say(f"Flow: {path}")


def _choice(name: str, value: str | None, *choices: str) -> Any:
    if value is not None and value not in choices:
        raise InputError(f'--{name}: there is no {name} "{value[:40]}". {suggest(value, choices)}')
    return value


def _fit_options(
    model: str, until: str | None, monthly_pet: str | None, fmd: dict[str, Any]
) -> "FitOptions":
    from perai.study.runoff_fitting import FitOptions

    chosen = _choice("model", model, "fmd", "wetness")
    fmd = {name: value for name, value in fmd.items() if value is not None}
    if fmd and model != "fmd":
        flag = next(iter(fmd)).replace("_", "-")
        raise InputError(f"--{flag} belongs to the fmd model. Remove it, or give --model fmd.")
    if monthly_pet is not None and model == "fmd":
        raise InputError("--monthly-pet: fmd takes no evaporation. Remove it, or use wetness.")
    return FitOptions(chosen, until, None if monthly_pet is None else _twelve(monthly_pet), fmd)


def _twelve(text: str) -> tuple[float, ...]:
    try:
        values = tuple(float(part) for part in text.split(","))
    except ValueError:
        values = ()
    if len(values) not in (1, 12) or not all(0 <= value <= _MOST_PET for value in values):
        raise InputError(
            f"--monthly-pet {text[:60]}: give one value, or 12 from January with commas between "
            f"them, each from 0 to {_MOST_PET} mm/day."
        )
    return values * (12 // len(values))


def _deliver(study: "RunoffStudy", page: Path | None, save: Path | None, as_json: bool) -> None:
    from perai.case.model_files import MARK, model_text
    from perai.report.runoff_tables import findings, scores_table
    from perai.study.folders import replace_own

    warn(study.warnings)
    if save:
        replace_own(save, model_text(study.fitted), MARK)
    if page:
        from perai.report.runoff_page import runoff_page

        runoff_page(study).write(page)
    if as_json:
        print_json(study.summary())
        return
    say("\n".join(findings(study)) + "\n")
    show(scores_table(study), text_columns=2)
    say(f"Model: {save}")
    say(f"Report: {page}")
