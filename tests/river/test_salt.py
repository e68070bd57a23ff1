import numpy as np
import pytest

import perai
from tests.support import CASES, CHANNEL, by_hour, run_text


def test_a_lake_mixes_as_a_stirred_tank():
    case = """
        time = { duration = "10 h", output_step = "1 h" }
        initial.salinity = 0
        stations.intake = { node = "lake", salinity_limit = "5000 mg/l" }
        [nodes]
        lake = { area = "1 ha", bed = 0, inflow = 1, salinity = 10, rating = [[0.5, 0], [1, 1]] }
    """
    results = run_text(case)
    salinity = by_hour(results)["intake.salinity_psu"]
    assert salinity.to_numpy() == pytest.approx(10 * (1 - np.exp(-0.36 * salinity.index)), abs=0.02)
    assert results.summary["indicators"]["intake.hours_salty"] == pytest.approx(
        10 - np.log(2) / 0.36, abs=0.01
    )


def test_the_start_mixes_inflows_by_their_flows():
    values = {
        "nodes.head.salinity": 3,
        "reaches.river.inflows": [{"chainage": 1000, "flow": 10, "salinity": 15}],
    }
    series = run_text(CHANNEL, values).series
    assert series["top.salinity_psu"].to_numpy() == pytest.approx(3)
    assert series["foot.salinity_psu"].to_numpy() == pytest.approx(5, abs=1e-3)


def test_guarding_the_fish_pass_keeps_salt_from_the_intake():
    case, hours = perai.load_case(CASES / "perai-dry-season"), []
    for policy in ("always_open", "salt_guard"):
        summary = perai.run(case.with_values({"structures.fish_pass.policy": policy})).summary
        assert summary["salt_balance"]["relative_error"] < 1e-8
        hours.append(summary["indicators"]["intake.hours_salty"])
    assert hours[0] > 24 and hours[1] < hours[0] / 10
