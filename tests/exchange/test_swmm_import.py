import re

import pytest
from swmm.toolkit import solver
from swmm.toolkit.shared_enum import NodeResult

import perai
from tests.benchmarks.peers import quiet
from tests.benchmarks.swmm_examples import peaks
from tests.support import CASES, by_hour

POLDER = CASES / "swmm-example" / "polder.inp"
POND = """
[OPTIONS]
FLOW_UNITS {units}
FLOW_ROUTING DYNWAVE
START_DATE 10/05/2024
END_DATE 10/05/2024
END_TIME 6:00
REPORT_STEP 0:01:00
ROUTING_STEP 1
[STORAGE]
pond 10 20 0 {storage}
[OUTFALLS]
out 5 {outfall}
[INFLOWS]
pond FLOW storm FLOW 1 {scale}
[TIMESERIES]
storm 0 0 2 4
storm 10/05/2024 3:00 4 5:00 0
[CURVES]
steps PUMP2 1 1 2 2 3 2.5
smooth PUMP4 0 0 4 4
volumes PUMP1 500 1 1500 2 2000 3
rated RATING 0 0 1 1 4 3
share CONTROL 0 0 4 1
"""
ORIFICE = "[ORIFICES]\nlink pond out SIDE 0.5 0.65\n[XSECTIONS]\nlink RECT_CLOSED 0.6 1 0 0\n"
LINKS = {
    "side": ORIFICE,
    "bottom": "[ORIFICES]\nlink pond out BOTTOM 0 0.6\n[XSECTIONS]\nlink CIRCULAR 0.9 0 0 0\n",
    "weir": "[WEIRS]\nlink pond out TRANSVERSE 1 1.8 NO 0 0 NO\n"
    "[XSECTIONS]\nlink RECT_OPEN 5 2 0 0\n",
    "full_weir": "[WEIRS]\nlink pond out TRANSVERSE 1 1.8\n[XSECTIONS]\nlink RECT_OPEN 0.5 2 0 0\n",
    "notch": "[WEIRS]\nlink pond out V-NOTCH 1 1.4\n[XSECTIONS]\nlink TRIANGULAR 3 4 0 0\n",
    "side_weir": "[WEIRS]\nlink pond out SIDEFLOW 1 1.8\n[XSECTIONS]\nlink RECT_OPEN 3 2 0 0\n",
    "trapezoid": "[WEIRS]\nlink pond out TRAPEZOIDAL 1 1.8 NO 0 1.3\n"
    "[XSECTIONS]\nlink TRAPEZOIDAL 3 1 1 1\n",
    "function": "[OUTLETS]\nlink pond out 0.5 FUNCTIONAL/DEPTH 2 0.5 NO\n",
    "table": "[OUTLETS]\nlink pond out 0 TABULAR/HEAD rated NO\n",
    **{
        name: f"[PUMPS]\nlink pond out {name} OFF 0.8 0.2\n"
        for name in ("steps", "smooth", "volumes")
    },
    "curve_rule": f"{ORIFICE}[CONTROLS]\nRULE a\nIF NODE pond DEPTH >= 0\n"
    "THEN ORIFICE link SETTING = CURVE share\n",
    "ranked_rules": f"""{ORIFICE}[CONTROLS]
        RULE a
        IF SIMULATION CLOCKTIME > 2:30
        OR NODE pond HEAD > 13
        AND SIMULATION MONTH = 10
        THEN ORIFICE link SETTING = 1
        ELSE ORIFICE link SETTING = 0.2
        RULE b
        IF SIMULATION TIME < 1
        THEN ORIFICE link SETTING = 0
        PRIORITY 2
        """,
}


def pond(tmp_path, link=ORIFICE, **changes):
    values = {"units": "CMS", "storage": "FUNCTIONAL 500 1 2000", "outfall": "FREE", "scale": 1}
    (path := tmp_path / "pond.inp").write_text(POND.format(**values | changes) + link)
    return path


def assert_like_swmm(model, tolerance):
    table = peaks(model).query("name not in ('out', 'canal', 'spill')")
    assert table["perai"].tolist() == pytest.approx(table["swmm"].tolist(), rel=tolerance)


@pytest.mark.parametrize("name", LINKS)
def test_each_link_beside_swmm(tmp_path, name):
    assert_like_swmm(pond(tmp_path, LINKS[name]), 0.02)


@pytest.mark.parametrize(
    "changes",
    [
        {"units": "LPS", "scale": 1000},
        {"units": "MGD"},
        {"outfall": "FIXED 12 NO"},
        {"outfall": "FIXED 12 YES"},
        {"storage": "CONICAL 60 40 2"},
        {"storage": "PYRAMIDAL 60 40 2"},
        {"storage": "PARABOLIC 300 200 20"},
    ],
    ids=str,
)
def test_units_outfalls_and_storage_beside_swmm(tmp_path, changes):
    assert_like_swmm(pond(tmp_path, **changes), 0.02)


def test_the_shipped_polder_beside_swmm():
    assert_like_swmm(POLDER, 0.05)


PIPE = """
[OPTIONS]
FLOW_UNITS CMS
FLOW_ROUTING DYNWAVE
START_DATE 10/05/2024
END_DATE 10/05/2024
END_TIME 2:00
ROUTING_STEP 1
[JUNCTIONS]
top 1 {rim}
[OUTFALLS]
out 0 FIXED 3 NO
[CONDUITS]
pipe top out 500 0.015 0 0
[INFLOWS]
top FLOW rise
[TIMESERIES]
rise 0 0 1 2 3 2
[XSECTIONS]
pipe {shape}
"""


@pytest.mark.parametrize(
    "shape",
    [
        *(
            f"{name} 1.2 0 0 0"
            for name in (
                "EGG",
                "HORSESHOE",
                "GOTHIC",
                "CATENARY",
                "SEMIELLIPTICAL",
                "BASKETHANDLE",
                "SEMICIRCULAR",
            )
        ),
        "CIRCULAR 0.8 0 0 0 2",
        "RECT_TRIANGULAR 1.2 1 0.4 0",
        "RECT_CLOSED 1 1 0 0\n[LOSSES]\npipe 0.5 1 0.5",
    ],
)
def test_a_full_pipe_loses_the_head_that_swmm_gives(tmp_path, shape):
    (model := tmp_path / "pipe.inp").write_text(PIPE.format(shape=shape, rim=50))
    with quiet():
        solver.swmm_open(str(model), str(tmp_path / "rpt"), str(tmp_path / "out"))
        solver.swmm_start(0)
        solver.swmm_stride(7000)
        theirs = solver.node_get_result(0, NodeResult.HEAD)
        solver.swmm_end()
        solver.swmm_close()
    ours = (
        perai.run(perai.import_model(model, tmp_path / "case").case).series["top.level_m"].iloc[-1]
    )
    assert ours - 3 == pytest.approx(theirs - 3, rel=0.02)


def test_water_is_lost_above_a_junction(tmp_path):
    (model := tmp_path / "pipe.inp").write_text(PIPE.format(shape="CIRCULAR 0.8 0 0 0", rim=3))
    results = perai.run(perai.import_model(model, tmp_path / "case").case)
    full_bore = 0.5027 * 0.2 ** (2 / 3) / 0.015 * (1 / 500) ** 0.5
    assert results.series["flooding_top.flow_m3s"].iloc[-1] == pytest.approx(
        2 - full_bore, rel=0.02
    )


def test_dry_weather_patterns(tmp_path):
    flow = "[DWF]\npond FLOW 2 day weekend\n[PATTERNS]\nday DAILY 1 1 1 1 1 1 0.5\n"
    flow += "weekend WEEKEND 1 2\nweekend 3\n"
    model = pond(tmp_path, ORIFICE + flow, scale=0)
    results = perai.run(perai.import_model(model, tmp_path / "case").case)
    assert results.summary["balance"]["inflow_m3"] == pytest.approx(
        3600 * (1 + 2 + 3 + 3), rel=1e-3
    )


def test_time_open(tmp_path):
    rules = "[CONTROLS]\nRULE a\nIF ORIFICE link TIMEOPEN > 1:00\nTHEN ORIFICE link SETTING = 0\n"
    rules += "RULE b\nIF ORIFICE link TIMECLOSED >= 0.5\nTHEN ORIFICE link SETTING = 0.5\n"
    case = perai.import_model(pond(tmp_path, ORIFICE + rules), tmp_path / "case").case
    openings = by_hour(perai.run(case)).loc[[0.5, 1.25, 2, 2.75], "link.opening_m"]
    assert openings.tolist() == pytest.approx([0.6, 0, 0.3, 0])


def test_nothing_is_dropped_silently(tmp_path, cli):
    rest = "[CONTROLS]\nRULE odd\nIF NODE pond INFLOW > 1\nTHEN ORIFICE link SETTING = 0\n"
    rest += (
        "[SUBCATCHMENTS]\ns g pond 1 50 100 1 0\n[LID_USAGE]\ns roof 1\n[EVAPORATION]\nCONSTANT 3\n"
    )
    status, printed, _ = cli("import", pond(tmp_path, ORIFICE + rest), "--out", tmp_path / "case")
    assert status == 0
    for text in (printed, (tmp_path / "case" / "case.toml").read_text()):
        assert all(word in text for word in ("odd", "subcatchments", "[LID_USAGE]", "Evaporation"))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda text: text[: text.index("[XSECTIONS]")], r"line 26: pond: \[CURVES\] has no"),
        (lambda text: text[: text.index("[INFLOWS]")], "cut short"),
        (lambda text: text.replace("village  road", "vilage  road"), 'Did you mean "village"'),
        (lambda text: text.replace("250", "2,50"), '"2,50" is not a usable number'),
        (lambda text: "[PIPES]\n1 2 3\n", "no SWMM network"),
    ],
)
def test_a_spoilt_model_writes_nothing(tmp_path, cli, spoil, words):
    (tmp_path / "bad.inp").write_text(spoil(POLDER.read_text()))
    status, _, errors = cli("import", tmp_path / "bad.inp", "--out", tmp_path / "case")
    assert status == 2 and re.search(words, errors)
    assert not (tmp_path / "case").exists()
