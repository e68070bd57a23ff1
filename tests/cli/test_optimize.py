import json

from tests.study.sluice import SLUICE
from tests.support import CASES, write_case


def test_it_prints_the_check_and_writes_its_files(cli, tmp_path):
    write_case(tmp_path, SLUICE)
    unseen = "optimize.unseen.nodes.high.level=[2.9]"
    status, output, _ = cli("optimize", tmp_path, "--set", "title=<b>$x$", "--set", unseen)
    folder = tmp_path / "optimization"
    assert status == 0
    assert "Over 1 unseen scenario" in output
    assert output.splitlines()[-1] == f"Report: {folder / 'report.html'}"
    names = {path.name for path in folder.iterdir()}
    assert names == {"policy.toml", "evaluations.csv", "summary.json", "report.html"}
    assert "<h1>&lt;b&gt;$x$</h1>" in (folder / "report.html").read_text(encoding="utf-8")

    # An answer to an earlier question must not outlive a search that has none.
    impossible = "optimize.constraints=gate.peak_flow_m3s >= 99"
    status, output, _ = cli("optimize", tmp_path, "--set", impossible, "--seed", 3, "--json")
    summary = json.loads(output)
    assert (status, summary["found"], summary["search"]["seed"]) == (1, False, 3)
    assert summary["verdict"][0].startswith("No policy was found")
    assert not (folder / "policy.toml").exists()


def test_it_refuses_what_would_do_nothing(cli, tmp_path):
    status, _, errors = cli("optimize", CASES / "starter", "--out", tmp_path, "--seed", 2)
    assert (status, "Add [optimize]" in errors) == (2, True)
    case = CASES / "perai-optimize"
    status, _, errors = cli("optimize", case, "--out", tmp_path, "--set", "storm.return_period=2")
    assert (status, "the scenarios vary this" in errors) == (2, True)
