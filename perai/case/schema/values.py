"""The kinds of value that keys take. Quantities are in SI once read, and rain in mm."""

import re
from datetime import date, datetime, time
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from perai.records.errors import InputError
from perai.records.gauge_record import ReadOptions
from perai.records.units import parse_quantity

_QUANTITY = re.compile(r"\s*[-+−]?[\d.,]+(?:[eE][-+]?\d+)?\s*(?:[A-Za-z][A-Za-z0-9²³^/ ]*)?")


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    def given(self, *names: str) -> list[str]:
        return [name for name in names if getattr(self, name) is not None]

    def require_one(self, *names: str, optional: bool = False) -> None:
        given = self.given(*names)
        if len(given) > 1:
            raise ValueError(f"{' and '.join(given)} cannot go together. Keep one of them.")
        if not given and not optional:
            raise ValueError(f"one of {', '.join(names)} is needed. Add it.")


class Labelled(Table):
    label: str = ""


def in_unit(unit: str, example_unit: str | None = None) -> BeforeValidator:
    def convert(value: Any) -> float:
        try:
            return parse_quantity(value, unit, example_unit=example_unit)
        except InputError as error:
            raise ValueError(str(error)) from None

    return BeforeValidator(convert)


def _clock_time(value: Any) -> datetime:
    if isinstance(value, str):
        try:
            value = datetime.fromisoformat(value.strip())
        except ValueError:
            value = None
    if not isinstance(value, date):
        raise ValueError("this is not a date and time. Write one like 2024-10-01T06:00:00.")
    if not 1000 <= value.year <= 8000:
        raise ValueError(f"the year {value.year} is out of range. Use one from 1000 to 8000.")
    return value if isinstance(value, datetime) else datetime.combine(value, time())


def _moment(value: Any) -> float | datetime:
    if isinstance(value, date) or (isinstance(value, str) and re.match(r"\s*\d{4}-\d", value)):
        return _clock_time(value)
    return in_unit("s", "h").func(value)  # type: ignore[call-arg]


Number = Annotated[float, Field(strict=True, ge=-1e15, le=1e15)]
Positive = Annotated[Number, Field(gt=0)]
Count = Annotated[int, Field(strict=True, ge=1)]
Flag = Annotated[bool, Field(strict=True)]
Length = Annotated[float, Field(ge=-1e8, le=1e8), in_unit("m")]
Level = Annotated[float, Field(ge=-1e4, le=3e4), in_unit("m")]
Size = Annotated[float, Field(gt=0, le=1e7), in_unit("m")]
Height = Annotated[float, Field(ge=0, le=1e7), in_unit("m")]
RainDepth = Annotated[float, Field(ge=0, le=1e5), in_unit("mm")]
Flow = Annotated[float, Field(ge=0, le=1e7), in_unit("m3/s")]
Area = Annotated[float, Field(ge=0), in_unit("m2", "ha")]
Offset = Annotated[float, in_unit("s", "h")]
Duration = Annotated[float, Field(ge=0), in_unit("s", "h")]
Interval = Annotated[float, Field(gt=0), in_unit("s", "min")]
# An interval that is usually hours long, so that a bare 48 is answered with "48 h".
LongInterval = Annotated[float, Field(gt=0), in_unit("s", "h")]
ClockTime = Annotated[datetime, BeforeValidator(_clock_time)]
Moment = Annotated[float | datetime, BeforeValidator(_moment)]
# A number or a string with a unit, which is converted once it is known what it measures.
Amount = Any


class FileTable(Table):
    """A file, and what settles how it is read."""

    file: str | None = None
    column: str | None = None
    unit: str | None = None
    day_first: Flag | None = None
    sheet: str | None = None
    missing: list[Number] = Field(default_factory=list)
    kind: Literal["depth", "intensity", "total"] | None = None
    stamp: Literal["end", "start"] | None = None

    def read_options(self) -> ReadOptions:
        return ReadOptions(
            self.column,
            self.unit,
            self.kind,
            self.stamp,
            self.day_first,
            self.sheet,
            tuple(self.missing),
        )


class SeriesTable(FileTable):
    """A number, a file name and a list of pairs are short for `value`, `file` and `pairs`."""

    value: Amount = None
    pairs: Annotated[list[tuple[Moment, Amount]], Field(min_length=1)] | None = None
    scale: Number = 1.0
    offset: Amount = 0.0
    delay: Offset = 0.0

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, written: Any) -> Any:
        if isinstance(written, dict):
            return written
        if isinstance(written, list):
            return {"pairs": written}
        is_file = isinstance(written, str) and not _QUANTITY.fullmatch(written)
        return {"file" if is_file else "value": written}

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.require_one("file", "pairs", "value")
        if not isinstance(self, RainTable) and self.given("kind", "stamp"):
            raise ValueError("kind and stamp describe rain. Remove them.")
        return self


class RainTable(SeriesTable):
    """Depths at the ends of their intervals, unless `kind` and `stamp` say otherwise."""


class ColumnTable(FileTable):
    """A column of numbers in a file, or the numbers themselves."""

    values: list[RainDepth] | None = None

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, written: Any) -> Any:
        if isinstance(written, dict):
            return written
        return {"values" if isinstance(written, list) else "file": written}

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.require_one("file", "values")
        return self
