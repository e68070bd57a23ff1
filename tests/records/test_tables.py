import numpy as np
import pytest
from numpy.testing import assert_allclose

from perai.records import grid
from perai.records.errors import InputError
from perai.records.tables import read_table

BODY = "1990,120.5\n1991,85\n1992,1210.25\n"
CLEAN = "year,rain_mm\n" + BODY
SAME_MAXIMA = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": "  Year   Rain (mm)\n" + BODY.replace(",", "   "),
    "spaced unit": "Year Rain mm\n" + BODY.replace(",", " "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "spaced decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "thousands points": "year;rain\n1990;120,5\n1991;85\n1992;1.210,25\n",
    "thousands spaces": "year;rain\n1990;120,5\n1991;85\n1992;1\xa0210,25\n",
    "thousands commas": 'year,rain\n"1990","120.5"\n1991, "85"\n1992,"1,210.25"\n',
    "declared": "sep=;\n" + CLEAN.replace(",", ";"),
    "titles": 'Maxima, Kulim\nStation,5204048\n2024-01-05\n# 6" gauge\n\n' + CLEAN,
    "group names": "When,How much\n" + CLEAN,
    "unit row": "year,rain\n-,cm\n1990,12.05\n1991,8.5\n1992,121.025\n",
    "unit as name": "Station,Kulim\nyear,mm\n" + BODY,
    "name on two lines": 'year,"rain\n(mm)"\n' + BODY,
    "number as name": "year,5204048\n" + BODY,
    "duration in name": "water_year,max_1_day\n" + BODY,
    "commented header": "# year rain_mm\n" + BODY.replace(",", " "),
    "no header": BODY,
    "title and no header": "Annual maxima\n" + BODY,
    "one column": "Rain (mm)\n120.5\n85\n1210.25\n",
    "one column of commas": "rain\n120,5\n85\n1210,25\n",
    "one bare column": "120.5\n85\n1210.25",
    "blanks": CLEAN.replace("\n", ",,\n,,,\n \n"),
    "footer": CLEAN + "Total,1415.75\n\nSource: drainage department, 2020\n",
    "total of events": "event,rain\nA,120.5\nB,85\nC,1210.25\nTotal,1415.75\n",
    "repeated header": CLEAN.replace("1992", "year,rain_mm\n1992"),
    "remarks": "year,rain,note\n1990,120.5,moved\n1991,85\n1992,1210.25,\n",
    "row numbers": ",year,rain\n0,1990,120.5\n1,1991,85\n2,1992,1210.25\n",
    "units in cells": "year,rain\n1990,120.5 mm\n1991,8.5cm\n1992,1210.25\n",
    "markdown": "|year|rain|\n|---|---|\n|1990|120.5|\n|1991|85|\n|1992|1210.25|\n",
}


def maxima(path):
    table = read_table(path)
    return table.numbers(table.value_column(None, "mm"), "mm")


@pytest.mark.parametrize("form", SAME_MAXIMA)
def test_every_form_gives_the_same_numbers(write, form):
    assert_allclose(maxima(write(SAME_MAXIMA[form])), [120.5, 85, 1210.25])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("year,rain\n", "no rows of numbers"),
        ('year,rain\n1990,"1,234"\n1991,85\n', "line 2: .* could mean 1234 or 1.234"),
        ("year;rain\n1990;1.234\n1991;85,5\n", "line 2: .* could mean 1234 or 1.234"),
        ("year,rain\n1990,120,5\n1991,85\n", "line 2: this row has 3 cells"),
        ("year,rain,\n1990,120,5,\n1991,85,\n", "line 2: this row has 4 cells"),
        ("rain\n1990,120\n1991,85\n", "one number or two"),
        ("year,rain\n1989,about 12\n" + BODY, "line 2: .* not a number"),
        ("1989,x\n" + BODY, "line 1: .* not a number"),
        ("rain\nabout 12\n85\n90\n", "line 2: .* not a number"),
        ("rain\n85\n90\nlost\n", "line 4: .* not a number"),
        (CLEAN + "1993,\n", "line 5: .* missing"),
        (CLEAN + "1993,-999\n", "line 5: .* missing"),
        (CLEAN + "1993,inf\n", "line 5: .* not a number"),
        (CLEAN + "1993,1e999\n", "line 5: .* too large"),
        (CLEAN + "1993,1_000\n", "line 5: .* not a number"),
        (CLEAN + "1993,12²\n", "line 5: .* not a number"),
        (CLEAN + "Jumlah,1415.75\n", "line 5: the last row"),
        (CLEAN + ",1415.75\n", "line 5: the last row"),
        ("rain,year\n#N/A,1989\n12,1990\n", "line 2: .* missing"),
        ('year,rain,note\n1990,1,"\n1991,2,\n1992,3,"\n', "line 2: a quotation mark"),
        ("year rain\n1990 12\n1991\n1992 14\n", "line 3: this row has 1 cell"),
        ("year,flow_m3s\n" + BODY, "line 1: .* measures a flow"),
        ("year,rain (points)\n" + BODY, '"points" is not a known unit'),
        ("year,rain\n-,points\n" + BODY, '"points" is not a known unit'),
        ("year,a,b\n1990,1,2\n", '"a", "b". Choose one, as in column = "a"'),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(write, text, message):
    with pytest.raises(InputError, match=message):
        maxima(write(text))


@pytest.mark.parametrize(
    ("heading", "name", "unit", "expected"),
    [
        ("chainage", "chainage", "m", 2),
        ("Chainage (ft)", "chainage", "m", 0.6096),
        ("CHAINAGE_KM", "chainage_m", "m", 2000),
        ("Water Level [ft NAVD88]", "water_level", "m", 0.6096),
        ("level_mAOD", "level", "m", 2),
        ("Level (Kulim) cm", "level", "m", 0.02),
        ("flow_m3_s", "flow", "l/s", 2000),
        ("Flow (m³ s⁻¹)", "flow", "l/s", 2000),
        ("Flow m3/s", "flow", "l/s", 2000),
        ("rain_in", "rain", "mm", 50.8),
        ("Rain in millimetres", "rain", "cm", 0.2),
        ("rain_mm_per_day", "rain", "mm/h", 2 / 24),
        ("Time in hours", "time", "s", 7200),
        ("h", "h", "m", 2),
        ("Manning (s/m^(1/3))", "manning", None, 2),
    ],
)
def test_headings_give_names_and_units(write, heading, name, unit, expected):
    table = read_table(write(f"id,{heading}\n1,2\n"))
    assert table.numbers(table.require(name), unit) == pytest.approx([expected])


def test_a_given_unit_overrides_the_heading(write):
    table = read_table(write("level_m\n10\n"))
    assert table.numbers(0, "m", given_unit="ft") == pytest.approx([3.048])


def test_the_file_settles_a_comma_before_three_digits(write):
    table = read_table(write("a;b\n1,234;0,5\n"))
    assert table.numbers(0) == pytest.approx([1.234])
    table = read_table(write("a;b\n1,234;2,000.5\n"))
    assert table.numbers(0) == pytest.approx([1234])


def test_lines_names_and_texts(write):
    table = read_table(write('# survey\nx_m,zone\n\n0," left, bank "\n# moved\n5,\n'))
    assert (len(table), table.names, table.lines.tolist()) == (2, ["x_m", "zone"], [4, 6])
    assert table.texts(1) == ["left, bank", ""]
    assert str(table.fault(1, "wrong.")) == f"{table.file}, line 6: wrong."


def test_finding_columns(write):
    table = read_table(write("chainge_m,level_m,level_ft\n1,2,3\n"))
    assert table.find("depth") is None
    assert table.find("depth", "Level (ft)") == 2
    with pytest.raises(InputError, match='Did you mean "chainge_m"'):
        table.require("chainage")
    with pytest.raises(InputError, match="several columns"):
        table.find("level")


def test_missing_values_can_be_allowed(write):
    table = read_table(write("n,x\n1,\n2,NA\n3,-9999\n4,−1.5\n"))
    assert_allclose(table.numbers(1, allow_missing=True), [np.nan, np.nan, np.nan, -1.5])


def test_bad_cells_are_reported_together_up_to_a_cap(write):
    with pytest.raises(InputError) as caught:
        maxima(write(CLEAN + "1993,x\n1994,\n" * 50))
    assert [fault.line for fault in caught.value.faults] == [*range(5, 15), None]


@pytest.mark.parametrize("limit", ["MAX_LINES", "MAX_CELLS", "MAX_COLUMNS"])
def test_size_limits(write, monkeypatch, limit):
    monkeypatch.setattr(grid, limit, 1)
    with pytest.raises(InputError, match="more than the limit of 1 "):
        read_table(write(CLEAN))
