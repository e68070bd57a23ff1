import numpy as np
import pytest

import perai
from tests.support import CASES, CHANNEL, by_hour, run_text, write_case


def test_changing_a_case_leaves_the_original():
    case = perai.load_case(CASES / "perai-barrage")
    changed = case.with_values(
        {"storm.depth": np.float64(99), "policies.tidal.rules[0].opening": 1}
    )
    assert (case["storm.return_period"], case["policies.tidal.rules.0.opening"]) == (40, 0)
    assert changed["storm"].keys() == {"depth", "pattern", "start"}
    assert changed["policies.tidal.rules.0.opening"] == 1


def test_extending_a_case_finds_each_file_beside_its_author(tmp_path):
    base = CHANNEL.replace("inflow = 50", 'inflow = "flow.csv"')
    write_case(tmp_path / "base", base, flow="time_h,flow\n0,30\n6,30\n")
    write_case(tmp_path / "variant", 'extends = "../base"\ntime.duration = "1 h"', flow="x")
    case = perai.load_case(tmp_path / "variant")
    series = perai.run(case.with_values({"nodes.head.inflow.scale": 2})).series
    assert series["top.flow_m3s"].tolist() == pytest.approx([60] * 7)


def test_series_options_and_other_units():
    level = {
        "file": "gauge.csv",
        "column": "b",
        "unit": "ft",
        "scale": 2,
        "offset": "50 cm",
        "delay": "1 h",
    }
    values = {"nodes.mouth.level": level, "nodes.head.inflow": "1000 cfs"}
    series = by_hour(run_text(CHANNEL, values, gauge="time_h,a,b\n-1,0,4\n5,0,10\n"))
    assert series["mouth.level_m"][3] == pytest.approx(7 * 0.3048 * 2 + 0.5)
    assert series["top.flow_m3s"][3] == pytest.approx(28.316847)


def test_same_inputs_give_the_same_hash():
    def digest(last):
        flow = f"time_h,flow\n0,30\n6,{last}\n"
        return run_text(CHANNEL, {"nodes.head.inflow": "flow.csv"}, flow=flow).summary[
            "inputs_hash"
        ]

    assert digest(30) == digest(30) != digest(31)
