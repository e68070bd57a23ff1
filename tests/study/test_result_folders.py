from pathlib import Path

import pytest

import perai
from tests.support import CHANNEL, write_case


@pytest.fixture
def case(tmp_path):
    return perai.load_case(write_case(tmp_path / "case", CHANNEL))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_new_run_replaces_ours_and_keeps_theirs(case, tmp_path):
    out = tmp_path / "out"
    perai.run(case, out)
    (out / "notes.txt").write_text("mine")
    results = perai.run(case.with_values({"nodes.head.inflow": 10}), out, report=False)
    assert contents(out).keys() == {
        "notes.txt",
        "series.csv",
        "operations.csv",
        "results.nc",
        "summary.json",
    }
    assert results.series["top.flow_m3s"].iloc[0] == pytest.approx(10)


@pytest.mark.parametrize("after_a_run", [False, True])
@pytest.mark.parametrize("name", ["series.csv", "summary.json"])
def test_a_users_file_is_never_replaced(case, tmp_path, name, after_a_run):
    out = tmp_path / "out"
    out.mkdir()
    if after_a_run:
        perai.run(case, out, report=False)
    (out / name).write_text("{}")
    before = contents(out)
    with pytest.raises(perai.InputError, match="perai did not write this"):
        perai.run(case, out, report=False)
    assert contents(out) == before


def test_an_interrupted_run_leaves_earlier_results(case, tmp_path):
    def interrupt(_):
        raise KeyboardInterrupt

    perai.run(case, tmp_path / "out", report=False)
    before = contents(tmp_path / "out")
    for out in ("out", "fresh"):
        with pytest.raises(KeyboardInterrupt):
            perai.run(case, tmp_path / out, progress=interrupt)
    assert contents(tmp_path / "out") == before
    assert {path.name for path in tmp_path.iterdir()} == {"case", "out"}


def test_a_locked_file_undoes_the_swap(case, tmp_path, monkeypatch):
    perai.run(case, tmp_path / "out", report=False)
    before, replace = contents(tmp_path / "out"), Path.replace

    def locked(source, target):
        if source == tmp_path / "out" / "series.csv":
            raise PermissionError(13, "Permission denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(perai.InputError, match="Close any that are open"):
        perai.run(case, tmp_path / "out", report=False)
    assert contents(tmp_path / "out") == before
