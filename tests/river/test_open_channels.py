import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from tests.support import CHANNEL, balance_error, by_hour, run_text, trapezoids

G = 9.80665


def area(depth):
    return (20 + 2 * depth) * depth


def conveyance(depth):
    return area(depth) ** (5 / 3) / (20 + 2 * depth * 5**0.5) ** (2 / 3) / 0.03


def froude_squared(depth, flow=50):
    return flow**2 * (20 + 4 * depth) / (G * area(depth) ** 3)


def backwater(end_depth, chainages):
    def slope(_, depth):
        return (0.001 - (50 / conveyance(depth)) ** 2) / (1 - froude_squared(depth))

    solution = solve_ivp(slope, (5000, 0), [end_depth], dense_output=True, rtol=1e-9)
    return solution.sol(chainages)[0] + 5 - chainages / 1000


def test_starts_and_stays_at_normal_depth():
    series = run_text(CHANNEL).series
    depth = brentq(lambda h: conveyance(h) * 0.001**0.5 - 50, 0.1, 10)
    assert series["middle.level_m"].to_numpy() == pytest.approx(2.5 + depth, abs=1e-3)
    assert series.filter(like="flow").to_numpy() == pytest.approx(50, rel=1e-5)


@pytest.mark.parametrize("mouth", [{"level": 4}, {"rating": [[0, 0], [4, 50], [6, 200]]}])
def test_backwater_curve(mouth):
    levels = run_text(CHANNEL, {"nodes.mouth": mouth}).dataset["level"][-1]
    assert levels.values == pytest.approx(backwater(4, levels["point_chainage"].values), abs=0.01)


def test_a_tributary_above_the_main_river_falls_freely():
    def levels(main_level):
        values = {
            "nodes.mouth": {},
            "nodes.sea.level": main_level,
            "reaches.river.cell_size": 25,
            "reaches.main": {"from": "mouth", "to": "sea", "manning": 0.03},
            "reaches.main.sections": trapezoids((0, -9, 100), (1000, -9, 100)),
        }
        return run_text(CHANNEL, values).dataset["level"][-1].values[:201]

    critical = brentq(lambda h: froude_squared(h) - 1, 0.1, 10)
    assert levels(-5) == pytest.approx(levels(0.3), abs=1e-5)
    assert levels(-5)[-1] == pytest.approx(critical, abs=0.03)
    expected = backwater(critical * 1.0001, np.arange(0, 4900, 25.0))
    assert levels(-5)[: len(expected)] == pytest.approx(expected, abs=0.03)


def test_compound_section_sums_the_conveyance_of_its_parts():
    outline = [(0, 5), (0, 2), (100, 2), (100, 0), (120, 0), (120, 2), (220, 2), (220, 5)]
    zones = ["0.06,plain"] * 2 + ["0.03,channel"] * 3 + ["0.06,plain"] * 3
    rows = "".join(
        f"{x},{offset},{height + bed},{zone}\n"
        for x, bed in ((0, 5), (5000, 0))
        for (offset, height), zone in zip(outline, zones, strict=True)
    )
    flow = (60 * (60 / 24) ** (2 / 3) / 0.03 + 200 * (100 / 101) ** (2 / 3) / 0.06) * 0.001**0.5
    values = {"reaches.river.sections": "survey.csv", "nodes.head.inflow": flow}
    survey = f"chainage_m,offset_m,elevation_m,manning,zone\n{rows}"
    from_file = run_text(CHANNEL, values, survey=survey).series["middle.level_m"]
    assert from_file.to_numpy() == pytest.approx(5.5, abs=2e-3)
    values["reaches.river.sections"] = [
        {
            "chainage": x,
            "points": [(offset, height + bed) for offset, height in outline],
            "banks": [100, 120],
            "floodplain_manning": 0.06,
        }
        for x, bed in ((0, 5), (5000, 0))
    ]
    assert run_text(CHANNEL, values).series["middle.level_m"].tolist() == from_file.tolist()


def test_point_and_lateral_inflows_add_up_along_the_reach():
    values = {
        "reaches.river.inflows": [{"chainage": 1000, "flow": 5}, {"from": 2000, "flow": 30}],
        "catchments.side": {"area": "1 km2", "base_flow": 2, "outlet": {"reach": "river"}},
    }
    results = run_text(CHANNEL, values)
    flows = results.series.iloc[-1][["top.flow_m3s", "middle.flow_m3s", "foot.flow_m3s"]]
    assert flows.tolist() == pytest.approx([50, 61, 87], rel=1e-4)
    assert balance_error(results) < 1e-8


def test_close_sections_do_not_force_short_steps():
    chainages = [0, 1000, 1002, 1009, 2000, 3000, 4000, 5000]
    sections = trapezoids(*[(x, 5 - x / 1000, 20) for x in chainages], side_slope=2)
    values = {"reaches.river.cell_size": "sections", "reaches.river.sections": sections}
    values |= {"nodes.head.inflow": [["0 h", 50], ["1 h", 100], ["6 h", 100]], "time.step": "5 min"}
    results = run_text(CHANNEL, values)
    assert results.summary["solver"]["steps"] < 200
    depth = brentq(lambda h: conveyance(h) * 0.001**0.5 - 100, 0.1, 10)
    assert results.series["middle.level_m"].iloc[-1] == pytest.approx(2.5 + depth, abs=0.01)


def test_lake_fills_by_its_area_table():
    case = """
        time = { duration = "10 h", output_step = "1 h" }
        nodes.lake = { area = [[-2, "4 ha"], [1, "10 ha"]], inflow = 5, initial_level = -2 }
    """
    series = by_hour(run_text(case))
    depths = series["lake.level_m"].to_numpy() + 2
    assert 4e4 * depths + 1e4 * depths**2 == pytest.approx(5 * 3600 * series.index, abs=1e-3)


def test_hours_flooded_and_freeboard():
    case = """
        time.duration = "10 h"
        nodes.lake = { area = "3600 m2", bed = 0, inflow = 0.1, initial_level = 0 }
        stations.shore = { node = "lake", flood_level = 0.6543 }
    """
    indicators = run_text(case).summary["indicators"]
    assert indicators["shore.hours_flooded"] == pytest.approx(3.457)
    assert indicators["shore.freeboard_m"] == pytest.approx(-0.3457)
