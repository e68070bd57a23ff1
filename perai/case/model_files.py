"""Fitted runoff models as versioned JSON text."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from perai.case.saved_models import SavedKind, Strict, read_saved
from perai.records.errors import Fault, InputError
from perai.runoff.fitted import FittedModel
from perai.runoff.scores import Scores
from perai.runoff.volterra import VolterraModel
from perai.runoff.wetness import WetnessModel

FORMAT = 1
MAX_BYTES = 1_000_000
_KIND = "perai runoff model"
MARK = f'"kind": "{_KIND}"'
_MODELS: dict[str, Any] = {"fmd": VolterraModel, "wetness": WetnessModel}
_SAVED = SavedKind("runoff model", "perai runoff fit", FORMAT, MAX_BYTES)
_REMEDY = _SAVED.remedy

_Amount = Annotated[float, Field(ge=0, lt=1e15)]


class _Scores(Strict):
    steps: Annotated[int, Field(ge=0)]
    nse: float | None
    log_nse: float | None
    kge: float | None
    volume_error: float | None
    peak_error: float | None


class _File(Strict):
    kind: str
    format: int
    model: Literal["fmd", "wetness"]
    step_s: Annotated[float, Field(ge=1, le=86400, multiple_of=1)]
    area_m2: Annotated[float, Field(ge=1, lt=1e15)] | None
    monthly_pet_mm_per_day: (
        Annotated[list[Annotated[float, Field(ge=0, le=100)]], Field(min_length=12, max_length=12)]
        | None
    )
    greatest_rain_mm: _Amount
    mean_rain_mm: _Amount
    runoff_ratio: _Amount
    validation: _Scores | None
    parameters: dict[str, Any]


def model_text(fitted: FittedModel) -> str:
    content = {
        "kind": _KIND,
        "format": FORMAT,
        "model": "wetness" if isinstance(fitted.model, WetnessModel) else "fmd",
        "step_s": fitted.step,
        "area_m2": fitted.area,
        "monthly_pet_mm_per_day": fitted.monthly_pet,
        "greatest_rain_mm": fitted.greatest_rain,
        "mean_rain_mm": fitted.mean_rain,
        "runoff_ratio": fitted.runoff_ratio,
        "validation": fitted.validation and asdict(fitted.validation),
        "parameters": fitted.model.to_dict(),
    }
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def read_model(path: Path) -> FittedModel:
    file, saved = str(path), read_saved(path, _SAVED, _File)
    try:
        model = _MODELS[saved.model].from_dict(saved.parameters)
    except (InputError, ValueError, TypeError, LookupError, OverflowError) as error:
        message = f"these are damaged ({str(error)[:200].rstrip('.')}). {_REMEDY}"
        raise InputError(Fault(message, file, key="parameters")) from None
    if getattr(model, "step", saved.step_s) != saved.step_s:
        raise InputError(Fault(f"the parameters have another step. {_REMEDY}", file, key="step_s"))
    monthly = saved.monthly_pet_mm_per_day
    return FittedModel(
        model=model,
        step=saved.step_s,
        monthly_pet=None if monthly is None else tuple(monthly),
        greatest_rain=saved.greatest_rain_mm,
        mean_rain=saved.mean_rain_mm,
        runoff_ratio=saved.runoff_ratio,
        area=saved.area_m2,
        validation=None if saved.validation is None else Scores(**saved.validation.model_dump()),
    )
