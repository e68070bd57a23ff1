"""The [optimize] table."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from perai.case.schema.values import Amount, Count, Table

MOST_RUNS = 1_000_000
_MOST_OBJECTIVES = 4

# One entry may be written without its brackets.
Texts = Annotated[
    list[Annotated[str, Field(max_length=300)]],
    Field(max_length=50),
    BeforeValidator(lambda written: [written] if isinstance(written, str) else written),
]


class BoundsTable(Table):
    """`[0.5, 1.2]` is short for `{ min = 0.5, max = 1.2 }`."""

    min: Amount
    max: Amount
    step: Amount = None

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, written: Any) -> Any:
        if isinstance(written, dict):
            return written
        if not isinstance(written, list) or len(written) != 2:
            raise ValueError("these are not bounds. Write [0.5, 1.2], or { min, max, step }.")
        return {"min": written[0], "max": written[1]}


class OptimizeTable(Table):
    policy: str | None = None
    structures: Texts | None = None
    variables: Annotated[dict[str, BoundsTable], Field(min_length=1, max_length=100)]
    minimize: Texts = Field(default_factory=list)
    maximize: Texts = Field(default_factory=list)
    constraints: Texts = Field(default_factory=list)
    over: Literal["mean", "worst"] = "mean"
    scenarios: dict[str, Any] = Field(default_factory=dict)
    unseen: dict[str, Any] | None = None
    against: Texts | None = None
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**32)] = 1
    budget: Annotated[Count, Field(le=MOST_RUNS)] = 2000
    population: Annotated[Count, Field(ge=6, le=1000)] | None = None

    @model_validator(mode="after")
    def _has_an_aim(self) -> Self:
        if not self.minimize and not self.maximize:
            raise ValueError('there is no objective. Add one, like minimize = "town.peak_level_m".')
        if len(self.minimize) + len(self.maximize) > _MOST_OBJECTIVES:
            raise ValueError(
                f"there can be at most {_MOST_OBJECTIVES} objectives. Make the others constraints."
            )
        return self
