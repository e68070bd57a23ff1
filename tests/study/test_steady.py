import re

import pandas as pd
import pytest

import perai
from tests.support import CASES, CHANNEL, faults_of, run_text, write_case


def uniform_flow(depth):
    area = depth * (20 + 2 * depth)
    return area * (area / (20 + 2 * 5**0.5 * depth)) ** (2 / 3) / 0.03 * 0.001**0.5


def test_profiles_for_a_list_of_flows(tmp_path, cli):
    write_case(tmp_path, CHANNEL + "[initial]\ndry = true\n")
    status, printed, _ = cli("run", tmp_path, "--steady", "10,3000 cfs")
    assert status == 0 and "3000 cfs" in printed
    results = perai.open_results(tmp_path / "results")
    depths = results.profiles["middle.level_m"] - 2.5
    assert uniform_flow(depths).tolist() == pytest.approx([10, 84.95], rel=2e-3)
    assert results.dataset["steady_level"].shape == (2, 21)
    assert "Steady profiles" in (tmp_path / "results" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flows", "words"),
    [
        ("ten", "give flows"),
        ("hed=5", 'Did you mean "head"'),
        ("5,5", "same name"),
        ("5 ha", "is needed"),
    ],
)
def test_bad_lists(tmp_path, cli, flows, words):
    status, _, errors = cli("run", write_case(tmp_path, CHANNEL), "--steady", flows)
    assert status == 2 and words in errors


def test_faults_name_the_profile():
    steady = {"profiles": ["low", "high"], "values": {"reaches.river.manning": [0.03, -1]}}
    assert "profile high" in faults_of(CHANNEL, {"steady": steady})[0]
    assert (
        "1 values for 2" in faults_of(CHANNEL, {"steady": steady | {"values": {"title": ["a"]}}})[0]
    )


def test_a_name_stays_text(tmp_path):
    case = perai.load_case(write_case(tmp_path, CHANNEL)).with_values({"steady.profiles": ["=1+1"]})
    assert perai.run(case, tmp_path / "out").profiles.index.tolist() == ["=1+1"]
    assert pd.read_csv(tmp_path / "out" / "profiles.csv")["profile"].tolist() == ["'=1+1"]
    assert run_text(CHANNEL).profiles.empty


def test_us_units_change_what_is_shown_and_nothing_else(tmp_path, cli):
    status, printed, _ = cli("run", CASES / "starter", "--units", "us", "--out", tmp_path)
    level = perai.open_results(tmp_path).summary["indicators"]["village.peak_level_m"]
    assert (
        status == 0
        and level == perai.run(CASES / "starter").summary["indicators"]["village.peak_level_m"]
    )
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for text in (printed, re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", page)):
        assert f"{level / 0.3048:.2f}" in text
        assert not re.search(r"m³|km²|\(m\)|\d mm?\b", text)
