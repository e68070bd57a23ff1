"""Damaged models end in a case or a clear error. Run as a module for more: python -m ... 2000"""

import random
import re
import shutil
import sys
import tempfile
import traceback
import warnings
from pathlib import Path

import pytest

import perai
from tests.exchange import ras_text as ras
from tests.support import CASES

WORDS = ["", "0", "-1", "1e9", "-5", "nan", "1e400", "x", "*", "99999", ".0001", "2", '"', "=", "é"]


def unsteady_model(folder):
    dam = ras.inline(250, [(0, 6), (9, 5), (20, 6)], ras.gate("G", 8, 3, 0.3, kind=1))
    road = (
        ras.deck(2, 450, [(0, 9, None), (20, 9, None)])
        + "Culvert=1,3,,30,0.013,0.5,1,1,1,0.5,5,0.4,5,P\n"
    )
    blocks = "Levee=-1,0,3,0,,\n" + ras.triples("#XS Ineff", -1, [(30, 40, 3)])
    blocks += ras.triples("#Block Obstruct", 0, [(0, -20, 3), (90, 0, 4)])
    between = {600: ras.lateral(590, 3), 500: road, 300: dam}
    geometry = ras.reach(first=600, count=5, plain=50, more=blocks, between=between) + ras.storage()
    flow = ras.boundary(600, "Flow Hydrograph", [5, 40]) + ras.boundary(
        400, "Lateral Inflow Hydrograph", [1, 1]
    )
    flow += "Boundary Location=Invented,Main,250,,,,\nGate Name=G\nGate Time Interval=1HOUR\n"
    flow += "Gate Openings= 2 \n" + ras.rows([3, 1]) + ras.boundary(200, "Friction Slope", 0.001)
    return ras.write_model(
        folder, geometry, flow, plan="Simulation Date=01JAN2024,0000,01JAN2024,0100\n"
    )


def shipped(name, file):
    return lambda folder: shutil.copytree(CASES / name, folder) / file


MODELS = {
    "steady": shipped("hec-ras-example", "river.prj"),
    "unsteady": unsteady_model,
    "swmm": shipped("swmm-example", "polder.inp"),
}


def damaged(text, dice):
    lines, at = text.split("\n"), dice.randrange(text.count("\n") + 1)
    kind = dice.randrange(8)
    if kind == 0:
        return text[: dice.randrange(len(text) + 1)]
    if kind == 1:
        del lines[at : at + dice.choice([1, 1, 3])]
    elif kind == 2:
        lines.insert(at, dice.choice(lines))
    elif words := list(re.finditer(r"[-\w.]+", lines[at])):
        word = dice.choice(words)
        lines[at] = (
            lines[at][: word.start()]
            + dice.choice(WORDS).rjust(len(word[0]))
            + lines[at][word.end() :]
        )
    return "\n".join(lines)


def makes_a_case(model, seed):
    dice = random.Random(seed)
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        file, out = MODELS[model](Path(scratch) / "model"), Path(scratch) / "case"
        paths = sorted(path for path in file.parent.iterdir() if path.suffix != ".txt")
        for path in dice.choices(
            paths, [path.stat().st_size for path in paths], k=dice.choice([1, 1, 4])
        ):
            path.write_text(damaged(path.read_text(encoding="utf-8"), dice), encoding="utf-8")
        try:
            return bool(perai.import_model(file, out).case["title"] is not None)
        except perai.InputError as error:
            assert str(file.parent) in str(error)
            assert not out.exists()
            return False


@pytest.mark.parametrize("model", MODELS)
def test_a_case_or_a_clear_error(model):
    assert 10 < sum(makes_a_case(model, seed) for seed in range(100)) < 90


if __name__ == "__main__":
    for name in MODELS:
        for number in range(int(sys.argv[1])):
            try:
                makes_a_case(name, number)
            except Exception as failure:
                frame = [
                    f
                    for f in traceback.extract_tb(failure.__traceback__)
                    if "perai/" in f.filename or "fuzz" in f.filename
                ][-1]
                print(name, number, repr(failure)[:100], Path(frame.filename).name, frame.lineno)
