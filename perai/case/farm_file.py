"""The TOML file that holds a site's crops, soil and calendar."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from perai.case.schema.values import Area, Count, Number, Positive, RainDepth, Table
from perai.case.small_files import read_tables
from perai.farmland.crops import Crop, sown_share, stage_coefficients
from perai.farmland.seasons import Calendar
from perai.farmland.soil_water import Soil
from perai.records.errors import Fault, InputError
from perai.records.periods import MONTHS, WEEKS
from perai.records.series import Floats

FORMAT = 1
Share = Annotated[Number, Field(ge=0, le=1)]
Percent = Annotated[Number, Field(ge=0, le=100)]
Coefficient = Annotated[Number, Field(ge=0, le=3)]
Month = Annotated[Count, Field(le=12)]
Week = Annotated[Count, Field(le=WEEKS)]
Monthly = Annotated[
    list[Annotated[Number, Field(ge=0, le=40)]], Field(min_length=12, max_length=12)
]


def _day_of_year(written: Any) -> int:
    try:
        day, month = str(written).split()
        return datetime(2001, MONTHS.index(month[:3].title()) + 1, int(day)).timetuple().tm_yday - 1
    except (ValueError, OverflowError):
        raise ValueError('this is not a day of the year. Write it like "8 Jul".') from None


class CropTable(Table):
    sown: Annotated[int, BeforeValidator(_day_of_year)]
    days: tuple[Count, Count, Count, Count]
    kc: Annotated[list[Coefficient], Field(min_length=3, max_length=4)]
    share: Share | None = None
    season: str = ""
    lysimeter: Annotated[RainDepth, Field(gt=0)] | None = None

    @model_validator(mode="after")
    def _within_a_year(self) -> Self:
        if sum(self.days) > 365:
            raise ValueError("the four stages last over a year. Shorten them.")
        return self

    @property
    def crop(self) -> Crop:
        stages = stage_coefficients(*self.kc) if len(self.kc) == 3 else tuple(self.kc)
        return Crop(self.sown, self.days, stages, 1.0 if self.share is None else self.share)


class DrainageTable(Table):
    months: tuple[Month, Month]
    threshold: Annotated[RainDepth, Field(gt=0)] = 0.1
    effective_rain: Literal["usda"] | Share = "usda"
    depletion: Annotated[RainDepth, Field(ge=20, le=200)] = 75.0


class SalinityTable(Table):
    water: Positive
    tolerated: Positive

    @model_validator(mode="after")
    def _can_be_leached(self) -> Self:
        if self.water >= 2.5 * self.tolerated:
            raise ValueError("water this salty cannot be leached. Check both, in dS/m.")
        return self


class SoilTable(Table):
    layers: Annotated[list[tuple[Positive, Percent, Percent]], Field(min_length=1, max_length=50)]
    critical: Annotated[Share, Field(gt=0)] = 0.75
    failure: Share = 0.5

    @model_validator(mode="after")
    def _holds_water(self) -> Self:
        if any(full <= wilted or depth > 1000 for depth, full, wilted in self.layers):
            raise ValueError("a layer is its cm, then % of water when full, then less. Correct it.")
        return self

    @property
    def soil(self) -> Soil:
        layers = [(10 * cm, full / 100, wilted / 100) for cm, full, wilted in self.layers]
        return Soil.of_layers(layers, self.critical)


class WeeksTable(Table):
    pan_factor: Coefficient = 0.8
    kc: list[tuple[Week, Week, Coefficient]] = Field(default_factory=list)
    fallow_kc: tuple[Coefficient, Coefficient] = (1.0, 1.0)
    effective_rain: list[tuple[Week, Week, Share]] = Field(default_factory=list)


class SeasonsTable(Table):
    names: Annotated[list[str], Field(min_length=1, max_length=2)] = Field(
        default=["Major", "Minor"]
    )
    from_week: Week
    major_ends_from: Week | None = None
    major_ends_by: Week | None = None
    minor_by: Week | None = None
    minor_usual_by: Week | None = None
    normal_onsets: Annotated[list[tuple[Week, Week]], Field(max_length=2)] = Field(
        default_factory=list
    )
    thresholds: dict[Literal["rain", "dependable", "mai", "aet-pet", "cwsi"], Positive] = Field(
        default_factory=dict
    )

    @property
    def calendar(self) -> Calendar:
        return Calendar(
            self.from_week,
            self.major_ends_by,
            self.minor_by,
            self.minor_usual_by,
            self.major_ends_from,
        )


class EnsoTable(Table):
    el_nino: list[Count] = Field(default_factory=list)
    la_nina: list[Count] = Field(default_factory=list)
    first_month: Month = 3


class Farm(Table):
    format: Literal[1]
    title: str = ""
    area: Area | None = None
    reference_et: Monthly | None = None
    pan_factors: Monthly | None = None
    fallow_kc: Coefficient = 0.0
    irrigation_depth: Annotated[RainDepth, Field(gt=0)] | None = None
    crops: dict[str, CropTable] = Field(default_factory=dict, max_length=50)
    drainage: DrainageTable | None = None
    salinity: SalinityTable | None = None
    soil: SoilTable | None = None
    weeks: WeeksTable = Field(default_factory=WeeksTable)
    seasons: SeasonsTable | None = None
    enso: EnsoTable = Field(default_factory=EnsoTable)

    @property
    def grown(self) -> list[Crop]:
        return [table.crop for table in self.crops.values()]


def by_week(spans: list[tuple[int, int, float]], otherwise: float) -> Floats:
    """Each span is a first week, a last one that may be after New Year, and a value."""
    values = np.full(WEEKS, otherwise)
    for first, last, value in spans:
        values[(first - 1 + np.arange((last - first) % WEEKS + 1)) % WEEKS] = value
    return values


def read_farm(path: Path, *needed: str) -> Farm:
    farm = read_tables(path, Farm, FORMAT)
    faults = [
        Fault("this is needed here. Add it.", str(path), key=k)
        for k in needed
        if not getattr(farm, k)
    ]
    if (most := sown_share(farm.grown).max()) > 1.001:
        message = f"at one time these cover {most:.0%} of the land. Give each its share."
        faults.append(Fault(message, str(path), key="crops"))
    if faults:
        raise InputError(*faults)
    return farm
