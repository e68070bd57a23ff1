"""Fitted rain generators as versioned JSON text."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from perai.case.saved_models import SavedKind, Strict, read_saved
from perai.rainfall.amounts import Amount
from perai.rainfall.generators import DURATION_CLASSES, ChainModel, EventModel, RainModel
from perai.records.periods import Block, block_count

FORMAT = 1
MARK = '"kind": "perai rain model"'
_SAVED = SavedKind("rain model", "perai rain fit", FORMAT, 10_000_000)
_Depth = Annotated[float, Field(ge=0, le=1e4)]
_Days = Annotated[int, Field(ge=1, le=10_000_000)]


class _Amount(Strict):
    family: Literal["exponential", "gamma", "weibull", "lognormal"]
    scale: Annotated[float, Field(gt=0, le=1e6)]
    shape: Annotated[float, Field(ge=1e-6, le=500)]

    @model_validator(mode="after")
    def _has_a_usable_tail(self) -> Self:
        if self.shape > 10 if self.family == "lognormal" else self.shape < 0.02:
            raise ValueError("this shape gives endless rain")
        return self


class _Chain(Strict):
    kind: Literal["daily", "weekly", "continuous"]
    block: Block
    threshold: _Depth
    floor: _Depth
    chances: list[list[Annotated[float, Field(ge=0, le=1)]]]
    amounts: list[_Amount]
    dry_depths: list[_Depth]
    persistence: Annotated[float, Field(ge=0, le=0.99)]

    @model_validator(mode="after")
    def _whole(self) -> Self:
        lengths = {len(self.chances), len(self.amounts), len(self.dry_depths)}
        orders = [{2}] if self.kind == "continuous" else [{2}, {4}]
        if lengths != {block_count(self.block)} or set(map(len, self.chances)) not in orders:
            raise ValueError("a list has the wrong length")
        return self


class _Events(Strict):
    kind: Literal["event"]
    threshold: _Depth
    floor: _Depth
    gaps: Annotated[
        list[Annotated[list[_Days], Field(min_length=1)]], Field(min_length=12, max_length=12)
    ]
    durations: Annotated[
        list[Annotated[float, Field(ge=1, le=1e7)]], Field(min_length=12, max_length=12)
    ]
    amounts: Annotated[list[_Amount], Field(min_length=12 * len(DURATION_CLASSES))]


class _File(Strict):
    kind: str
    format: int
    fitted_to: str
    model: Annotated[_Chain | _Events, Field(discriminator="kind")]


def rain_model_text(model: RainModel, source: str) -> str:
    head = {"kind": "perai rain model", "format": FORMAT, "fitted_to": source}
    lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in asdict(model).items()]
    return json.dumps(head, indent=1)[:-2] + ',\n "model": {\n' + ",\n".join(lines) + "\n }\n}\n"


def read_rain_model(path: Path) -> RainModel:
    saved = read_saved(path, _SAVED, _File).model
    fields: dict[str, Any] = saved.model_dump() | {
        "amounts": [Amount(**a.model_dump()) for a in saved.amounts]
    }
    return EventModel(**fields) if saved.kind == "event" else ChainModel(**fields)
