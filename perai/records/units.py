"""Quantities written with a unit, such as "12 ft" or "0.0003 m3/s/ha"."""

import math
import re
from typing import NamedTuple

from perai.records.errors import InputError, suggest


class Unit(NamedTuple):
    """A size in SI, and the powers of length, time and salinity that it carries."""

    size: float
    length: int = 0
    time: int = 0
    salinity: int = 0

    @property
    def dimension(self) -> tuple[int, int, int]:
        return self.length, self.time, self.salinity


_FOOT = 0.3048
_SPELLINGS = {
    "m metre metres meter meters": Unit(1, length=1),
    "mm millimetre millimetres millimeter millimeters": Unit(1e-3, length=1),
    "cm": Unit(1e-2, length=1),
    "km kilometre kilometres kilometer kilometers": Unit(1e3, length=1),
    "in inch inches": Unit(0.0254, length=1),
    "ft foot feet": Unit(_FOOT, length=1),
    "mi mile miles": Unit(5280 * _FOOT, length=1),
    "ha hectare hectares": Unit(1e4, length=2),
    "ac acre acres": Unit(43560 * _FOOT**2, length=2),
    "l litre litres liter liters": Unit(1e-3, length=3),
    "cumec cumecs cms m3s": Unit(1, length=3, time=-1),
    "cfs cusec cusecs ft3s": Unit(_FOOT**3, length=3, time=-1),
    "s sec secs second seconds": Unit(1, time=1),
    "min mins minute minutes": Unit(60, time=1),
    "h hr hrs hour hours": Unit(3600, time=1),
    "d day days": Unit(86400, time=1),
    "week weeks": Unit(7 * 86400, time=1),
    "yr year years": Unit(365.25 * 86400, time=1),
    "psu ppt g/l kg/m3": Unit(1, salinity=1),
    "ppm mg/l": Unit(1e-3, salinity=1),
}
_UNITS = {name: unit for names, unit in _SPELLINGS.items() for name in names.split()}
_KINDS = {
    (1, 0, 0): "a length",
    (2, 0, 0): "an area",
    (3, 0, 0): "a volume",
    (0, 1, 0): "a duration",
    (1, -1, 0): "a speed or a rate per area",
    (2, -1, 0): "an area per time",
    (3, -1, 0): "a flow",
    (0, 0, 1): "a salinity",
}
_PLAIN_SIGNS = str.maketrans({"²": "2", "³": "3", "^": "", "−": "-", "\xa0": " ", "\u202f": " "})
_FACTOR = re.compile(r"([a-z]+)([23]?)")
_QUANTITY = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)


def parse_unit(text: str) -> Unit:
    """Read a unit such as "m3/s/ha": every factor after the first divides."""
    plain = text.translate(_PLAIN_SIGNS).lower().replace(" ", "")
    if plain in _UNITS:
        return _UNITS[plain]
    size, length, time = 1.0, 0, 0
    for position, factor in enumerate(plain.split("/", 3)):
        match = _FACTOR.fullmatch(factor)
        unit = _UNITS.get(match[1]) if match else None
        if match is None or unit is None or unit.salinity:
            raise InputError(f'there is no unit "{text}". {suggest(factor, _UNITS)}')
        power = int(match[2] or 1) * (-1 if position else 1)
        size *= unit.size**power
        length += unit.length * power
        time += unit.time * power
    return Unit(size, length, time)


def describe_dimension(dimension: tuple[int, int, int]) -> str:
    return _KINDS.get(dimension, "another kind of quantity")


def conversion_factor(unit: str, to: str) -> float:
    """What a number in `unit` is multiplied by to be in `to`."""
    given, wanted = parse_unit(unit), parse_unit(to)
    if given.dimension != wanted.dimension:
        raise InputError(
            f'"{unit}" measures {describe_dimension(given.dimension)}, but '
            f'{describe_dimension(wanted.dimension)} is needed. Use a unit such as "{to}".'
        )
    return given.size / wanted.size


def parse_quantity(value: object, unit: str, *, example_unit: str | None = None) -> float:
    """`value` in `unit`. A bare number is already in it, unless `example_unit` demands a unit."""
    example = example_unit or unit
    if isinstance(value, int | float) and not isinstance(value, bool):
        number, given = (float(value) if abs(value) < 1e300 else math.inf), ""
    elif isinstance(value, str) and (
        match := _QUANTITY.fullmatch(value.translate(_PLAIN_SIGNS).strip())
    ):
        number, given = float(match[1]), match[2]
    else:
        raise InputError(f'{value!r} is not a number. Write one such as "12 {example}".')
    if given.startswith(","):
        raise InputError(f'"{value}" has a comma. Use a decimal point, and no thousands mark.')
    if given:
        number *= conversion_factor(given, example) * conversion_factor(example, unit)
    elif example_unit:
        raise InputError(f'{value} needs a unit. Write it like "{number:g} {example}".')
    if not abs(number) < 1e15:
        raise InputError(f"{value} is not a usable number. Give a finite one below 1e15.")
    return number
