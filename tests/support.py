"""Ways to write a small case in a test."""

import tempfile
import textwrap
from pathlib import Path

import pytest

import perai

ROOT = Path(__file__).parents[1]
CASES = ROOT / "cases"
DATA = ROOT / "tests" / "data"
OUTSIDE = ROOT.parent / "shared" / "outside"
needs_outside = pytest.mark.skipif(
    not OUTSIDE.is_dir(), reason="third-party rivers and records are not beside this checkout"
)


def write_case(folder, text, **files):
    """Each keyword is a CSV file's stem."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "case.toml").write_text(textwrap.dedent(text), encoding="utf-8")
    for stem, content in files.items():
        (folder / f"{stem}.csv").write_text(textwrap.dedent(content).lstrip(), encoding="utf-8")
    return folder


def run_text(text, values=None, **files):
    with tempfile.TemporaryDirectory() as folder:
        case = perai.load_case(write_case(Path(folder), text, **files))
        return perai.run(case.with_values(values or {}))


def faults_of(text, values=None, **files):
    with tempfile.TemporaryDirectory() as folder, pytest.raises(perai.InputError) as caught:
        case = perai.load_case(write_case(Path(folder), text, **files))
        perai.check(case.with_values(values or {}))
    return [str(fault).replace(f"{folder}/", "") for fault in caught.value.faults]


def by_hour(results):
    return results.series.set_index(results.series["elapsed_h"].round(9))


def balance_error(results):
    return results.summary["balance"]["relative_error"]


def trapezoids(*rows, side_slope=0):
    """Sections from (chainage, bed, width)."""
    return [
        {"chainage": x, "bed": bed, "width": width, "shape": "trapezoid", "side_slope": side_slope}
        for x, bed, width in rows
    ]


CHANNEL = """
[time]
duration = "6 h"
output_step = "10 min"

[nodes.head]
inflow = 50

[nodes.mouth]
normal_slope = 0.001

[reaches.river]
from = "head"
to = "mouth"
manning = 0.03
cell_size = 250
sections = [
  { chainage = 0, bed = 5, shape = "trapezoid", width = 20, side_slope = 2 },
  { chainage = 5000, bed = 0, shape = "trapezoid", width = 20, side_slope = 2 },
]

[stations]
top = { reach = "river", chainage = 0 }
middle = { reach = "river", chainage = 2500 }
foot = { reach = "river", chainage = 5000 }
"""

GATE = """
[time]
duration = "24 h"
output_step = "10 min"

[nodes.high]
level = 3.0

[nodes.low]
level = 2.5

[structures.gate]
type = "gate"
from = "high"
to = "low"
width = 10
sill = 0
max_opening = 2
policy = "plan"

[policies.plan]
rules = [{ opening = 1 }]
"""
