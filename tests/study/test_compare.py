import json
import shutil
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest

import perai
from perai.study import compare_plan
from perai.study.batch import Outcome
from perai.study.compare_axes import Axis, Grid
from perai.study.compare_journal import journals_in
from perai.study.compare_ledger import Ledger
from tests.study.ponds import INFLOW, LEVEL, POLICY, POND, steady_inflow
from tests.support import write_case


@pytest.fixture
def pond(tmp_path):
    files = {"low": steady_inflow(1), "high": steady_inflow(2)}
    return write_case(tmp_path / "pond", POND, **files)


def test_the_command_writes_what_it_promises(cli, pond):
    status, output, _ = cli(
        "compare", pond, "--vary", f"{POLICY}=shut,open", "--vary", f"{INFLOW}=1..3 step 1"
    )
    folder = pond / "comparison"
    assert status == 0
    assert "Peak level at Bank: “open” is best" in output
    assert {path.name for path in folder.iterdir()} == {
        "comparison.csv",
        "hydrographs.csv",
        "report.html",
        "summary.json",
    }
    table = pd.read_csv(folder / "comparison.csv")
    assert table.columns[:6].tolist() == ["member", POLICY, INFLOW, "status", "failure", LEVEL]
    assert table[INFLOW].tolist() == [1, 2, 3] * 2
    assert table[LEVEL][:3].tolist() == pytest.approx([1, 2, 3])
    assert table["bank.hours_flooded"][:3].tolist() == pytest.approx([0, 2.5, 5], abs=0.02)
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    assert (summary["members"], summary["policy_axis"], summary["failures"]) == (6, POLICY, [])
    assert summary["stations"] == {"bank": {"flood_level": 1.5, "target_band": None}}
    series = pd.read_csv(folder / "hydrographs.csv").groupby("member")["bank.level_m"]
    assert list(series.groups) == [2, 5]
    assert series.get_group(2).tolist() == pytest.approx(0.3 * np.arange(11))


def test_members_match_single_runs_whatever_the_workers(pond, tmp_path):
    vary = {POLICY: ["open", "shut"], INFLOW: np.linspace(1, 9, 7)}
    written = set()
    for workers in (1, 3):
        found = perai.compare(pond, vary, workers=workers, out=tmp_path / "out", report=False)
        written.add(tuple(path.read_bytes() for path in sorted((tmp_path / "out").iterdir())))
    assert len(written) == 1
    single = perai.run(perai.load_case(pond).with_values({POLICY: "open", INFLOW: 9}))
    indicators = single.summary["indicators"]
    assert found.table.iloc[6, 5:].to_dict() == pytest.approx(indicators, rel=1e-3, abs=1e-3)


def test_set_fixes_a_key_that_the_case_varies(cli, tmp_path):
    write_case(tmp_path, POND + f"[compare.vary]\n{INFLOW} = [1, 2]")
    assert cli("compare", tmp_path, "--set", f"{INFLOW}=4", "--no-report")[0] == 0
    table = pd.read_csv(tmp_path / "comparison" / "comparison.csv")
    assert table[LEVEL].tolist() == pytest.approx([4])
    assert not (tmp_path / "comparison" / "report.html").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--vary", INFLOW], "no values are given"),
        (["--vary", f"{INFLOW}=1", "--vary", f"{INFLOW}=2"], "given twice"),
        (["--vary", f"{INFLOW}=1", "--workers", "0"], "from 1 to"),
        (["--vary", f"{INFLOW}=1", "--workers", "2", "--scheduler", " "], "its own workers"),
    ],
)
def test_bad_options_write_nothing(cli, pond, options, message):
    status, _, errors = cli("compare", pond, *options)
    assert (status, message in errors, (pond / "comparison").exists()) == (2, True, False)


def test_a_foreign_file_stops_the_study_before_it_runs(pond):
    (pond / "comparison.csv").write_text("mine")
    with pytest.raises(perai.InputError, match="did not write this"):
        perai.compare(pond, {INFLOW: [1]}, out=pond, progress=pytest.fail)


def test_a_failed_member_is_listed_and_its_policy_does_not_rank(cli, tmp_path):
    variants = """
[compare.variants.scheme]
shut = {}
open = { structures.gate.policy = "open", time.duration = "11 h" }
"""
    write_case(tmp_path, POND + variants, flow=steady_inflow(1))
    status, _, errors = cli("compare", tmp_path, "--vary", f"{INFLOW}=2,flow.csv", "--no-report")
    assert status == 0
    assert "member 3 (scheme = open, nodes.pond.inflow = flow.csv) failed: flow.csv" in errors
    table = pd.read_csv(tmp_path / "comparison" / "comparison.csv")
    assert table["status"].tolist() == ["ok", "ok", "ok", "failed"]
    assert table.iloc[3, 5:].isna().all()
    summary = json.loads((tmp_path / "comparison" / "summary.json").read_text(encoding="utf-8"))
    assert summary["failures"][0]["failure"] == table["failure"][3]
    assert summary["rankings"][LEVEL]["by_mean"]["best"] == ["shut"]


def test_the_status_is_1_if_every_member_fails(cli, pond, monkeypatch):
    def fail(self, members, keep):
        return ((number, Outcome(failure="it diverged.")) for number, _ in members)

    monkeypatch.setattr("perai.study.batch.Batch.run", fail)
    status, _, errors = cli("compare", pond, "--vary", f"{INFLOW}=1,2")
    assert (status, "every member failed. The first: it diverged." in errors) == (1, True)
    assert (pond / "comparison" / "comparison.csv").read_text().count("it diverged.") == 2


def test_the_ledger_does_not_depend_on_the_order_of_arrival():
    outcomes = [
        Outcome({"b": 1.0}, ("gate1 moved 30 times.",)),
        Outcome({"a": 2.0, "b": 3.0}, ("gate2 moved 9 times.", "gate1 moved 41 times.")),
        Outcome({"b": float("nan")}),
    ]
    ledgers = [Ledger(Grid([Axis("x", [1, 2, 3], [{}] * 3)])) for _ in range(2)]
    for member in range(3):
        ledgers[0].add(member, outcomes[member])
        ledgers[1].add(2 - member, outcomes[2 - member])
    pd.testing.assert_frame_equal(ledgers[0].table(), ledgers[1].table())
    assert ledgers[1].failures == {2: "b is not a number."}
    assert (
        ledgers[0].warnings()
        == ledgers[1].warnings()
        == [
            "gate1 moved 30 times. (Member 0; 2 members have such a warning.)",
            "gate2 moved 9 times. (Member 1.)",
        ]
    )


VARY = {POLICY: "shut,open", INFLOW: "low.csv,high.csv"}


def stopped_half_way(case, out):
    def stop(share):
        if share >= 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        perai.compare(case, VARY, out=out, workers=1, progress=stop)
    (journal,) = out.iterdir()
    return journal


def carried_on(case, out, vary=VARY):
    """The share that was done already, and the table."""
    shares = []
    found = perai.compare(case, vary, out=out, report=False, progress=shares.append)
    assert not journals_in(out)
    return shares[0], found.table


@pytest.mark.parametrize(("cut", "share"), [(0, 0.5), (1, 0.5), (9, 0.25), (10**6, 0)])
def test_a_stopped_study_carries_on_even_from_a_torn_journal(pond, tmp_path, cut, share):
    journal = stopped_half_way(pond, tmp_path / "out")
    journal.write_bytes(journal.read_bytes()[: -cut or None])
    done, table = carried_on(pond, tmp_path / "out")
    assert done == share
    pd.testing.assert_frame_equal(table, perai.compare(pond, VARY).table, check_exact=True)


@pytest.mark.parametrize("change", ["case", "file", "axes", "version", "folder"])
def test_a_study_whose_inputs_changed_starts_afresh(pond, tmp_path, monkeypatch, change):
    stopped_half_way(pond, tmp_path / "out")
    if change == "case":
        write_case(pond, POND.replace("3.6 ha", "3.7 ha"))
    elif change == "file":
        (pond / "high.csv").write_text(steady_inflow(3))
    elif change == "version":
        monkeypatch.setattr(compare_plan, "__version__", "0.0.0")
    elif change == "folder":
        pond = shutil.move(pond, tmp_path / "moved")
    vary = VARY | ({POLICY: "open,shut"} if change == "axes" else {})
    assert carried_on(pond, tmp_path / "out", vary)[0] == (0.5 if change == "folder" else 0)


def test_a_file_edited_during_the_study_is_noticed(pond, tmp_path):
    def edit(share):
        if share == 1:
            (pond / "low.csv").write_text(steady_inflow(3))

    with pytest.raises(perai.InputError, match="changed while the study ran"):
        perai.compare(pond, VARY, out=tmp_path / "out", progress=edit)
    assert not list((tmp_path / "out").iterdir())


def test_a_killed_process_leaves_a_study_that_carries_on(pond, tmp_path):
    out, vary = tmp_path / "out", {INFLOW: "1..12 step 1"}
    # It waits to be killed at a known point, so that the test does not depend on speed.
    script = (
        "import sys, time, perai\n"
        "def wait(share):\n"
        "    if share >= 0.5: print(flush=True); time.sleep(60)\n"
        f"perai.compare(sys.argv[1], {vary}, out=sys.argv[2], progress=wait)"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script, pond, out], stdout=subprocess.PIPE
    ) as study:
        study.stdout.readline()
        study.kill()
    done, table = carried_on(pond, out, vary)
    assert done == 0.5
    assert table[LEVEL].tolist() == pytest.approx(range(1, 13))


def test_a_log_is_told_the_time_remaining(capsys, monkeypatch):
    from perai.cli import compare

    with compare._progress() as progress, monkeypatch.context() as patch:
        for now, share in ((0, 0.49), (100, 0.5), (101, 0.51), (120, 0.6)):
            patch.setattr(time, "monotonic", lambda now=now: now)
            progress(share)
    assert capsys.readouterr().err == "60% done, about 80 s left\n"
