"""The report of invented comparisons."""

import re

import pytest

from perai.report.compare_page import write_compare_report
from tests.report.invented_study import PERIOD, POLICY, invented_axes, write_study


def report(folder, axes, failed=()):
    write_study(folder, axes, failed)
    write_compare_report(folder)
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert not re.search(r"\b(nan|None|inf)\b", re.sub(r"<[^>]*>", " ", page))
    return page


def sections(page):
    return re.findall(r"<h2>(.*?)</h2>", page)


def test_a_large_study_has_every_section_in_a_small_page(tmp_path):
    page = report(tmp_path, invented_axes(30, tides=30), failed=range(0, 360, 2))
    assert sections(page) == [
        "Findings",
        "Worst scenarios",
        "Return period",
        "Hydrographs",
        "Heat map",
        "Critical duration",
        "Flood frequency",
        "Failed members",
        "Members",
    ]
    assert "180 of 10,800 members failed" in page
    assert "The step became too short." in page
    assert "Every result is invented." in page
    assert "500 of 10,620 members" in page
    assert len(page) < 800_000


@pytest.mark.parametrize(
    ("axes", "failed", "expected"),
    [
        ({PERIOD: [5]}, [], ["Worst scenarios", "Hydrographs", "Members"]),
        ({POLICY: ["NA", "007"]}, [], ["Hydrographs", "Members"]),
        ({POLICY: ["a", "b"]}, [0, 1], ["Failed members"]),
        (
            {POLICY: [0.5, 1], "flag": [True, False]},
            [0, 3],
            ["Hydrographs", "Heat map", "Failed members", "Members"],
        ),
    ],
)
def test_sections_with_nothing_to_say_are_left_out(tmp_path, axes, failed, expected):
    assert sections(report(tmp_path, axes, failed)) == ["Findings", *expected]
