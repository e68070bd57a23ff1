import io
import zipfile
from datetime import UTC, datetime

import pytest

from perai.records.errors import InputError
from perai.records.readers import read_series
from perai.records.tables import read_table

MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
LEVELS = {"B2": "Pool", "B4": "time", "C4": "Level (ft)", "B5": 45566.0, "C5": 10}
LEVELS |= {"B6": 45566.2499999, "C6": 20}


def relationships(targets):
    links = "".join(
        f'<Relationship Id="r{n}" Type="{RELATION}/{kind}" Target="{target}"/>'
        for n, (kind, target) in enumerate(targets)
    )
    space = "http://schemas.openxmlformats.org/package/2006/relationships"
    return f'<Relationships xmlns="{space}">{links}</Relationships>'


def cell_xml(place, value):
    if isinstance(value, str):
        return f'<c r="{place}" t="inlineStr"><is><t>{value}</t></is></c>'
    return f'<c r="{place}" s="{int(isinstance(value, float))}"><v>{value}</v></c>'


def workbook(*sheets):
    """The least that makes an .xlsx file. Floats are formatted as dates."""
    numbers = range(len(sheets))
    listing = "".join(f'<sheet name="S{n}" sheetId="{n + 1}" r:id="r{n}"/>' for n in numbers)
    parts = {
        "_rels/.rels": relationships([("officeDocument", "xl/workbook.xml")]),
        "xl/workbook.xml": (
            f'<workbook {MAIN} xmlns:r="{RELATION}"><sheets>{listing}</sheets></workbook>'
        ),
        "xl/_rels/workbook.xml.rels": relationships(
            ("worksheet", f"worksheets/{n}.xml") for n in numbers
        ),
        "xl/styles.xml": (
            f'<styleSheet {MAIN}><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs>'
            "</styleSheet>"
        ),
    }
    for n, cells in enumerate(sheets):
        data = "".join(f"<row>{cell_xml(*cell)}</row>" for cell in cells.items())
        parts[f"xl/worksheets/{n}.xml"] = (
            f"<worksheet {MAIN}><sheetData>{data}</sheetData></worksheet>"
        )
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, xml)
    return packed.getvalue()


def test_the_sheet_with_numbers_is_read_with_its_dates(write):
    path = write(workbook({"A1": "Read me"}, {}, LEVELS), "levels.xlsx")
    series = read_series(path, datetime(2024, 10, 1, tzinfo=UTC), 21600, "m")
    assert series.times.tolist() == [0, 21600]
    assert series.values == pytest.approx([3.048, 6.096])
    assert read_table(path).lines.tolist() == [5, 6]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (workbook(LEVELS, LEVELS), r"several sheets hold numbers \(S0, S1\)"),
        (workbook({"A1": "Read me"}), "no visible sheet"),
        (workbook(LEVELS | {"ZZ100000": 1}), "more than the limit"),
        (workbook(LEVELS)[:300], "damaged"),
    ],
    ids=["two tables", "no table", "far-off cell", "cut short"],
)
def test_unusable_workbooks(write, content, message):
    with pytest.raises(InputError, match=message):
        read_table(write(content, "levels.xlsx"))
