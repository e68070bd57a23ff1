"""Fitted runoff models as versioned JSON text."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from perai.records.errors import Fault, InputError
from perai.records.text import read_text
from perai.runoff.fitted import FittedModel
from perai.runoff.scores import Scores
from perai.runoff.volterra import VolterraModel
from perai.runoff.wetness import WetnessModel

FORMAT = 1
MAX_BYTES = 1_000_000
_KIND = "perai runoff model"
MARK = f'"kind": "{_KIND}"'
_MODELS: dict[str, Any] = {"fmd": VolterraModel, "wetness": WetnessModel}
_REMEDY = "Save it again with `perai runoff fit`."

_Amount = Annotated[float, Field(ge=0, lt=1e15)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class _Scores(_Strict):
    steps: Annotated[int, Field(ge=0)]
    nse: float | None
    log_nse: float | None
    kge: float | None
    volume_error: float | None
    peak_error: float | None


class _File(_Strict):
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
    file = str(path)
    try:
        saved = _File.model_validate(_content(path))
    except ValidationError as error:
        faults = (
            Fault(f"{each['msg']}. {_REMEDY}", file, key=".".join(map(str, each["loc"]))[:80])
            for each in error.errors()[:10]
        )
        raise InputError(*faults) from None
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


def _bounded(text: str) -> float:
    if not abs(number := float(text)) < 1e100:
        raise ValueError(text)
    return number


def _content(path: Path) -> dict[str, Any]:
    file, text = str(path), read_text(Path(path), limit=MAX_BYTES)
    try:
        content = json.loads(text, parse_float=_bounded, parse_constant=_bounded)
    except (ValueError, RecursionError) as error:
        if _KIND in text:
            line = getattr(error, "lineno", None)
            raise InputError(Fault(f"the model file is damaged. {_REMEDY}", file, line)) from None
        content = None
    if not isinstance(content, dict) or content.get("kind") != _KIND:
        message = "this is not a runoff model. Give a file that `perai runoff fit` saved."
        raise InputError(Fault(message, file))
    version = content.get("format")
    if type(version) is not int or version < 1:
        raise InputError(Fault(f"this should be {FORMAT}. {_REMEDY}", file, key="format"))
    if version > FORMAT:
        message = f"a newer perai saved this model; this one reads format {FORMAT}. Upgrade perai."
        raise InputError(Fault(message, file, key="format"))
    return content
