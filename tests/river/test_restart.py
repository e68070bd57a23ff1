import numpy as np
import pandas as pd
import pytest

import perai
from tests.support import CASES

# At hour 15 the gate is on its way, a rule is latched and the dwell is running.
BUSY = {
    "time.duration": "30 h",
    "nodes.sea.salinity": 30,
    "reaches.drain.dispersion": 50,
    "structures.gate.speed": "0.01 m/min",
    "policies.ebb.min_dwell": "7 h",
}


@pytest.fixture
def case():
    return perai.load_case(CASES / "starter").with_values(BUSY)


def first_part(case, folder, duration):
    return perai.run(
        case.with_values({"time.duration": duration, "output.restart": True}), folder, report=False
    )


@pytest.mark.parametrize(("hours", "tolerance"), [(15, 1e-9), (18, 1e-9), (15.37, 5e-3)])
def test_a_split_run_equals_an_unbroken_one(case, tmp_path, hours, tolerance):
    whole, first = perai.run(case), first_part(case, tmp_path, f"{hours} h")
    assert 0 < first.series["gate.opening_m"].iloc[-1] < 3 or hours == 18
    second = perai.run(case.with_values({"initial.restart": tmp_path / "restart.npz"}))
    assert second.series["elapsed_h"].iloc[0] == pytest.approx(hours, abs=1 / 6)
    columns = whole.series.filter(regex="level|opening|salinity").columns
    expected = whole.series.loc[second.series.index, columns].to_numpy()
    assert second.series[columns].to_numpy() == pytest.approx(expected, abs=tolerance)
    movements = pd.concat([first.operations, second.operations])["elapsed_h"].to_numpy()
    assert movements == pytest.approx(whole.operations["elapsed_h"].to_numpy(), abs=tolerance)
    assert second.summary["balance"]["relative_error"] < 1e-8
    assert second.summary["salt_balance"]["relative_error"] < 1e-8


def test_a_later_case_can_start_at_the_saved_time(case, tmp_path):
    case = case.with_values({"storm": None})
    whole, _ = perai.run(case), first_part(case, tmp_path, "15 h")
    later = {
        "time.start": "2000-01-01T15:00",
        "time.duration": "15 h",
        "initial.restart": tmp_path / "restart.npz",
    }
    levels = perai.run(case.with_values(later)).series["pool.level_m"]
    assert levels.to_numpy() == pytest.approx(
        whole.series["pool.level_m"][levels.index].to_numpy(), abs=1e-5
    )


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"reaches.drain.cell_size": 50}, "network with other links"),
        ({"time.duration": "1 h"}, "not within this run"),
    ],
)
def test_a_state_that_does_not_fit_is_refused(case, tmp_path, values, message):
    first_part(case, tmp_path, "2 h")
    with pytest.raises(perai.InputError, match=message):
        perai.check(case.with_values(values | {"initial.restart": tmp_path / "restart.npz"}))


def test_a_damaged_or_newer_file_is_refused(case, tmp_path):
    first_part(case, tmp_path, "2 h")
    path = tmp_path / "restart.npz"
    restarted, saved = case.with_values({"initial.restart": path}), dict(np.load(path))
    for change, message in [
        ({"format": 99}, "Upgrade perai"),
        ({"cells.level": np.zeros(2)}, "damaged"),
    ]:
        np.savez(path, **saved | change)
        with pytest.raises(perai.InputError, match=message):
            perai.check(restarted)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(perai.InputError, match="not a perai restart file"):
        perai.check(restarted)
