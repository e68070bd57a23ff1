import json
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

import perai
from perai.case.named_files import PackedCase, pack, unpack
from perai.study import cluster
from perai.study.cluster_worker import Block, Shipment, run_block
from perai.study.compare_plan import plan_comparison
from perai.version import __version__
from tests.study.ponds import INFLOW, LEVEL, POLICY, POND, steady_inflow
from tests.support import write_case


@pytest.fixture
def scattered(tmp_path):
    """A study whose files lie beside it, beside its base, above it and at an absolute path."""
    home = tmp_path / "home"
    base = POND.replace("inflow = 1", 'inflow = "one.csv"')
    write_case(home / "base", base, one=steady_inflow(1), two=steady_inflow(2))
    write_case(home / "study", 'extends = "../base"', three=steady_inflow(3))
    (home / "four.csv").write_text(steady_inflow(4))
    (home / "five.csv").write_text(steady_inflow(5))
    names = ["one.csv", "two.csv", "three.csv", "../four.csv", str(home / "five.csv")]
    return home / "study", names


def test_a_shipment_needs_none_of_the_original_files(scattered):
    case, names = scattered
    plan = plan_comparison(perai.load_case(case), {INFLOW: names})
    shipment = Shipment(pack(plan.case, plan.files), __version__)
    shutil.rmtree(case.parent)
    outcomes = dict(run_block(shipment, Block([(n, plan.grid.changes(n)) for n in range(5)], ())))
    assert [outcomes[n].indicators[LEVEL] for n in range(5)] == pytest.approx([1, 2, 3, 4, 5])


def test_unpacking_stays_inside_its_folder(tmp_path):
    root = tmp_path / "root"
    root.mkdir()
    unpack(PackedCase([{}], {(0, "../../../a.csv"): b"", (0, "x\\..\\..\\b.csv"): b""}, {}), root)
    with pytest.raises(perai.InputError, match="cannot be copied"):
        unpack(PackedCase([{}], {(0, str(tmp_path / "c.csv")): b""}, {}), root)
    assert list(tmp_path.iterdir()) == [root]
    assert sorted(path.name for path in root.rglob("*.csv")) == ["a.csv", "b.csv"]


def test_a_worker_that_joins_with_another_version_refuses():
    with pytest.raises(perai.InputError, match=r"but this is perai 0\.0\.0"):
        run_block(Shipment(PackedCase([{}], {}, {}), "0.0.0"), Block([], ()))


def test_dask_missing(scattered, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(perai.InputError, match=r"perai\[cluster\]"):
        perai.compare(scattered[0], {INFLOW: [1]}, scheduler="unused")


def test_an_address_that_does_not_answer(scattered, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECTION_WAIT", 0.3)
    with socket.socket() as silent, pytest.raises(perai.InputError, match="no scheduler answers"):
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        perai.compare(scattered[0], {INFLOW: [1]}, scheduler=address)


@pytest.fixture
def dask(tmp_path):
    """The address of a scheduler on loopback, a client of it, and its two workers' processes."""
    distributed = pytest.importorskip("distributed")
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    contact = elsewhere / "scheduler.json"
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1"]
            command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            environment = os.environ | {"TMPDIR": str(elsewhere)}
            process = subprocess.Popen(command, cwd=elsewhere, env=environment)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0", "--scheduler-file", contact)
        options = ["--scheduler-file", contact, "--nthreads", "1", "--no-nanny"]
        workers = [start("worker", *options) for _ in range(2)]
        deadline = time.monotonic() + 120
        while not (contact.exists() and contact.read_text().rstrip().endswith("}")):
            assert time.monotonic() < deadline
            time.sleep(0.1)
        address = json.loads(contact.read_text())["address"]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield address, client, workers


def test_a_cluster_that_loses_a_worker_gives_the_local_table(
    dask, scattered, tmp_path, monkeypatch
):
    (address, client, workers), (case, names) = dask, scattered
    # The files end at 10 h, so members that read one for 11 h fail.
    vary = {INFLOW: [6, *names], POLICY: "shut,open", "time.duration": "4 h..11 h step 1 h"}
    local = perai.compare(case, vary, out=tmp_path / "local", report=False)
    assert (len(local.table), local.summary["failed"]) == (96, 10)

    with monkeypatch.context() as patch, pytest.raises(perai.InputError, match="the same one"):
        patch.setattr(cluster, "__version__", "0.0.0")
        perai.compare(case, vary, scheduler=address)

    killed_at = []

    def interfere(share):
        if share == 0:
            shutil.rmtree(case.parent)
        elif not killed_at and (busy := [w for w, tasks in client.processing().items() if tasks]):
            pid = client.run(os.getpid, workers=busy[:1])[busy[0]]
            next(each for each in workers if each.pid == pid).kill()
            killed_at.append(share)

    perai.compare(
        case, vary, out=tmp_path / "remote", scheduler=address, report=False, progress=interfere
    )
    assert 0 < killed_at[0] < 0.7
    assert len(client.nthreads()) == 1
    for name in ("comparison.csv", "hydrographs.csv", "summary.json"):
        assert (tmp_path / "remote" / name).read_bytes() == (tmp_path / "local" / name).read_bytes()
