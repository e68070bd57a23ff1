"""Wording, tables, charts and routes, without a run."""

import math

import matplotlib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from perai.report.page import number, table
from perai.report.routes import Link, routes
from perai.report.storm_figures import gringorten_periods
from perai.report.style import Chart, house_style
from perai.report.wording import duration, fixed, listed, significant


def test_numbers_have_no_negative_zero_or_nan():
    assert [fixed(x) for x in (-0.001, -1234.5, math.nan, None)] == ["0.00", "−1,234.50", "–", "–"]
    assert [significant(x) for x in (-1e-14, 0.012345, 99.96)] == ["0", "0.0123", "100"]


@pytest.mark.parametrize(
    ("hours", "text"),
    [(40 / 3600, "40 s"), (0.5, "30 min"), (2, "2 h"), (720, "30 days"), (87660, "10 years")],
)
def test_durations_take_a_handy_unit(hours, text):
    assert duration(hours) == text


def test_lists_are_capped():
    assert [listed("abcd"[:n], 3) for n in (1, 2, 4)] == ["a", "a and b", "a, b, c and 1 more"]


def test_empty_columns_and_tables_are_dropped():
    made = table("", ["Name", "Level | m", "Flow | m³/s"], [["a", number(None), number(2)]])
    assert [(each.heading, each.numeric) for each in made.columns] == [
        ("Name", False),
        ("Flow", True),
    ]
    assert table("", ["Name"], []) is None


def test_gringorten_positions():
    assert gringorten_periods(10)[[0, -1]] == pytest.approx([10.12 / 9.56, 10.12 / 0.56])


def test_the_users_matplotlib_settings_are_neither_used_nor_changed():
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        with house_style():
            svg = Chart("$x$", "y").panel().svg
        assert matplotlib.rcParams["font.size"] == 30
    assert ">$x$<" in svg


def test_the_main_stem_crosses_structures_to_the_mouth_and_branches_stop_at_it():
    links = [
        Link("brook", "spring", "fork", 2),
        Link("upper", "head", "fork", 5),
        Link("lower", "fork", "pool", 3),
        Link("canal", "fork", "lake", 9),
        Link("gate", "pool", "sea", 0),
    ]
    found = [[link.name for link in route] for route in routes(links, {"sea"})]
    assert found == [["upper", "lower", "gate"], ["canal"], ["brook"]]


@given(st.lists(st.tuples(st.sampled_from("abcde"), st.sampled_from("abcde"), st.integers(0, 3))))
def test_any_network_is_cut_into_unbroken_routes_with_each_reach_once(edges):
    links = [Link(str(index), *edge) for index, edge in enumerate(edges)]
    found = list(routes(links, {"e"}))
    reaches = [link for route in found for link in route if link.length]
    assert sorted(reaches) == sorted(link for link in links if link.length)
    for route in found:
        assert [link.end for link in route[:-1]] == [link.start for link in route[1:]]
