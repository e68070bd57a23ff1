import pytest

import perai
from tests.benchmarks.peers import swmm_peaks
from tests.support import CASES, CHANNEL, write_case

PONDS = """
[time]
duration = "6 h"
[nodes.pond]
bed = 0
area = "0.3 ha"
initial_level = 0.2
inflow = [["0 h", 0], ["2 h", 4], ["3 h", 4], ["6 h", 0]]
[nodes.low]
level = 0.1
[policies.rules]
rules = [
  { when = "elapsed < 1 h", opening = 0 },
  { when = "1.5 < level(pond) and level(pond) > level(low)", opening = "100%" },
  { opening = "30%" },
]
[policies.timetable]
schedule = [["0 h", 0], ["2 h", "100%"]]
"""
ORIFICE = {"type": "orifice", "sill": 0.3, "width": 0.5, "max_opening": 1, "bays": 2}
STRUCTURES = {
    "rules": ORIFICE | {"policy": "rules"},
    "replay": ORIFICE | {"policy": "timetable", "speed": "0.05 m/min"},
    "weir": {"type": "weir", "sill": 1, "width": 3},
    "overflow": {"type": "overflow", "sill": 0.5, "width": 3, "max_opening": 1, "opening": 0.4},
    "rating": {"type": "rating", "rating": [[0.5, 0], [1, 1], [2, 3]]},
    "pump": {"type": "pump", "flow": 1, "units": 2, "on_level": 1, "off_level": 0.5},
}


def differences(case, folder):
    """SWMM's peak level less perai's, at each node and station."""
    exported = perai.export_model(case, folder / "model.inp")
    levels, _, error = swmm_peaks(folder / "model.inp")
    assert abs(error) < 1
    peaks = perai.run(case).summary["peaks"]
    names = [key.removesuffix(".level_m") for key in peaks if key.endswith(".level_m")]
    return {n: levels[n] - peaks[f"{n}.level_m"]["max"] for n in names if n in levels}, exported


def test_the_perai_case_in_swmm(tmp_path):
    case = perai.load_case(CASES / "perai-barrage")
    found, exported = differences(case, tmp_path)
    assert max(abs(found[name]) for name in case["stations"]) < 0.1
    assert any("replayed" in note for note in exported.approximated)


def test_the_tidal_river_comes_back(tmp_path):
    perai.export_model(CASES / "tidal-river", tmp_path / "river.inp")
    back = perai.run(perai.import_model(tmp_path / "river.inp", tmp_path / "case").case).series
    first = perai.run(CASES / "tidal-river").series.filter(like=".level_m")
    assert abs(back[first.columns] - first).max().max() < 0.01


@pytest.mark.parametrize("name", STRUCTURES)
def test_each_structure_in_swmm_and_back(tmp_path, name):
    table = {"from": "pond", "to": "low"} | STRUCTURES[name]
    case = perai.load_case(write_case(tmp_path, PONDS)).with_values({"structures.way": table})
    found, exported = differences(case, tmp_path)
    assert abs(found["pond"]) < 0.03
    assert any("replayed" in note for note in exported.approximated) == (name == "replay")
    back = perai.import_model(tmp_path / "model.inp", tmp_path / "back").case
    first, second = (
        perai.run(each).summary["peaks"]["pond.level_m"]["max"] for each in (case, back)
    )
    assert second == pytest.approx(first, abs=0.03)


def test_banks_culverts_and_normal_depth(tmp_path):
    culvert = {
        "type": "culvert",
        "from": "lake",
        "to": "mouth",
        "sill": 2,
        "length": 40,
        "diameter": 1,
    }
    changes = {
        "nodes.head.inflow": [["0 h", 20], ["3 h", 90], ["6 h", 20]],
        "nodes.lake": {"bed": 2, "area": "20 ha"},
        "structures.spill": {
            "type": "bank",
            "reach": "river",
            "to": "lake",
            "crest": [[2000, 5], [2100, 5]],
        },
        "structures.drain": culvert,
    }
    case = perai.load_case(write_case(tmp_path, CHANNEL)).with_values(changes)
    assert max(map(abs, differences(case, tmp_path)[0].values())) < 0.1


def test_a_users_file_is_never_replaced(tmp_path, cli):
    (tmp_path / "mine.inp").write_text("[TITLE]\n")
    write_case(tmp_path, 'title = "[JUNCTIONS]\\n[X]"\n' + CHANNEL)
    assert cli("export", tmp_path, tmp_path / "mine.inp")[0] == 2
    assert (tmp_path / "mine.inp").read_text() == "[TITLE]\n"
    assert [cli("export", tmp_path, tmp_path / "new.inp")[0] for _ in range(2)] == [0, 0]
    assert swmm_peaks(tmp_path / "new.inp")[0]["middle"] > 2.5
