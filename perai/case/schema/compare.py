"""The [compare] table."""

from typing import Annotated, Any

from pydantic import Field

from perai.case.schema.values import Count, Table

Variants = Annotated[dict[str, dict[str, Any]], Field(min_length=1)]


class CompareTable(Table):
    """`vary` gives dotted keys their values. `variants` gives, by axis and name, keys to set."""

    vary: dict[str, Any] = Field(default_factory=dict)
    variants: dict[str, Variants] = Field(default_factory=dict)
    policy_axis: str | None = None
    random_tide: Annotated[Count, Field(ge=2, le=10_000)] | None = None
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**32)] = 1
