import numpy as np
import pytest
from scipy.optimize import brentq

import perai
from tests.exchange import ras_text as ras
from tests.support import balance_error, by_hour

FLOW = {("Main", 1000): [20, 60]}
G = 9.80665


@pytest.fixture
def imported(tmp_path):
    def make(geometry, flow=None, **more):
        project = ras.write_model(tmp_path / "model", geometry, flow or ras.steady(FLOW), **more)
        return perai.import_model(project, tmp_path / "case")

    return make


def normal_depth(flow, width=20, factor=1):
    def surplus(h):
        return (
            factor / 0.03 * width * h * (width * h / (width + 2 * h)) ** (2 / 3) * 0.001**0.5 - flow
        )

    return brentq(surplus, 0.01, 10)


@pytest.mark.parametrize(
    ("units", "size"), [("SI Units", 1), ("English Units", ras.FOOT), ("SI Units=0", ras.FOOT)]
)
def test_uniform_flow(imported, units, size):
    case = imported(ras.reach(), units=units).case
    assert case["stations.rs_500.label"] == "500"
    results = perai.run(case)
    assert len(results.dataset["point"]) == 11
    expected = [size * (0.5 + normal_depth(q, factor=size ** (-1 / 3))) for q in (20, 60)]
    assert results.profiles["rs_500.level_m"].tolist() == pytest.approx(expected, abs=0.002)


def test_flood_plains_are_weighted_by_their_lengths(imported):
    geometry = ras.reach(first=6000, count=61, bed=6, plain=100, lengths=(50, 100, 50))
    found = perai.run(imported(geometry, ras.steady({("Main", 6000): [150]})).case).profiles
    depth = found["rs_6000.level_m"].iloc[0] - 6
    channel = 20 * depth * (20 * depth / 24) ** (2 / 3) / 0.03
    plains = 200 * (depth - 2) * (100 * (depth - 2) / (98 + depth)) ** (2 / 3) / 0.06
    length = (100 * channel + 50 * plains) / (channel + plains)
    assert length * (150 / (channel + plains)) ** 2 == pytest.approx(0.1, rel=0.02)


def test_flow_changes_and_junctions(imported):
    junction = (
        "Junct Name=Fork\nUp River,Reach=Invented,Upper\nUp River,Reach=Invented,Side\n"
        "Dn River,Reach=Invented,Main\nJunc L&A=50,\nJunc L&A=80,\n"
    )
    geometry = junction + ras.reach("Upper", bed=2.1) + ras.reach("Side", bed=2.1) + ras.reach()
    flows = {
        ("Upper", 1000): [10],
        ("Side", 1000): [5],
        ("Main", 1000): [18],
        ("Main", "500.0"): [12],
    }
    made = imported(geometry, ras.steady(flows | {("Gone", 7): [1]}))
    found = perai.run(made.case).profiles.iloc[0]
    places = ("Upper_rs_500", "Side_rs_500", "Main_rs_800", "Main_rs_200")
    assert [found[f"{each}.flow_m3s"] for each in places] == pytest.approx(
        [10, 5, 18, 12], rel=1e-3
    )
    assert "Invented Gone 7" in made.left_out[0]


def test_each_profile_has_its_own_boundary(imported):
    rating = "Dn Type= 4 \n" + ras.pairs("Dn Rating Curve # Pts", [(0, 0), (100, 5)])
    down = ["Dn Type= 1 \nDn Known WS=3", "Dn Type= 2 ", rating]
    case = imported(ras.reach(), ras.steady({("Main", 1000): [40] * 3}, down)).case
    levels = perai.run(case).profiles["rs_0.level_m"].tolist()
    assert levels == pytest.approx([3, (4 / G) ** (1 / 3), 2], abs=0.01)


@pytest.mark.parametrize(
    "record",
    [
        "Levee=-1,0,9,-1,20,9,,\n",
        ras.triples("#XS Ineff", 0, [(0, 0, 9), (20, 0, 9)])
        + "Permanent Ineff=\n       F       T\n",
        ras.triples("#Block Obstruct", -1, [(-100, -0.001, 9), (20.001, 120, 9)]),
    ],
    ids=["levees", "ineffective", "obstructions"],
)
def test_plains_that_carry_nothing(imported, record):
    case = imported(ras.reach(plain=100, more=record), ras.steady({("Main", 1000): [120]})).case
    depth = perai.run(case).profiles["rs_500.level_m"].iloc[0] - 0.5
    assert 20 * depth * (20 * depth / 24) ** (2 / 3) / 0.03 * 0.001**0.5 == pytest.approx(
        120, rel=0.01
    )


def test_inline_weir_and_gates(imported):
    dam = ras.inline(450, [(0, 5), (20, 5)], ras.gate("Gate #1", 2, 3, 2))
    settings = "Gate Openings=Invented,Main,450,Gate #1     ,\n" + ras.rows([0, 0, 0.5, 2])
    case = imported(
        ras.reach(between={500: dam}), ras.steady({("Main", 1000): [30, 8]}, more=settings)
    ).case
    levels = perai.run(case).profiles["rs_500.level_m"].tolist()
    assert levels == pytest.approx([5 + 1, 2 + (8 / (0.6 * 2)) ** 2 / (2 * G)], abs=0.002)


def test_a_radial_gate_keeps_its_law_in_feet(imported):
    dam = ras.inline(450, [(0, 9), (20, 9)], ras.gate("R", 5, 3, 2, 1, exponents="0.16,0.72,0.7"))
    settings = "Gate Openings=Invented,Main,450,R,\n" + ras.rows([0.3, 2])
    flow = 0.6 * (2 * G / ras.FOOT) ** 0.5 * 10 * 3**0.16 * 0.3**0.72 * 4**0.7
    flows = ras.steady({("Main", 1000): [flow]}, more=settings)
    case = imported(ras.reach(between={500: dam}), flows, units="English Units").case
    assert perai.run(case).profiles["rs_500.level_m"].iloc[0] == pytest.approx(
        6 * ras.FOOT, abs=0.002
    )


def test_a_bridge_is_a_stated_constriction(imported):
    chords = [(0, 9, None), (4, 9, None), (4, 9, 8), (20, 9, 8)]
    made = imported(ras.reach(between={500: ras.deck(3, 450, chords) + ras.pier(12, 2)}))
    assert "RS 450 (low chord 8)" in made.approximated[0]
    rise = perai.run(made.case).profiles["rs_600.level_m"].iloc[1] - 0.6 - normal_depth(60)
    velocity_head = (60 / 14 / normal_depth(60)) ** 2 / (2 * G)
    assert 0.1 * velocity_head < rise < velocity_head


def test_a_culvert_under_a_road(imported):
    crossing = ras.deck(2, 450, [(0, 9, None), (20, 9, None)])
    crossing += "Multiple Barrel Culv=2,1,2,30,0.013,0.5,1,8,1,0.5,0.4, 2,Box , 0 ,5\n" + ras.rows(
        [5, 5, 9, 9]
    )
    flows = ras.steady({("Main", 1000): [12]}, "Dn Type= 1 \nDn Known WS=3")
    found = perai.run(imported(ras.reach(between={500: crossing}), flows).case).profiles.iloc[0]
    loss = (1.5 + 2 * G * 0.013**2 * 30 * 3 ** (4 / 3)) * 3**2 / (2 * G)
    assert found["rs_500.level_m"] - found["rs_400.level_m"] == pytest.approx(loss, rel=0.01)


def test_unsteady_boundaries_gates_and_storage(imported):
    dam = ras.inline(250, [(0, 6), (20, 6)], ras.gate("G", 8, 3, 0.3))
    geometry = ras.reach(between={800: ras.lateral(790, 3), 300: dam}) + ras.storage()
    flow = ras.boundary(1000, "Flow Hydrograph", [5, 40, 40, 5], "Flow Hydrograph QMult= 2 \n")
    flow += ras.boundary(600, "Lateral Inflow Hydrograph", [1] * 5)
    flow += "Boundary Location=Invented,Main,250,,,,\nGate Name=G\nGate Time Interval=1HOUR\n"
    flow += (
        "Gate Openings= 3 \n" + ras.rows([3, 3, 1]) + ras.boundary(0, "Stage Hydrograph", [1] * 5)
    )
    plan = "Simulation Date=31DEC2023,2400,01JAN2024,04:00\nOutput Interval=10MIN\n"
    made = imported(geometry, flow + "Initial Storage Elev=Pond,0.5\n", plan=plan)
    assert any("shorter than the run" in note for note in made.approximated)
    results = perai.run(made.case)
    series, found = by_hour(results), results.summary["indicators"]
    assert str(results.series.index[0]) == "2024-01-01 00:00:00"
    assert series.loc[0, "rs_100.flow_m3s"] == pytest.approx(11, rel=1e-3)
    assert series.loc[1, "rs_1000.flow_m3s"] == pytest.approx(80, rel=0.01)
    assert series.loc[[1, 2], "G_250.opening_m"].tolist() == [3, 1]
    stored = found["lateral_790.forward_volume_m3"] - found["lateral_790.backward_volume_m3"]
    assert stored == pytest.approx(5000 + 20_000 * (series.loc[4, "Pond.level_m"] - 1), rel=1e-3)
    assert balance_error(results) < 1e-9


def test_a_steady_plan_spills_only_where_it_is_optimised(imported, tmp_path):
    geometry = ras.reach(between={800: ras.lateral(790, 1.5, into="")})
    made = imported(geometry)
    assert "with-lateral-weirs.toml" in made.left_out[0]
    without, spilling = (
        perai.run(tmp_path / "case" / name) for name in ("", "with-lateral-weirs.toml")
    )
    assert without.profiles["rs_0.flow_m3s"].iloc[1] == pytest.approx(60, rel=1e-3)
    assert spilling.profiles["rs_0.flow_m3s"].iloc[1] < 50


def test_nothing_is_dropped_silently(imported, tmp_path):
    geometry = ras.reach(more="Ice Thickness=0.3,0.3,0.3\n") + "Pump Station=Lift,,\n"
    flow = ras.boundary(1000, "Flow Hydrograph", [], "Use DSS=True\nDSS Path=/A/B/\n")
    made = imported(
        geometry, flow + ras.boundary(0, "Friction Slope", 0.001), plan="Breach Loc=a,b\n"
    )
    for text in (" ".join(made.left_out), (tmp_path / "case" / "case.toml").read_text()):
        assert all(word in text for word in ("Ice Thickness", "Pump stations", "/A/B/", "Breaches"))


def test_a_geometry_alone(tmp_path, cli):
    ras.write_model(tmp_path, ras.reach(), ras.steady(FLOW))
    for suffix in ("prj", "p01", "f01"):
        (tmp_path / f"river.{suffix}").unlink()
    status, printed, _ = cli("import", tmp_path / "river.g01", "--out", tmp_path / "us")
    assert status == 0 and "taken as US" in printed and "no flow file" in printed
    case = perai.import_model(tmp_path / "river.g01", tmp_path / "si", units="si").case
    assert case["sources.illustrative"]
    assert perai.run(case).series["rs_0.level_m"].iloc[-1] == pytest.approx(
        normal_depth(1), abs=0.002
    )


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: "\n".join(line.rstrip() for line in text.split("\n")).encode(),
    ],
)
def test_files_as_editors_save_them(imported, tmp_path, save):
    chords = [(0, 9, None), (20, 9, None)]
    road = ras.deck(2, 450, chords) + "Culvert=1,3,,30,0.013,0.5,1,1,1,0.5,5,0.4,5,Pipe, 0 ,5\n"
    clean = imported(ras.reach(between={500: road})).case.to_dict()
    for path in list((tmp_path / "model").iterdir()):
        path.write_bytes(save(path.read_text()))
        path.rename(path.with_suffix(path.suffix.upper()))
    again = perai.import_model(tmp_path / "model" / "river.PRJ", tmp_path / "again").case.to_dict()
    assert again | {"description": ""} == clean | {"description": ""}


@pytest.mark.parametrize(
    ("suffix", "spoil", "words"),
    [
        (
            "g01",
            lambda text: text[: text.rindex("#Sta/Elev") + 40],
            "line 87: #Sta/Elev: .* cut short",
        ),
        ("g01", lambda text: text[: len(text) // 2], "cut short"),
        ("g01", lambda text: "time,level\n0,1\n", "not a HEC-RAS geometry"),
        ("g01", lambda text: text.replace("     .03", "     abc", 1), 'line 10: #Mann: "abc"'),
        ("f01", lambda text: text[: text.index("Boundary")], "no downstream boundary"),
        ("prj", lambda text: 'PROJCS["NAD83"]', "not a HEC-RAS project"),
        ("p01", lambda text: text.replace("g01", "g07"), "river.g07 is not in this folder"),
    ],
)
def test_a_spoilt_model_writes_nothing(tmp_path, suffix, spoil, words):
    project = ras.write_model(tmp_path, ras.reach(), ras.steady(FLOW))
    path = project.with_suffix(f".{suffix}")
    path.write_text(spoil(path.read_text()))
    with pytest.raises(perai.InputError, match=words):
        perai.import_model(project, tmp_path / "case")
    assert not (tmp_path / "case").exists()


def test_an_obstruction_takes_its_own_area():
    from perai.exchange.hec_ras.sections import raised

    x, z = np.transpose(raised([(0, 4), (4, 0), (8, 4)], [(1, 2), (5, 2)]))
    assert np.trapezoid(4 - z, x) == pytest.approx(16 - 3.5)
