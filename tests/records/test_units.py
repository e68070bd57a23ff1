import pytest

from perai.records.errors import InputError
from perai.records.units import conversion_factor, parse_quantity


@pytest.mark.parametrize(
    ("value", "unit", "expected"),
    [
        (3, "m", 3),
        ("12 ft", "m", 3.6576),
        ("−1.5e2cm", "m", -1.5),
        ("129 km²", "ha", 12900),
        ("1 acre", "m2", 4046.8564224),
        ("1000 cfs", "m3/s", 28.316846592),
        ("0.0003 m3/s/ha", "mm/h", 0.108),
        ("0.3 m/min", "m/s", 0.005),
        ("1.5 days", "h", 36),
        ("500 mg/l", "psu", 0.5),
    ],
)
def test_quantities_convert(value, unit, expected):
    assert parse_quantity(value, unit) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("12 h", "measures a duration, but a length is needed"),
        ("12 metrs", 'Did you mean "met'),
        ("1,5 m", "has a comma"),
        ("deep", "not a number"),
        (True, "not a number"),
        (float("nan"), "finite"),
        (10**400, "finite"),
    ],
)
def test_bad_quantities_say_why(value, message):
    with pytest.raises(InputError, match=message):
        parse_quantity(value, "m")


def test_a_unit_can_be_demanded():
    assert parse_quantity("2 h", "s", example_unit="h") == 7200
    with pytest.raises(InputError, match='Write it like "2 h"'):
        parse_quantity(2, "s", example_unit="h")


def test_an_inch_an_hour():
    assert conversion_factor("in/hr", "mm/h") == pytest.approx(25.4)
