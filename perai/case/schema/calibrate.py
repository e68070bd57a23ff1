"""The [calibrate] table."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from perai.case.schema.values import Amount, Count, FileTable, Labelled, Moment, Offset, Table


def _listed(written: Any) -> Any:
    return [written] if isinstance(written, str) else written


class ParameterTable(Labelled):
    """Several keys take the one value together."""

    key: Annotated[list[str], Field(min_length=1, max_length=1000), BeforeValidator(_listed)]
    bounds: Annotated[list[Amount], Field(min_length=2, max_length=2)]
    start: Amount = None


class ObservationTable(FileTable, Labelled):
    series: str
    file: str
    error: Amount = None
    offset: Amount = 0.0
    delay: Offset = 0.0

    @model_validator(mode="after")
    def _is_not_rain(self) -> Self:
        if self.given("kind", "stamp"):
            raise ValueError("kind and stamp describe rain. Remove them.")
        return self


class CalibrateTable(Table):
    parameters: Annotated[dict[str, ParameterTable], Field(min_length=1, max_length=30)]
    observations: Annotated[dict[str, ObservationTable], Field(min_length=1, max_length=50)]
    warm_up: Moment = 0.0
    validate_from: Moment | None = None
    max_steps: Annotated[Count, Field(le=1000)] = 40
